"""Every system's means, and how much better (its hope) or worse (its fear) each may truly be."""

import math
from typing import NamedTuple

import numpy as np

from rscore.basics.arrays import Floats, Ints
from rscore.procedures.widths import Look, Moments
from rscore.question.parts import Constraint, Objective
from rscore.question.study import Study
from rscore.sampling.samples import Rows, Samples


class Edges(NamedTuple):
    """Per threshold, the means at which a system starts to look feasible, to be possible and to be safe."""

    looks: Floats
    possible: Floats
    safe: Floats


def edges(constraint: Constraint) -> Edges:
    thresholds = np.array(constraint.thresholds)
    if constraint.odds_ratio is None:
        step = constraint.good_side * (constraint.tolerance or 0)
        return Edges(thresholds, thresholds + step, thresholds - step)
    # The likelihood-ratio sum of n values is 2n log ρ times the mean's distance from this share.
    odds, ratio = thresholds / (1 - thresholds), constraint.odds_ratio
    even = (np.log1p(odds * ratio) - np.log1p(odds / ratio)) / (2 * math.log(ratio))
    return Edges(even, even, even)


class Errors(NamedTuple):
    """The error of each bound. Only the true best systems' hopes must hold, which is what makes dismissing cheap."""

    hope: float
    fear: float
    paired: float

    @classmethod
    def of(cls, study: Study) -> "Errors":
        alpha, k, measures = 1 - study.confidence, len(study.systems), len(study.tested) + 1
        m = min(study.level_count + 1, k) if study.method.answer == "portfolio" else 1
        return cls(alpha / (2 * m * measures), alpha / (4 * k * measures), alpha / (4 * m * max(k - 1, 1)))


class Estimates:
    """Arrays are `parts` by systems, in the user's units. The parts are the constraints, then any objective sought."""

    def __init__(self, study: Study, samples: Samples) -> None:
        self.study, self.samples, self.errors = study, samples, Errors.of(study)
        self.parts: list[Constraint | Objective] = [
            *study.tested,
            *filter(None, [study.objective] if study.method.answer != "feasibility" else []),
        ]
        self.columns = np.array([study.measures.index(part.measure) for part in self.parts])
        self.good = np.array([[part.good_side] for part in self.parts])
        everyone = np.arange(len(study.systems))
        rows = samples.rows(everyone)
        first = np.where(samples.first[rows.at], self.values(rows), np.nan)
        self.looks = [
            Look.at(values, rows, study.recipes.of_factors(part.measure))
            for part, values in zip(self.parts, first, strict=True)
        ]
        self._look = Look(*np.array([[look.skew, look.jump] for look in self.looks]).T[..., None])
        self._first = Moments.of(first, rows)
        self.mean, self.deviation, self.hope, self.fear = np.empty((4, len(self.parts), len(everyone)))
        self.count = np.empty(self.mean.shape, dtype=int)
        self.update(everyone)

    def values(self, rows: Rows) -> Floats:
        return self.samples.values[self.columns[:, None], rows.at]

    def update(self, systems: Ints) -> None:
        """Take in the new replications of `systems`."""
        first, whole = self.moments(systems)
        self.count[:, systems], self.mean[:, systems], self.deviation[:, systems], _ = whole
        self.hope[:, systems] = self.reach(first, whole, self.errors.hope, self.good)
        self.fear[:, systems] = self.reach(first, whole, self.errors.fear, -self.good)

    def moments(self, systems: Ints) -> tuple[Moments, Moments]:
        """Of the first look, and of all values."""
        rows = self.samples.rows(systems)
        return Moments._make(part[:, systems] for part in self._first), Moments.of(self.values(rows), rows)

    def reach(self, first: Moments, whole: Moments, error: float, side: Ints) -> Floats:
        reach = self._look.reach(first, whole, error, side)
        for n, constraint in enumerate(self.study.tested):
            if constraint.odds_ratio:
                reach[n] = -math.log(error) / (2 * math.log(constraint.odds_ratio) * np.maximum(whole.size[n], 1e-300))
        return reach

    def differences(self, systems: Ints, other: int, part: int = -1) -> tuple[Moments, Moments]:
        """Of each of `systems` less `other`, over the replications that both have: in the first look, and in all."""
        samples, values = self.samples, self.samples.values[self.columns[part]]
        rows, its = samples.rows(systems), samples.rows(np.array([other])).at
        slots = samples.slot[rows.at]
        by_slot = np.full((2, max(slots.max(), samples.slot[its[-1]]) + 1), np.nan)
        by_slot[:, samples.slot[its]] = np.where(samples.first[its], values[its], np.nan), values[its]
        differences = values[rows.at] - by_slot[:, slots]
        differences[0, ~samples.first[rows.at]] = np.nan
        first, whole = map(Moments._make, zip(*Moments.of(differences, rows), strict=True))
        return first, whole

    @property
    def lower(self) -> Floats:
        return self.mean - np.where(self.good > 0, self.fear, self.hope)

    @property
    def upper(self) -> Floats:
        return self.mean + np.where(self.good > 0, self.hope, self.fear)
