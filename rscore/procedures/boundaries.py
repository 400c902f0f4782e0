"""Half-widths: how far a running mean may be from the truth after r values."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from rscore.basics.arrays import Floats, Ints
from rscore.procedures.widths import mixture_factor, sequence


def _exit_chance(eta: float, first_stage: int, c: float) -> float:
    """g(η): the chance of leaving the continuation region on the wrong side."""
    if math.isinf(c):
        # E[1 / (1 + exp(2ηW))] is an alternating series too; Euler's weights make 64 terms enough.
        j = np.arange(1, 65)
        weights, bases = special.bdtrc(j - 1, 64, 0.5), 1 + 4 * eta * j
    else:
        j = np.arange(1, int(c) + 1)
        weights, bases = np.where(j == c, 0.5, 1.0), 1 + 2 * eta * j * (2 * c - j) / c
    return float(np.sum((-1.0) ** (j + 1) * weights * bases ** (-(first_stage - 1) / 2)))


@lru_cache(maxsize=1024)
def solve_eta(error: float, first_stage: int, c: float) -> float:
    """The η with g(η) = error."""
    closed_form = ((2 * error) ** (-2 / (first_stage - 1)) - 1) / 2
    if c == 1:
        return closed_form
    high = closed_form
    while _exit_chance(high, first_stage, c) > error:
        high *= 2
    return optimize.brentq(lambda eta: _exit_chance(eta, first_stage, c) - error, 0, high, rtol=1e-13)


@dataclass(frozen=True)
class Boundary:
    """One test's boundary.

    Attributes:
        shape: "triangular" or "straight", which use the first stage's variance, or "adaptive" or "robust".
        tolerance: v, the distance within which either decision is right.
        error: β, the chance of a wrong decision.
        first_stage: n0.
    """

    shape: str
    tolerance: float
    error: float
    first_stage: int
    c: int = 1

    @property
    def follows_variance(self) -> bool:
        return self.shape in ("adaptive", "robust")

    @property
    def slope(self) -> float:
        """v / 2c: how fast the published continuation region closes."""
        return self.tolerance / (2 * self.c) if self.shape == "triangular" else 0.0

    @property
    def height(self) -> float:
        """(n0 - 1) η / v: the published region's half-height at r = 0, per unit of variance."""
        c = self.c if self.shape == "triangular" else math.inf
        return (self.first_stage - 1) * solve_eta(self.error, self.first_stage, c) / self.tolerance

    def spread_factor(self, stages: Ints) -> Floats:
        """f: the half-width of the Gaussian-mixture t confidence sequence, per standard deviation."""
        return (sequence if self.shape == "robust" else mixture_factor)(stages, self.error, self.first_stage / 8)

    def half_width(self, variance: Floats, stages: Ints) -> Floats:
        """h(r) of values that have no skew, with `variance` broadcast against `stages`."""
        if self.follows_variance:
            factor = self.spread_factor(stages)
            finite = np.isfinite(factor)
            width = np.sqrt(variance) * np.where(finite, factor, 0) + np.where(finite, -self.tolerance, np.inf)
        else:
            width = self.height * variance / stages
            width -= self.slope
        return np.maximum(width, 0, out=width)


def walk_barrier(odds_ratio: float, error: float) -> int:
    """BerF's H: the smallest whole number with 1 / (1 + ρ^H) ≤ β."""
    return max(1, math.ceil(math.log(1 / error - 1) / math.log(odds_ratio) - 1e-12))
