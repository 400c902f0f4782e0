"""One way to ask any source for a block of replications."""

from abc import ABC, abstractmethod
from typing import Literal

import numpy as np

from rscore.basics import streams
from rscore.basics.arrays import Bools, Floats, Ints
from rscore.question.study import Study
from rscore.sampling.store import Slab, Store
from rscore.sources import Model, RecordedSource

Status = Literal["complete", "needs-data", "budget", "cancelled"]

_MOST_AT_ONCE = 2**18  # replications in a block
_MOST_DRAWS = 2**24  # random numbers in a block, so that a cancel is heard within a second or so


class Halt(Exception):
    """Sampling cannot go on. `fault` is set if the simulator is to blame."""

    def __init__(self, status: Status, fault: str | None = None) -> None:
        super().__init__(fault or status)
        self.status: Status = status
        self.fault = fault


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
    """Takes what the store has, and simulates the rest."""

    def __init__(self, study: Study, store: Store) -> None:
        super().__init__(study)
        self.store = store
        known = study.source.measure_names is not None
        self._columns = [study.source.column(m) if known else store.measures.index(m) for m in study.measures]
        self._keys: dict[int, streams.Keys] = {}

    def keys(self, systems: Ints, replications: Ints) -> streams.Keys:
        if self.sequence not in self._keys:
            names = self.study.source.stream_keys
            names = np.zeros_like(names) if self.study.common_random_numbers else names
            self._keys = {self.sequence: streams.branch(names, self.study.seed, self.sequence)}
        return streams.output(self._keys[self.sequence][systems], replications)

    def stride(self, systems: Ints, done: int) -> int:
        # Use up what is kept before simulating anything: it may be enough.
        kept = int(self.store.reach(self.sequence)[systems].min()) - done
        return min(super().stride(systems, done), kept if kept > 0 else self.look_ahead(len(systems), done))

    @abstractmethod
    def look_ahead(self, systems: int, done: int) -> int:
        """The most replications of each system to simulate before they are known to be needed."""

    @abstractmethod
    def fill(self, values: Floats, lacking: Bools, systems: Ints, replications: Ints) -> None:
        """Simulate into `values`, measures by `systems` by `replications`, wherever they are `lacking`."""

    def fetch(self, systems: Ints, start: int, stop: int) -> Floats:
        values = self.store.recall(self.sequence, systems, start, stop)
        if values is None:
            values = np.full((len(self.store.measures), len(systems), stop - start), np.nan)
        lacking = np.isnan(values[0])
        news = lacking.any(axis=1)
        if news.any():
            try:
                self.fill(values, lacking, systems, np.arange(start, stop))
            finally:  # what finished before a fault or a cancel is kept too
                self.store.keep(Slab(self.sequence, systems[news], start, values if news.all() else values[:, news]))
        return values[self._columns]


class ModelSupply(SimulatedSupply):
    def __init__(self, study: Study, store: Store, model: Model) -> None:
        super().__init__(study, store)
        self._model = model

    def look_ahead(self, systems: int, done: int) -> int:
        return _MOST_DRAWS // (self._model.effort * systems)

    def fill(self, values: Floats, lacking: Bools, systems: Ints, replications: Ints) -> None:
        owners, keys = (np.repeat(systems, len(replications)), self.keys(systems[:, None], replications).ravel())
        cells = slice(None) if lacking.all() else lacking.ravel()
        values.reshape(len(values), -1)[:, cells] = self._model.simulate(owners[cells], keys[cells])
