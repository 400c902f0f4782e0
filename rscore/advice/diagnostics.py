"""Checks of what the guarantee assumes. Each failure is a named `Caveat`."""

import numpy as np
from scipy import special

from rscore.basics.arrays import Bools, Floats
from rscore.basics.errors import counted, listing
from rscore.procedures.findings import Caveat, Findings
from rscore.question import phrases
from rscore.question.phrases import quoted
from rscore.question.study import Study
from rscore.sampling.supply import RecordedSupply, Supply
from rscore.sources import Model

FALSE_ALARMS = 0.01  # the chance, for each kind of check, that it fires on a study of clean normal data
STRONG_SKEW = 1.0  # exponential values have 2, and means of ten of them 0.63
_MOST_CORRELATED = 300  # systems in a correlation matrix
_FEWEST_FOR_SKEW = 8

NAMES = ("no-variance", "skew", "correlation")


def _about(study: Study, name: str, measure: str, which: Bools, text: str) -> list[Caveat]:
    systems = tuple(study.systems[n] for n in np.flatnonzero(which))
    names = listing([quoted(system) for system in systems], 3)
    who = phrases.system(systems[0]) if len(systems) == 1 else f"{counted(len(systems), 'system')}, namely {names}"
    return [Caveat(name, f"'{measure}' {text.format(who=who)}", systems, (measure,))] if systems else []


def check_assumptions(study: Study, early: Floats) -> list[Caveat]:
    """Look at the first values used (measures by systems by stages, NaN after a system's last)."""
    n0 = study.initial_replications
    if early.shape[2] < n0:
        return []
    tested = [c.measure for c in study.tested if c.tolerance]
    if study.objective and study.method.answer != "feasibility" and len(study.systems) > 1:
        tested.append(study.objective.measure)
    measures = list(dict.fromkeys(tested))
    found, level = [], FALSE_ALARMS / max(len(measures), 1)
    for measure in measures:
        values = early[study.measures.index(measure)]
        values = values - values[:, :1]
        varies = np.abs(values[:, :n0]).max(axis=1) > 0
        found += _about(
            study,
            "no-variance",
            measure,
            ~varies & ~np.isnan(values[:, 0]),
            "never varied in the first stage for {who}, so it was judged as if it never could. If it can, "
            "as with a rare event, use a larger first stage, batching or a probability constraint.",
        )
        if not varies.any():
            continue
        directions = _directions(values[varies, :n0], np.random.default_rng(study.seed))
        flagged = np.zeros_like(varies)
        flagged[varies] = skewed(values[varies], directions, level)
        found += _about(
            study,
            "skew",
            measure,
            flagged,
            "is strongly skewed for {who}. The guarantee assumes bell-shaped values, so close calls may be "
            f"wrong more often than stated. Try batch_size = {10 * study.batch_size}, or longer replications.",
        )
        if not study.common_random_numbers and not isinstance(study.source, Model):
            flagged[varies] = correlated(directions, level)
            found += _about(
                study,
                "correlation",
                measure,
                flagged,
                "rises and falls together across {who}, although common random numbers are off. If the "
                "systems share seeds, set common_random_numbers = true.",
            )
    return found


def _directions(values: Floats, rng: np.random.Generator) -> Floats:
    """Each row as normal numbers in the same order (Bell and Doksum 1965), centred and of length 1.

    Independent rows then behave exactly like normal ones. Raw rare events would look correlated by chance.
    """
    scores, order = np.empty_like(values), np.lexsort((rng.random(values.shape), values))
    np.put_along_axis(scores, order, np.sort(rng.standard_normal(values.shape)), axis=1)
    scores -= scores.mean(axis=1, keepdims=True)
    return scores / np.linalg.norm(scores, axis=1, keepdims=True)


def _sample_correlations(directions: Floats) -> tuple[Floats, int]:
    """The correlations between evenly spaced systems, with 0 on the diagonal, and their spacing."""
    step = -(-len(directions) // _MOST_CORRELATED)
    matrix = directions[::step] @ directions[::step].T
    np.fill_diagonal(matrix, 0)
    return matrix, step


def _skew_scores(skew: Floats, n: Floats) -> Floats:
    """D'Agostino's (1970) transformation of sample skewness to a standard normal score."""
    y = skew * np.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    kurtosis = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w2 = np.sqrt(2 * (kurtosis - 1)) - 1
    return np.arcsinh(y * np.sqrt((w2 - 1) / 2)) / np.sqrt(np.log(w2) / 2)


def skewed(values: Floats, directions: Floats, level: float) -> Bools:
    """Systems with a strong skew that is significant alone, or across the systems together."""
    present = ~np.isnan(values)
    count = present.sum(axis=1)
    n = np.maximum(count, _FEWEST_FOR_SKEW).astype(float)
    centred = np.where(present, values - (np.nansum(values, axis=1) / count)[:, None], 0)
    centred /= np.abs(centred).max(axis=1, keepdims=True)
    squares = centred * centred
    skew = (squares * centred).sum(axis=1) / n / (squares.sum(axis=1) / n) ** 1.5 * (count >= _FEWEST_FOR_SKEW)
    scores = _skew_scores(skew, n)
    skew *= np.sqrt(n * (n - 1)) / (n - 2)  # small samples understate it

    # One system's estimate is rough, and the largest of many is too large: ask more of it.
    alone = (np.abs(scores) > -special.ndtri(level / 4 / len(scores))) & (np.abs(skew) > 1.5 * STRONG_SKEW)
    # The skews of systems with correlation ρ have correlation ρ³.
    matrix, _ = _sample_correlations(directions)
    shared = max(float((matrix * matrix * matrix).sum()) / max(matrix.size - len(matrix), 1), 0)
    score = scores.sum() / np.sqrt(len(scores) * (1 + (len(scores) - 1) * shared))
    together = abs(score) > -special.ndtri(level / 4) and abs(skew.mean()) > STRONG_SKEW
    return alone | (together & (np.abs(skew) > STRONG_SKEW))


def correlated(directions: Floats, level: float) -> Bools:
    """Systems whose first stages (centred, of length 1) move together: in a pair, or with the crowd."""
    systems, n = directions.shape
    flagged = np.zeros(systems, dtype=bool)
    if systems < 2 or n < 4:
        return flagged
    matrix, step = _sample_correlations(directions)
    t = -special.stdtrit(n - 2, level / 2 / (matrix.size - len(matrix)))
    flagged[::step] = (np.abs(matrix) > t / np.hypot(t, np.sqrt(n - 2))).any(axis=1)
    crowd = directions.sum(axis=0)  # Rayleigh's test: independent directions nearly cancel
    if (n - 1) * (crowd @ crowd) / systems > special.chdtri(n - 1, level / 2):
        flagged |= directions @ crowd > 1
    return flagged


def check_data(supply: Supply) -> list[Caveat]:
    """Report recorded replications that were set aside."""
    if not isinstance(supply, RecordedSupply) or not (supply.usable.empty.size or supply.usable.set_aside.size):
        return []
    study, usable, data = supply.study, supply.usable, supply.source.dataset
    cells = [(data.systems[data.system[row]], data.replication[row], study.measures[m]) for row, m in usable.empty]
    places = [f"'{measure}' in replication {number} of system {system}" for system, number, measure in cells]
    parts = [f"{counted(len(cells), 'empty cell')}: {listing(places, 3)}."] if cells else []
    if usable.set_aside.size:
        numbers = [str(number) for number in usable.set_aside]
        parts.append(
            f"Replication{'s' if len(numbers) > 1 else ''} {listing(numbers)}, which some system lacks, "
            f"{'were' if len(numbers) > 1 else 'was'} set aside for every system, so that pairs stay aligned."
        )
    else:
        parts.append("A replication with an empty cell was set aside.")
    systems, measures = (tuple(dict.fromkeys(cell[side] for cell in cells)) for side in (0, 2))
    return [Caveat("set-aside", " ".join(parts), systems, measures)]


def check_answer(study: Study, findings: Findings) -> list[Caveat]:
    """Report what the method itself leaves open."""
    found = []
    if not study.method.proven:
        message = (
            f"'{study.procedure}' reuses replications in a way that has no proof, so its confidence is not proven."
        )
        found.append(Caveat("unproven", message))
    if study.constraints and not study.tested:
        found.append(Caveat("constraints-ignored", "'kn' compares all systems and ignores the constraints."))
    if findings.selection and findings.selection.ties.size and study.objective:
        pairs = [(study.systems[kept], study.systems[lost]) for kept, lost in findings.selection.ties]
        measure = study.objective.measure
        message = (
            f"Some systems had exactly the same mean '{measure}', and the one listed first was kept: "
            f"{listing([f'{quoted(kept)} over {quoted(lost)}' for kept, lost in pairs])}."
        )
        found.append(Caveat("tie", message, tuple(dict.fromkeys(name for pair in pairs for name in pair)), (measure,)))
    return found
