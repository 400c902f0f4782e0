"""The one test: an interval around a running mean, and three ways to size it.

Each class follows many paths. `advance` takes the next values of some of them, as paths by stages.
"""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from rscore.basics import streams
from rscore.basics.arrays import Floats, Ints
from rscore.procedures.boundaries import Boundary, walk_barrier


@dataclass(frozen=True, eq=False)
class Band:
    """Intervals, as paths by `stages`."""

    stages: Ints
    mean: Floats
    lower: Floats
    upper: Floats


class Interval(Protocol):
    def advance(self, paths: Ints, values: Floats, stages: Ints) -> Band: ...


def _accumulate(totals: Floats, paths: Any, steps: Floats) -> Floats:
    """Running sums that carry on from `totals`, rounded as if added one at a time. Overwrites `steps`."""
    steps[..., 0] += totals[paths]
    np.cumsum(steps, axis=-1, out=steps)
    totals[paths] = steps[..., -1]
    return steps


class RunningMean:
    """Sums are taken about each path's first value, so that 1e9 ± 1 keeps its digits and a constant is exact."""

    def __init__(self, shape: int | tuple[int, ...]) -> None:
        self._origin = np.zeros(shape)
        self._total = np.zeros(shape)

    def centre(self, paths: Any, values: Floats, stages: Ints) -> Floats:
        if stages[0] == 1:
            self._origin[paths] = values[..., 0]
        return values - self._origin[paths][..., None]

    def advance(self, paths: Any, values: Floats, stages: Ints) -> Floats:
        means = _accumulate(self._total, paths, self.centre(paths, values, stages))
        means /= stages
        means += self._origin[paths][..., None]
        return means


class MeanInterval:
    """mean ± h(r), from the end of the first stage on. The first block must be the first stage."""

    def __init__(self, paths: int, boundary: Boundary) -> None:
        self._boundary = boundary
        self._mean = RunningMean(paths)
        self._squares = np.zeros(paths)  # about the mean: of the first stage, or of all values if adaptive
        self._last_mean = np.zeros(paths if boundary.follows_variance else 0)

    def half_widths(self, paths: Ints, values: Floats, stages: Ints) -> tuple[Ints, Floats, Floats]:
        """The stages that can be judged, with the means and half-widths there."""
        boundary, mean = self._boundary, self._mean.advance(paths, values, stages)
        if stages[0] == 1:
            stages, mean = stages[-1:], mean[:, -1:]
            self._squares[paths] = np.square(values - mean).sum(axis=1)
            variance = self._squares[paths, None] / (stages - 1)
        elif boundary.follows_variance:
            before = np.concatenate([self._last_mean[paths, None], mean[:, :-1]], axis=1)
            welford = np.square(values - before) * ((stages - 1) / stages)
            variance = _accumulate(self._squares, paths, welford) / (stages - 1)
        else:
            variance = self._squares[paths, None] / (boundary.first_stage - 1)
        if boundary.follows_variance:
            self._last_mean[paths] = mean[:, -1]
        return stages, mean, boundary.half_width(variance, stages)

    def advance(self, paths: Ints, values: Floats, stages: Ints) -> Band:
        stages, mean, half_width = self.half_widths(paths, values, stages)
        return Band(stages, mean, mean - half_width, mean + half_width)


class LikelihoodInterval:
    """The likelihood-ratio test of every threshold p at once.

    With n ones in r values its sum is 2n log ρ + r log((1 + o/ρ) / (1 + oρ)), where o = odds(p).
    That falls as p rises, so the thresholds still open form an interval with ends in closed form.
    """

    def __init__(self, paths: int, odds_ratio: float, error: float) -> None:
        self._ones = np.zeros(paths)
        self._ratio, self._barrier = odds_ratio, -math.log(error)

    def _threshold_with_sum(self, total: float, ones: Floats, stages: Ints) -> Floats:
        ratio, reach = self._ratio, 2 * math.log(self._ratio)
        t = np.exp(np.clip((total - ones * reach) / stages, -reach, 0))
        top = np.maximum(1 - t, 0)
        return top / (top + np.maximum(t * ratio - 1 / ratio, 0))

    def advance(self, paths: Ints, values: Floats, stages: Ints) -> Band:
        ones = _accumulate(self._ones, paths, values.copy())
        lower, upper = (self._threshold_with_sum(side * self._barrier, ones, stages) for side in (1, -1))
        return Band(stages, ones / stages, lower, upper)


class WalkInterval:
    """BerF: for each threshold p, a walk on Σ (Y - [U ≤ p]) between -H and +H.

    The band is mean ± H/r, moved where need be so that it has passed exactly the thresholds whose walks
    are at a barrier. It says nothing of other thresholds.
    """

    def __init__(self, keys: streams.Keys, thresholds: Floats, odds_ratio: float, error: float) -> None:
        self._keys, self._thresholds = keys, np.sort(thresholds)
        self.barrier = walk_barrier(odds_ratio, error)
        self._ones = np.zeros(len(keys))
        self._walks = np.zeros((len(thresholds), len(keys)))

    def walks(self, paths: Ints, values: Floats, stages: Ints) -> list[Floats]:
        """The walks, for the smallest threshold first."""
        uniforms = streams.uniform(self._keys[paths, None], stages)
        return [
            _accumulate(walk, paths, values - (uniforms <= threshold))
            for walk, threshold in zip(self._walks, self._thresholds, strict=True)
        ]

    def advance(self, paths: Ints, values: Floats, stages: Ints) -> Band:
        above, not_below = np.zeros((2, *values.shape), dtype=int)
        for walk in self.walks(paths, values, stages):
            above += walk >= self.barrier
            not_below += walk > -self.barrier
        mean, reach = _accumulate(self._ones, paths, values.copy()) / stages, self.barrier / stages
        edges = np.concatenate([[0], self._thresholds, [1]])
        lower = np.clip(mean - reach, edges[above], np.nextafter(edges, -1)[above + 1])
        upper = np.clip(mean + reach, np.nextafter(edges, 2)[not_below], edges[not_below + 1])
        return Band(stages, mean, lower, upper)
