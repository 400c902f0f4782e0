"""Replications from the user's simulator, where each one is dear."""

import itertools
import threading
from collections.abc import Iterator

import numpy as np

from rscore.basics.arrays import Bools, Floats, Ints
from rscore.question.study import Study
from rscore.sampling.feed import Feed
from rscore.sampling.halts import Halt
from rscore.sampling.store import Slab, Store
from rscore.sampling.workers import Place, Workers
from rscore.simulators.calling import Job
from rscore.sources import PythonSource


class LiveFeed(Feed):
    def __init__(
        self, study: Study, store: Store, source: PythonSource, workers: Workers, cancel: threading.Event
    ) -> None:
        super().__init__(study, store)
        self._source, self._workers, self._cancel = source, workers, cancel
        self._parameters = list(source.systems.values())

    def look_ahead(self, systems: int, done: int) -> int:
        return done // 25

    def _jobs(self, systems: Ints, replications: Ints) -> dict[Place, Job]:
        places = zip(systems.tolist(), replications.tolist(), self.keys(systems, replications).tolist(), strict=True)
        return {Place(self.sequence, system, r): (seed, self._parameters[system]) for system, r, seed in places}

    def _following(self, systems: Ints, start: int) -> Iterator[tuple[Place, Job]]:
        """What will be needed next if all of `systems` go on."""
        first = np.maximum(self.store.reach(self.sequence)[systems], start)
        for step in itertools.count():
            yield from self._jobs(systems, first + step).items()

    def fill(self, values: Floats, lacking: Bools, systems: Ints, replications: Ints) -> None:
        rows, stages = np.nonzero(lacking)
        jobs, workers = self._jobs(systems[rows], replications[stages]), self._workers
        try:
            spare = self._following(systems, replications[-1] + 1)
            workers.run(self._source.simulate, self.store.measures, jobs, spare, self._cancel)
        except KeyboardInterrupt:
            raise Halt("cancelled") from None
        finally:
            for place, row, stage in zip(jobs, rows, stages, strict=True):
                values[:, row, stage] = workers.values.pop(place, np.nan)
        for place in jobs:
            if place in workers.faults:
                raise self._fault(place.system, place.replication, workers.faults[place])
        if np.isnan(values[0]).any():
            raise Halt("cancelled")

    def _fault(self, system: int, replication: int, fault: str) -> Halt:
        where = f"System '{self._source.system_names[system]}', replication {replication + 1}"
        return Halt("cancelled", f"{where}: the simulator {fault}")

    def finish(self) -> Ints:
        counts = super().finish()
        for place, values in self._workers.leftovers().items():
            self.store.keep(
                Slab(place.sequence, np.array([place.system]), place.replication, np.reshape(values, (-1, 1, 1)))
            )
            counts[place.system] += 1
        return counts
