"""Running a study."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from rscore.advice import forecast
from rscore.basics.errors import InputError, listing
from rscore.question.study import Grid, Study
from rscore.runs import passes
from rscore.runs.answering import FAULT, Resources, answer
from rscore.runs.results import Result
from rscore.sampling import open_supply
from rscore.sampling.halts import Halt
from rscore.sampling.sampler import Progress
from rscore.sampling.store import Store
from rscore.sampling.supply import Supply
from rscore.sampling.workers import Workers
from rscore.sources.recorded import FileLike

_Seen = TypeVar("_Seen")


class SimulatorError(InputError):
    """The simulator failed. `result` holds all that finished, and can be saved or resumed."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message, "function")
        self.result = result


@dataclass(frozen=True)
class Execution:
    """How a run is carried out. None of this changes its answer."""

    workers: int = 1
    scheduler: str | None = None
    progress: Callable[[Progress], None] | None = None
    cancel: threading.Event | None = None

    @contextmanager
    def _resources(self, store: Store) -> Iterator[Resources]:
        with Workers(self.workers, self.scheduler) as workers:
            supply = partial(open_supply, store=store, workers=workers, cancel=self.cancel)
            yield Resources(store, supply, self.progress, self.cancel)

    def run(self, study: Study, earlier: Store | None = None) -> Result:
        with self._resources(Store.for_study(study, earlier)) as resources:
            return unless_failed(answer(study, resources))

    def resume(self, result: Result, study: Study, systems: Iterable[str] | None = None) -> Result:
        """Continue `result` as `study`, which is its own study after `passes.extended`."""
        with self._resources(Store.for_study(study, result.store)) as resources:
            return unless_failed(passes.continued(result, study, systems, resources))

    def estimate(self, study: Study, earlier: Store | None = None) -> forecast.Estimate:
        if study.procedure not in forecast.PROCEDURES:
            raise InputError(f"Only {listing(forecast.PROCEDURES, 9)} have a cost estimate.", "procedure")
        return self.look(study, Store.for_study(study, earlier), forecast.estimate_cost)

    def look(self, study: Study, store: Store, reader: Callable[[Supply], _Seen]) -> _Seen:
        """Let `reader` take replications outside any procedure."""
        with self._resources(store) as resources:
            supply = resources.open(study)
            try:
                return reader(supply)
            except Halt as halt:
                raise InputError(halt.fault or "It was cancelled.") from None
            finally:
                supply.finish()


def unless_failed(result: Result) -> Result:
    for warning in result.warnings:
        if warning.name == FAULT:
            raise SimulatorError(warning.message, result)
    return result


def run(
    study: Study,
    *,
    reuse: Result | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Answer a study.

    Args:
        reuse: an earlier result, whose replications are not simulated again if the source and seed are the same.
        workers: how many local processes run a Python simulator.
        scheduler: the address of a Dask scheduler to run it instead.
        progress: called between blocks of replications.
        cancel: once set, the run stops and returns what is decided.

    Raises:
        SimulatorError: if a Python simulator fails.
    """
    return Execution(workers, scheduler, progress, cancel).run(study, reuse.store if reuse else None)


def resume(
    result: Result,
    *,
    add: Mapping[str, Grid] | None = None,
    data: FileLike | Iterable[FileLike] = (),
    systems: Iterable[str] | None = None,
    max_replications: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Continue a run. With no arguments, finish one that was cancelled.

    Args:
        add: more thresholds, by measure.
        data: files with more recorded replications.
        systems: for RF, ask only about these from now on.
        max_replications: a new budget, for all passes together.

    The other arguments are those of `run`.
    """
    study = passes.extended(result.study, add or {}, data, max_replications)
    return Execution(workers, scheduler, progress, cancel).resume(result, study, systems)


def estimate(study: Study, *, workers: int = 1, scheduler: str | None = None) -> forecast.Estimate:
    """How many replications a study will take, and which tolerance drives that, from its first stage."""
    return Execution(workers, scheduler).estimate(study)
