"""Replications already simulated, kept for the next run."""

from dataclasses import dataclass, field

import numpy as np

from rscore.basics import limits
from rscore.basics.arrays import Floats, Ints
from rscore.question.study import Study
from rscore.sources import Model, Source


@dataclass(frozen=True, eq=False)
class Slab:
    """`values` is measures by `systems` (ascending) by replications from `start`; NaN where unfinished."""

    sequence: int
    systems: Ints
    start: int
    values: Floats


@dataclass(eq=False)
class Store:
    """The replications of one source under one seed.

    A built-in model's are kept up to `limits.KEPT_BYTES`, and simulated again past that.
    A Python simulator's are all kept.
    """

    source: Source
    seed: int
    common: bool
    measures: tuple[str, ...]
    slabs: list[Slab] = field(default_factory=list)
    size: int = 0
    _reach: dict[int, Ints] = field(default_factory=dict)

    @classmethod
    def for_study(cls, study: Study, earlier: "Store | None" = None) -> "Store":
        """`earlier`, if it holds this study's replications; otherwise an empty store."""
        wanted = cls(
            study.source, study.seed, bool(study.common_random_numbers), study.source.measure_names or study.inputs
        )
        same = earlier and (earlier.source, earlier.seed, earlier.common) == (study.source, study.seed, wanted.common)
        return earlier if earlier and same and set(wanted.measures) <= set(earlier.measures) else wanted

    @property
    def holds_anything(self) -> bool:
        return not all(np.isnan(slab.values).all() for slab in self.slabs)

    def recall(self, sequence: int, systems: Ints, start: int, stop: int) -> Floats | None:
        """The replications asked for, with NaN for those not kept; None if none are."""
        found = None
        if self.reach(sequence)[systems].max() <= start:
            return None
        for slab in self.slabs:
            first, last = max(start, slab.start), min(stop, slab.start + slab.values.shape[2])
            if first >= last or slab.sequence != sequence:
                continue
            _, here, there = np.intersect1d(systems, slab.systems, assume_unique=True, return_indices=True)
            if found is None:
                found = np.full((len(self.measures), len(systems), stop - start), np.nan)
            place = np.s_[:, here, first - start : last - start]
            found[place] = np.fmax(found[place], slab.values[:, there, first - slab.start : last - slab.start])
        return found

    def keep(self, slab: Slab) -> None:
        if not isinstance(self.source, Model) or self.size + slab.values.nbytes <= limits.KEPT_BYTES:
            self.slabs.append(slab)
            self.size += slab.values.nbytes
            reach = self.reach(slab.sequence)
            reach[slab.systems] = np.maximum(reach[slab.systems], slab.start + slab.values.shape[2])

    def reach(self, sequence: int) -> Ints:
        """Per system, how far into a sequence its kept replications go."""
        if sequence not in self._reach:
            self._reach[sequence] = np.zeros(len(self.source.system_names), dtype=int)
        return self._reach[sequence]
