"""The procedures that settle feasibility before they compare: the AK, ZAK and FAP families."""

from dataclasses import dataclass

import numpy as np

from rscore.basics.arrays import Ints
from rscore.procedures import budgets
from rscore.procedures.budgets import share
from rscore.procedures.contests import Ledger
from rscore.procedures.fap import eliminate
from rscore.procedures.feasibility import FeasibilityTest, decide_all, level_stages
from rscore.procedures.one_phase import Outcome, shape_of, start_tests
from rscore.procedures.race import NEVER
from rscore.procedures.zak import preferred_level
from rscore.sampling.sampler import Sampler


@dataclass(frozen=True)
class TwoPhase:
    """Feasibility first, then a comparison of the survivors.

    Attributes:
        reuse: keep the first phase's replications, rather than restart.
        halve: give each phase α/2, rather than 1 - √(1 - α).
        survivors: share the comparisons' error among the survivors, rather than all systems.
    """

    reuse: bool
    halve: bool
    survivors: bool = False

    def zak(self, sampler: Sampler, levels: Ints, alpha: float) -> tuple[list[FeasibilityTest], Ledger]:
        alpha, shape = share(alpha, 2, self.halve), shape_of(sampler.study, len(levels))
        tests, ledger = preferred_level(sampler, levels, budgets.preferred_level(alpha, shape))
        self._compare(sampler, ledger, alpha, shape.additive)
        return tests, ledger

    def ak(self, sampler: Sampler, level: Ints, alpha: float) -> tuple[list[FeasibilityTest], Ledger]:
        alpha, shape = share(alpha, 2, self.halve), shape_of(sampler.study, 1)
        tests, ledger = preferred_level(sampler, level, share(alpha, shape.k, shape.additive) / shape.s)
        self._compare(sampler, ledger, alpha, additive=True)
        return tests, ledger

    def fap(self, sampler: Sampler) -> Outcome:
        study = sampler.study
        alpha, shape = share(1 - study.confidence, 2, self.halve), shape_of(study, study.level_count)
        tests = start_tests(sampler, [budgets.every_level(alpha, shape)] * shape.s)
        decide_all(sampler, tests)
        ledger = Ledger(shape.k, np.arange(shape.d + 1))
        _, infeasible = level_stages(tests, np.arange(shape.k), study.levels)
        ledger.dropped[:, :-1] = np.where(infeasible == NEVER, 0, infeasible)
        self._compare(sampler, ledger, alpha / (shape.d + 1), shape.additive)
        return [test.checks() for test in tests], ledger

    def _compare(self, sampler: Sampler, ledger: Ledger, alpha: float, additive: bool) -> None:
        if sampler.status != "complete":
            return
        if not self.reuse:
            sampler.restart()
        rivals = int((ledger.dropped == 0).sum()) if self.survivors else len(ledger.dropped)
        eliminate(sampler, ledger, share(alpha, rivals - 1, additive), [], self.reuse)
