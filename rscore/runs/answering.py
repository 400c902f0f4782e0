"""From a study and its replications to a result, with all that must be said beside it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from rscore.advice import diagnostics
from rscore.basics.arrays import Bools, Ints
from rscore.procedures.family import perform
from rscore.procedures.findings import Caveat, Findings, Pass
from rscore.question.study import Study
from rscore.runs.results import Result
from rscore.sampling.sampler import Progress, Sampler
from rscore.sampling.store import Store
from rscore.sampling.supply import Supply

FAULT = "simulator-failed"


@dataclass(frozen=True)
class Resources:
    """What a run has to work with. `open` gives a study's supply, which keeps its replications in `store`."""

    store: Store
    open: Callable[[Study], Supply]
    progress: Callable[[Progress], None] | None = None
    cancel: threading.Event | None = None


def sample(
    study: Study, resources: Resources, asked: list[Bools] | None = None, already: Ints | None = None
) -> tuple[Findings, list[Caveat], Sampler]:
    supply = resources.open(study)
    sampler = Sampler(supply, already=already, cancel=resources.cancel, progress=resources.progress)
    findings = perform(sampler, asked)
    findings = replace(findings, drawn=findings.drawn + supply.finish())
    caveats = [Caveat(FAULT, sampler.fault)] if sampler.fault else []
    caveats += diagnostics.check_answer(study, findings) + diagnostics.check_data(supply)
    return findings, caveats + diagnostics.check_assumptions(study, sampler.early_values()), sampler


def answer(study: Study, resources: Resources) -> Result:
    findings, caveats, _ = sample(study, resources)
    added = {constraint.measure: constraint.thresholds for constraint in study.tested}
    cells = sum(checks.decision.size for checks in findings.checks)
    first = Pass(added, None, cells, 0, int(findings.replications.sum()))
    return Result(study, findings, tuple(caveats), (first,), resources.store)
