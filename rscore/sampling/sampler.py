"""One run's account of replications: what is used, what is left, and whether to go on."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rscore.basics.arrays import Floats, Ints
from rscore.sampling.halts import Halt, Status
from rscore.sampling.supply import Supply

_EARLY_VALUES = 2**21  # in all, of each measure
_EARLY_STAGES = 400


@dataclass(frozen=True)
class Progress:
    """How far a run has come: replications used, and systems still being sampled."""

    replications: int
    running: int
    systems: int


class Sampler:
    """Hands out blocks of values to the races of one run.

    Attributes:
        detailed: whether to record what only people need: trajectories, bounds and early values.
        used: per system, the values that the procedure has used, over all sequences.
        means: per system and measure, the mean of its longest sequence.
        longest: per system, the length of that sequence.
        drawn: like `used`, but with the values drawn ahead.

    Values `already` used in an earlier pass are not counted again.
    """

    def __init__(
        self,
        supply: Supply,
        *,
        detailed: bool = True,
        already: Ints | None = None,
        cancel: threading.Event | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.supply, self.study, self.detailed = supply, supply.study, detailed
        self._cancel, self._progress = cancel, progress
        systems, measures = len(self.study.systems), len(self.study.measures)
        self.status: Status = "complete"
        self.fault: str | None = None
        self.contenders: Ints = np.empty(0, dtype=int)
        self.used = np.zeros(systems, dtype=int) if already is None else already.copy()
        self.drawn = self.used.copy()
        self.means = np.full((systems, measures), np.nan)
        self.longest = np.zeros(systems, dtype=int)
        self.counts = self._first_counts = self.used.copy()  # used of the present sequence
        self._fetched = self.used.copy()
        early = max(self.study.initial_replications, min(_EARLY_STAGES, _EARLY_VALUES // systems))
        self._early = np.full((measures, systems, early if detailed and self.study.first_stage > 1 else 0), np.nan)

    def restart(self) -> None:
        """Go on with fresh replications, unless none of the present ones has been used."""
        if self.counts.any():
            self.supply.restart(int(self.counts.max()) * self.study.batch_size)
            self.counts, self._fetched = np.zeros_like(self.counts), np.zeros_like(self.counts)

    def supplied(self, systems: Ints, done: int) -> Ints:
        """Those of `systems` that have the next stage."""
        available = self.supply.available(systems)
        needed = max(done + 1, self.study.first_stage) * self.study.batch_size
        return systems if available is None else systems[available >= needed]

    def draw(self, systems: Ints, done: int) -> Floats:
        """The stages after `done`, as many as is wise: measures by systems by stages."""
        study = self.study
        total = int(self.used.sum()) * study.batch_size
        if self._progress:
            self._progress(Progress(total, len(systems), len(self.used)))
        if self._cancel and self._cancel.is_set():
            raise Halt("cancelled")
        left, least = (study.max_replications - total) // study.batch_size, max(done + 1, study.first_stage)
        if np.maximum(least - self.counts[systems], 0).sum() > left:
            raise Halt("budget")
        stop = least
        if done:
            stride = self.supply.stride(systems, done * study.batch_size) // study.batch_size
            stop = max(least, done + min(stride, left // len(systems)))
        available = self.supply.available(systems)
        if available is not None:
            stop = min(stop, int(available.min()) // study.batch_size)

        values = self.supply.values(systems, done, stop)
        self.drawn[systems] += np.maximum(stop - self._fetched[systems], 0)
        self._fetched[systems] = np.maximum(self._fetched[systems], stop)
        if done < self._early.shape[2] and not self.supply.sequence:
            self._early[:, systems, done:stop] = values[:, :, : self._early.shape[2] - done]
        return values

    def use(self, systems: Ints, counts: Ints, means: Floats) -> None:
        """Record that `systems` have used `counts` values of the present sequence, with these means."""
        gained = np.maximum(counts - self.counts[systems], 0)
        self.used[systems] += gained
        self.counts[systems] += gained
        longer = counts >= self.longest[systems]
        self.longest[systems[longer]] = counts[longer]
        self.means[systems[longer]] = means[longer]

    def early_values(self) -> Floats:
        """Measures by systems by stages: the first values used, for the checks of the assumptions. Then NaN."""
        stages = min(self._early.shape[2], int(self._first_counts.max()))
        return np.where(np.arange(stages) < self._first_counts[:, None], self._early[:, :, :stages], np.nan)

    def halt(self, halt: Halt, contenders: Ints) -> None:
        self.status, self.fault = halt.status, halt.fault
        self.contenders = np.union1d(self.contenders, contenders)
