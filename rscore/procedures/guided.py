"""The guided search: take the answer that the means give, and simulate only what stands in the way of its proof."""

import numpy as np

from rscore.basics.arrays import Ints
from rscore.procedures import history
from rscore.procedures.contests import Ledger
from rscore.procedures.estimates import edges
from rscore.procedures.findings import FEASIBLE, INFEASIBLE, NOBODY, OPEN, Checks
from rscore.procedures.one_phase import Outcome
from rscore.procedures.verdict import Contest, Verdict
from rscore.question.study import Study
from rscore.sampling.halts import Halt
from rscore.sampling.sampler import Sampler


def whom_to_simulate(verdict: Verdict, contest: Contest) -> Ints:
    """For each of a contest's levels that is not proven."""
    found, leader, systems, rivals = verdict.estimates, contest.leader, contest.challengers, contest.rivals
    if leader == NOBODY:
        return systems
    count, hope, merit = found.samples.count, found.hope[-1, systems], verdict.merit
    ahead = merit[systems] > merit[leader]
    behind = rivals & ~ahead
    # Narrowing a reach by a share of itself costs in proportion to n, and gains in proportion to the reach.
    with np.errstate(divide="ignore"):
        theirs = np.where(behind & (contest.paired > hope), count[systems] / hope, 0).sum(axis=1)
        leader_is_cheaper = count[leader] / found.fear[-1, leader] < theirs / 2
    chosen = systems[((rivals & ahead) | (behind & ~leader_is_cheaper[:, None])).any(axis=0)]
    also = leader_is_cheaper | ~contest.safe | (behind & (count[systems] >= count[leader])).any(axis=1)
    return np.append(chosen, leader) if also.any() else chosen


def guided(sampler: Sampler) -> Outcome:
    study = sampler.study
    try:
        samples = sampler.hold()
    except Halt as halt:
        sampler.halt(halt, np.arange(len(study.systems)))
        return _nothing_yet(study)
    verdict = Verdict(study, samples)
    while True:
        contests = verdict.contests(verdict.in_play())
        unproven = [contest for contest in contests if not contest.proven.all()]
        if not unproven:
            break
        chosen = np.unique(np.concatenate([whom_to_simulate(verdict, contest) for contest in unproven]))
        try:
            sampler.hold_more(chosen, np.maximum(samples.count[chosen] // 10, 1))
        except Halt as halt:
            contenders = np.concatenate([[contest.leader, *contest.challengers] for contest in unproven])
            sampler.halt(halt, contenders[contenders != NOBODY])
            break
        verdict.update(chosen)
    sampler.means[:, verdict.estimates.columns] = verdict.estimates.mean.T
    return _checks(verdict), _ledger(verdict, contests)


def _contest_levels(study: Study) -> list[int]:
    if study.method.answer == "portfolio":
        return list(range(study.level_count + 1))
    return [study.level_count - bool(study.tested)]


def _nothing_yet(study: Study) -> Outcome:
    k, checks = len(study.systems), []
    for constraint in study.tested:
        zeros, ends = np.zeros((k, len(constraint.thresholds)), dtype=int), np.full(k, np.inf)
        checks.append(Checks(zeros.astype(np.int8), zeros, zeros > 0, -ends, ends, history.no_points()))
    return checks, Ledger(k, _contest_levels(study))


def _ledger(verdict: Verdict, contests: list[Contest]) -> Ledger:
    study, count = verdict.study, verdict.estimates.samples.count
    ledger = Ledger(len(count), _contest_levels(study))
    ledger.winner[:], ledger.dropped[:] = NOBODY, count[:, None]
    for contest in contests:
        columns = contest.levels if study.method.answer == "portfolio" else np.zeros(1, dtype=int)
        ledger.level[columns], leader = contest.levels, contest.leader
        ledger.winner[columns] = np.where(contest.proven, leader, OPEN)
        may_meet = (verdict.possible | verdict.looks)[contest.levels].T
        ledger.beaten_by[:, columns] = np.where(may_meet, leader, NOBODY)
        rows, rivals = np.nonzero(contest.rivals)
        ledger.dropped[contest.challengers[rivals], columns[rows]] = 0
        if leader != NOBODY:
            ledger.dropped[leader, columns] = 0
    ledger.beaten_by[ledger.dropped == 0] = NOBODY
    return ledger


def _checks(verdict: Verdict) -> list[Checks]:
    """Only what holds for all systems at once. A hope that rules one system out of the search does not."""
    found, everyone, checks = verdict.estimates, np.arange(len(verdict.merit)), []
    hopes = found.reach(*found.moments(everyone), found.errors.fear, found.good)
    for n, constraint in enumerate(verdict.study.tested):
        (looks, _, safe), good, mean = verdict.against(n, everyone), constraint.good_side, found.mean[n]
        hopeless = (good * mean + hopes[n])[:, None] < good * edges(constraint).possible
        decision = (FEASIBLE * (looks & safe).T + INFEASIBLE * (hopeless & ~looks.T)).astype(np.int8)
        stage = np.abs(decision) * found.samples.count[:, None]
        checks.append(Checks(decision, stage, stage < 0, *history.settled(constraint, decision), history.no_points()))
    return checks
