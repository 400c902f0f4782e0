"""Running a study."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from rscore.advice import diagnostics, forecast
from rscore.basics.arrays import Bools, Ints
from rscore.basics.errors import InputError, listing
from rscore.procedures.family import perform
from rscore.procedures.findings import Caveat, Findings, Pass
from rscore.question.study import Study
from rscore.runs.results import Result
from rscore.sampling import open_supply
from rscore.sampling.sampler import Progress, Sampler
from rscore.sampling.store import Store
from rscore.sampling.supply import Halt, Supply
from rscore.sampling.workers import Workers

FAULT = "simulator-failed"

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

    def sample(
        self, study: Study, store: Store, asked: list[Bools] | None = None, already: Ints | None = None
    ) -> tuple[Findings, list[Caveat], Sampler]:
        with Workers(self.workers, self.scheduler) as workers:
            supply = open_supply(study, store, workers, self.cancel)
            sampler = Sampler(supply, already=already, cancel=self.cancel, progress=self.progress)
            findings = perform(sampler, asked)
            findings = replace(findings, drawn=findings.drawn + supply.finish())
        caveats = [Caveat(FAULT, sampler.fault)] if sampler.fault else []
        caveats += diagnostics.check_answer(study, findings) + diagnostics.check_data(supply)
        return findings, caveats + diagnostics.check_assumptions(study, sampler.early_values()), sampler

    def run(self, study: Study, earlier: Store | None = None) -> Result:
        store = Store.for_study(study, earlier)
        findings, caveats, _ = self.sample(study, store)
        added = {constraint.measure: constraint.thresholds for constraint in study.tested}
        cells = sum(checks.decision.size for checks in findings.checks)
        first = Pass(added, None, cells, 0, int(findings.replications.sum()))
        return unless_failed(Result(study, findings, tuple(caveats), (first,), store))

    def estimate(self, study: Study, earlier: Store | None = None) -> forecast.Estimate:
        if study.procedure not in forecast.PROCEDURES:
            raise InputError(f"Only {listing(forecast.PROCEDURES, 9)} have a cost estimate.", "procedure")
        return self.look(study, Store.for_study(study, earlier), forecast.estimate_cost)

    def look(self, study: Study, store: Store, reader: Callable[[Supply], _Seen]) -> _Seen:
        """Let `reader` take replications outside any procedure."""
        with Workers(self.workers, self.scheduler) as workers:
            supply = open_supply(study, store, workers, self.cancel)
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


def estimate(study: Study, *, workers: int = 1, scheduler: str | None = None) -> forecast.Estimate:
    """How many replications a study will take, and which tolerance drives that, from its first stage."""
    return Execution(workers, scheduler).estimate(study)
