"""One way to ask any source for a block of replications."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from rscore.basics.arrays import Floats, Ints
from rscore.question.study import Study
from rscore.sampling.feed import Feed, Request
from rscore.sampling.halts import Halt
from rscore.sources import RecordedSource

_MOST_AT_ONCE = 2**18  # replications in a block


class Supply(ABC):
    """A study's replications."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.sequence = 0

    @abstractmethod
    def fetch(self, systems: Ints, start: int, stop: int) -> Floats:
        """The study's measures by `systems` by the replications from `start` up to `stop`, counted from 0."""

    def available(self, systems: Ints) -> Ints | None:
        """How many replications each system has, or None if there is no end to them."""
        return None

    def stride(self, systems: Ints, done: int) -> int:
        """How many replications of each to draw next: enough to be quick, few enough to waste little."""
        return min(max(done // 6, min(4096 // len(systems), 768)), _MOST_AT_ONCE // len(systems))

    def expect(self, blocks: Sequence[Request]) -> None:  # noqa: B027
        """Say that `values` is about to be asked for all of `blocks`, so that workers can share them."""

    def restart(self, furthest: int) -> None:
        """Move to fresh replications. No system has used more than `furthest` of the present ones."""
        self.sequence += 1

    def finish(self) -> Ints:
        """Keep any replications that were simulated unasked, and return how many each system has."""
        return np.zeros(len(self.study.systems), dtype=int)

    def values(self, systems: Ints, start: int, stop: int) -> Floats:
        """Like `fetch`, but in stages: batch means, if the study batches."""
        size = self.study.batch_size
        values = self.fetch(systems, start * size, stop * size)
        return values if size == 1 else values.reshape(*values.shape[:2], -1, size).cumsum(axis=3)[..., -1] / size


class RecordedSupply(Supply):
    def __init__(self, study: Study, source: RecordedSource) -> None:
        super().__init__(study)
        self.source = source
        self.usable = source.usable(study.measures, bool(study.common_random_numbers))
        self._offset = 0

    def available(self, systems: Ints) -> Ints:
        return self.usable.counts[systems] - self._offset

    def fetch(self, systems: Ints, start: int, stop: int) -> Floats:
        return self.usable.values[:, self.usable.starts[systems, None] + self._offset + np.arange(start, stop)]

    def restart(self, furthest: int) -> None:
        super().restart(furthest)
        self._offset += furthest  # the only fresh replications are those that nobody has used


class SimulatedSupply(Supply):
    def __init__(self, study: Study, feed: Feed) -> None:
        super().__init__(study)
        self.feed = feed

    def stride(self, systems: Ints, done: int) -> int:
        return min(super().stride(systems, done), self.feed.stride(self.study.positions[systems], done))

    def expect(self, blocks: Sequence[Request]) -> None:
        size, positions = self.study.batch_size, self.study.positions
        self.feed.expect([(positions[systems], start * size, stop * size) for systems, start, stop in blocks])

    def fetch(self, systems: Ints, start: int, stop: int) -> Floats:
        values = self.feed.fetch(self.study.positions[systems], start, stop)
        for measure in (c.measure for c in self.study.constraints if c.odds_ratio):
            column = values[self.study.measures.index(measure)]
            for row, stage in np.argwhere((column != 0) & (column != 1))[:1]:
                where = f"System '{self.study.systems[systems[row]]}', replication {start + stage + 1}"
                fault = f"returned {column[row, stage]} for '{measure}', and an odds_ratio needs 0 or 1."
                raise Halt("cancelled", f"{where}: the simulator {fault}")
        return values

    def restart(self, furthest: int) -> None:
        super().restart(furthest)
        self.feed.sequence = self.sequence

    def finish(self) -> Ints:
        return self.feed.finish()[self.study.positions]
