"""A simulated source's own replications: what the store has is taken, and the rest is simulated.

Here a system is a position in the source, and a replication is never a batch. `supply` turns these into a study's.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from rscore.basics import streams
from rscore.basics.arrays import Bools, Floats, Ints
from rscore.question.study import Study
from rscore.sampling.store import Slab, Store
from rscore.sources import Model

_MOST_DRAWS = 2**24  # random numbers in a block, so that a cancel is heard within a second or so

Request = tuple[Ints, int, int]  # systems (ascending), and the replications from one up to another, counted from 0


class Feed(ABC):
    def __init__(self, study: Study, store: Store) -> None:
        self.study, self.store = study, store
        self.sequence = 0
        known = study.source.measure_names is not None
        self._columns = [study.source.column(m) if known else store.measures.index(m) for m in study.inputs]
        self._keys: dict[int, streams.Keys] = {}

    def keys(self, systems: Ints, replications: Ints) -> streams.Keys:
        if self.sequence not in self._keys:
            names = self.study.source.stream_keys
            names = np.zeros_like(names) if self.study.common_random_numbers else names
            self._keys = {self.sequence: streams.branch(names, self.study.seed, self.sequence)}
        return streams.output(self._keys[self.sequence][systems], replications)

    def stride(self, systems: Ints, done: int) -> int:
        """The most replications of each system to draw next. What is kept comes first: it may be enough."""
        kept = int(self.store.reach(self.sequence)[systems].min()) - done
        return kept if kept > 0 else self.look_ahead(len(systems), done)

    @abstractmethod
    def look_ahead(self, systems: int, done: int) -> int:
        """The most replications of each system to simulate before they are known to be needed."""

    @abstractmethod
    def fill(self, values: Floats, lacking: Bools, systems: Ints, replications: Ints) -> None:
        """Simulate into `values`, measures by `systems` by `replications`, wherever they are `lacking`."""

    def expect(self, blocks: Sequence[Request]) -> None:  # noqa: B027
        """All of `blocks` are about to be fetched, in this order. What comes after them is not known."""

    def fetch(self, systems: Ints, start: int, stop: int) -> Floats:
        """The study's `inputs` by `systems` by the replications from `start` up to `stop`."""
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

    def failed(self, counts: Ints) -> Ints:
        """Per system, the runs that failed and were set aside on the way to its first `counts` replications."""
        return np.zeros_like(counts)

    def finish(self) -> Ints:
        """Keep any replications that were simulated unasked, and return how many each system has."""
        return np.zeros(len(self.study.source.system_names), dtype=int)


class ModelFeed(Feed):
    def __init__(self, study: Study, store: Store, model: Model) -> None:
        super().__init__(study, store)
        self._model = model

    def look_ahead(self, systems: int, done: int) -> int:
        return _MOST_DRAWS // (self._model.effort * systems)

    def fill(self, values: Floats, lacking: Bools, systems: Ints, replications: Ints) -> None:
        owners, keys = (np.repeat(systems, len(replications)), self.keys(systems[:, None], replications).ravel())
        cells = slice(None) if lacking.all() else lacking.ravel()
        values.reshape(len(values), -1)[:, cells] = self._model.simulate(owners[cells], keys[cells])
