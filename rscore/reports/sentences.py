"""The answer in plain words. Everything here is plain text, which may hold the user's own names."""

from dataclasses import dataclass

import numpy as np

from rscore.advice import diagnostics, leaderboard
from rscore.basics.errors import counted, listing
from rscore.basics.grid import exact
from rscore.procedures.findings import FEASIBLE, INFEASIBLE, NOBODY, OPEN, UNDECIDED
from rscore.question import phrases
from rscore.runs.results import Result

STOPS = {
    "needs-data": "The recorded replications ran out",
    "budget": "The budget of replications was spent",
    "cancelled": "The run was stopped",
}


@dataclass(frozen=True)
class Answer:
    """One sentence that answers the question, and a few that qualify it."""

    headline: str
    details: list[str]


def answer(result: Result) -> Answer:
    study = result.study
    found = {"feasibility": _feasibility, "best": _best, "portfolio": _portfolio}[study.method.answer](result)
    stop = [] if result.status == "complete" else [f"{STOPS[result.status]}; what is not decided is left undecided."]
    return Answer(found.headline, stop + found.details)


def _capital(name: str) -> str:
    """A system's name at the start of a sentence. The user's own spelling stays."""
    return phrases.quoted(name) if phrases.system(name) == phrases.quoted(name) else f"System {name}"


def _place(result: Result, level: int) -> str:
    count = result.study.level_count
    return f" (level {level + 1:,} of {count:,})" if level < count > 1 else ""


def _earlier_levels(result: Result, level: int) -> list[str]:
    states = leaderboard.level_states(result.study, result.findings)[:level]
    unmet, unsettled = (np.flatnonzero(which).tolist() for which in (states == INFEASIBLE, states != INFEASIBLE))
    sentences = [f"No system meets the more preferred {phrases.level_numbers(unmet)}."] if unmet else []
    if unsettled:
        which = f" ({phrases.level(result.study, unsettled[0])})" if len(unsettled) == 1 else ""
        sentences.append(f"Whether a system meets {phrases.level_numbers(unsettled)}{which} is undecided.")
    return sentences


def _feasibility(result: Result) -> Answer:
    study, findings = result.study, result.findings
    cells = sum(checks.decision.size for checks in findings.checks)
    undecided = sum(int((checks.decision == UNDECIDED).sum()) for checks in findings.checks)
    details = [f"{cells - undecided:,} of {counted(cells, 'check')} of a system against a threshold are decided."]
    details = details if undecided else []
    if kept := result.passes[-1].systems:
        details.append(f"The last pass asked only about the {counted(len(kept), 'system')} left after pruning.")
    level = leaderboard.first_met(study, findings)
    positions = leaderboard.preferred_positions(study, findings)
    states = findings.at_level(positions)
    meet, unknown = int((states == FEASIBLE).sum()), int((states == UNDECIDED).sum())
    limits = phrases.limits_at(study.constraints, positions)
    if not meet:
        verb = "is yet known to meet" if unknown else "meets"
        return Answer(f"No system {verb} even the loosest limits, {limits}.", details)
    headline = (
        f"{'At least ' if unknown else ''}{meet:,} of {counted(len(states), 'system')} "
        f"meet{'s' if meet == 1 else ''} {limits}{'' if level is None else _place(result, level)}."
    )
    if meet <= 5:
        names = listing([phrases.system(study.systems[n]) for n in np.flatnonzero(states == FEASIBLE)])
        details.insert(0, f"{'It is' if meet == 1 else 'They are'} {names}.")
    if unknown:
        details.append(f"{counted(unknown, 'more system')} may meet these limits too.")
    return Answer(headline, details + (_earlier_levels(result, level) if level else []))


def _settings(result: Result, system: int) -> list[str]:
    factors = phrases.factors(result.study, system)
    return [f"Its settings: {factors}."] if factors else []


def _best(result: Result) -> Answer:
    study, selection = result.study, result.findings.selection
    assert selection is not None and study.objective is not None
    winner, level = int(selection.winner[0]), int(selection.level[0])
    if result.status != "complete":
        running = int((selection.dropped == 0).sum())
        headline = (
            f"No winner yet: {running:,} of {counted(len(study.systems), 'system')} "
            f"{'is' if running == 1 else 'are'} still in the running."
        )
        leader = result.leader
        if leader is None:
            return Answer(headline, [])
        at = f", at {phrases.level(study, leader.level - 1)}{_place(result, leader.level - 1)}" if leader.level else ""
        lead = f"The leader so far is {phrases.system(leader.system)}{at}. This is not yet guaranteed."
        return Answer(
            headline,
            [
                lead,
                *_settings(result, study.systems.index(leader.system)),
                *(_earlier_levels(result, leader.level - 1) if leader.level else []),
            ],
        )
    if winner == NOBODY:
        least = phrases.level(study, study.level_count - 1)
        return Answer(f"No system meets the limits at any level, not even {least}.", ["Try looser thresholds."])
    rivals = f"the systems that meet {phrases.level(study, level)}{_place(result, level)}"
    headline = (
        f"{_capital(study.systems[winner])} is the best choice: it has the {phrases.best_word(study.objective)} "
        f"of {rivals if study.tested else 'all systems'}."
    )
    details = [
        *_settings(result, winner),
        f"Its estimated means are {phrases.estimates(study, result.findings.means[winner])}.",
    ]
    return Answer(headline, details + (_earlier_levels(result, level) if study.tested else []))


def _portfolio(result: Result) -> Answer:
    study, selection = result.study, result.findings.selection
    assert selection is not None and study.objective is not None
    winner, total = selection.winner, study.level_count
    won, unsettled = np.flatnonzero(winner[:-1] >= 0), int((winner[:-1] == OPEN).sum())
    details = []
    if won.size:
        first = f"{phrases.system(study.systems[winner[won[0]]])}, at {phrases.level(study, won[0])}"
        details = [f"The most preferred level with a winner goes to {first}{_place(result, won[0])}."]
        details += _earlier_levels(result, int(won[0])) if not unsettled else []
    if winner[-1] >= 0:
        free = phrases.system(study.systems[winner[-1]])
        details.append(f"With no limits at all, {free} has the {phrases.best_word(study.objective)}.")
    if unsettled:
        nobody = np.flatnonzero(winner == NOBODY).tolist()
        details += [f"No system meets {phrases.level_numbers(nobody)}."] if nobody else []
        return Answer(f"The best system is still undecided at {unsettled:,} of {counted(total, 'level')}.", details)
    if not won.size:
        return Answer("No system meets the limits at any level.", details)
    names = [phrases.system(study.systems[system]) for system in dict.fromkeys(winner[won].tolist())]
    if len(names) == 1:
        return Answer(f"One system is the best at every level that can be met: {names[0]}.", details)
    return Answer(f"As the limits relax, {len(names):,} systems take turns as the best: {listing(names, 6)}.", details)


def picture_caption(result: Result) -> str:
    """How to read the one picture of a result."""
    study = result.study
    if study.method.answer == "best":
        levels = " A level is one combination of limits, and level 1 is the most preferred." if study.tested else ""
        return f"Each mark is a system, at its estimated means.{levels}"
    positions = leaderboard.preferred_positions(study, result.findings)
    held = (
        f" The other limits are {phrases.limits_at(study.constraints[2:], positions[2:])}."
        if len(positions) > 2
        else ""
    )
    if study.method.answer == "portfolio":
        return (
            "The best system under each set of limits."
            + (" A question mark is only the leader so far." if result.status != "complete" else "")
            + held
        )
    return "How many systems meet each set of limits; a figure with a question mark counts those undecided." + held


def promise(result: Result) -> str:
    """The confidence, and what it cost."""
    study = result.study
    what = "the whole answer is right" if result.status == "complete" else "all that is decided is right"
    chance, cost = exact(study.confidence, percent=True), counted(result.total_replications, "replication")
    if not study.method.proven:
        return f"{study.procedure.upper()} aims at {chance} confidence, but that is not proven. It used {cost}."
    doubted = any(warning.name in diagnostics.NAMES for warning in result.warnings)
    proviso = ", if the method's assumptions hold (see the warnings)" if doubted else ""
    return (
        f"With at least {chance} confidence {what} to within your tolerances{proviso}. "
        f"{study.procedure.upper()} used {cost}."
    )


def guaranteed(result: Result) -> list[str]:
    """What 'right' means, in the user's units."""
    study = result.study
    sentences = [phrases.tolerance_meaning(constraint) for constraint in study.tested]
    if study.objective and study.method.answer != "feasibility":
        sentences.append(phrases.indifference_meaning(study.objective))
    return sentences


def not_guaranteed(result: Result) -> list[str]:
    sentences = [
        "The guarantee is about the simulation model. It says nothing of how well the model fits reality.",
        "It assumes independent replications whose values are roughly bell-shaped.",
        "The means shown are estimates, slightly biased by stopping as soon as a decision is clear.",
        "Trying seeds or settings until the answer pleases voids it.",
    ]
    if result.study.method.answer != "feasibility":
        sentences.insert(2, "The proof for the best system assumes that it leads its rivals by the indifference.")
    if result.status != "complete":
        sentences.insert(0, "Anything marked undecided, and any leader so far, carries no guarantee.")
    return sentences
