"""Checks of what the guarantee assumes. Each failure is a named `Caveat`."""

from functools import cache

import numpy as np
from scipy import special

from rscore.basics import limits
from rscore.basics.arrays import Bools, Floats
from rscore.basics.errors import counted, listing
from rscore.procedures.findings import Caveat, Findings
from rscore.procedures.widths import Look, Moments
from rscore.question import phrases
from rscore.question.phrases import quoted
from rscore.question.study import Study
from rscore.sampling.samples import runs_of
from rscore.sources import Model

FALSE_ALARMS = 0.004  # of each of the two checks, so that clean normal data is doubted less than once in 100
STRONG_SKEW = 1.0  # exponential values have 2, and means of ten of them 0.63
_MOST_CORRELATED = 300  # systems in a correlation matrix
_FEWEST_FOR_SKEW = 8
_SIZES = (8, 12, 20, 50, 100, 200, 400)


def _about(study: Study, name: str, measure: str, which: Bools, text: str) -> list[Caveat]:
    systems = tuple(study.systems[n] for n in np.flatnonzero(which))
    names = listing([quoted(system) for system in systems], 3)
    who = phrases.system(systems[0]) if len(systems) == 1 else f"{counted(len(systems), 'system')}, namely {names}"
    return (
        [Caveat(name, f"'{study.label(measure).name}' {text.format(who=who)}", systems, (measure,))] if systems else []
    )


def check_assumptions(study: Study, early: Floats) -> list[Caveat]:
    """Look at the first values used (measures by systems by stages, NaN after a system's last)."""
    n0 = min(study.initial_replications, early.shape[2]) if study.method.guided else study.initial_replications
    if early.shape[2] < max(n0, 2):
        return []
    tested = [c.measure for c in study.tested if c.tolerance]
    if study.objective and study.method.answer != "feasibility" and len(study.systems) > 1:
        tested.append(study.objective.measure)
    measures = list(dict.fromkeys(tested))
    level = FALSE_ALARMS / max(len(measures), 1)
    return [caveat for m in measures for caveat in _check_measure(study, m, early[study.measures.index(m)], n0, level)]


def _check_measure(study: Study, measure: str, values: Floats, n0: int, level: float) -> list[Caveat]:
    first = values if study.method.guided else values[:, :n0]
    low, high = np.fmin.reduce(first, axis=1), np.fmax.reduce(first, axis=1)
    varies, sampled = high > low, ~np.isnan(low)
    if not varies.any() and Look.at_table(low[sampled, None], study.recipes.of_factors(measure)).is_exact:
        return []
    found, flagged, values = [], np.zeros_like(varies), (values - low[:, None])[varies]
    if not study.allows_for_skew:
        text = (
            "never varied in the first stage for {who}, so it was judged as if it never could. If it can, "
            "as with a rare event, use the robust boundary, a larger first stage or a probability constraint."
        )
        itself = (study.positions == study.recipes.baseline) & study.recipes.uses_baseline([measure])
        found += _about(study, "no-variance", measure, sampled & ~varies & ~itself, text)
    elif not varies.any():
        text = "was always the same for {who}. The bounds allow for a rare change of 1, but not for a larger one."
        found += _about(study, "no-variance", measure, sampled, text)
    if not varies.any():
        return found
    if study.allows_for_skew:
        flagged[varies] = beyond_lognormal(values)
        text = (
            "is more skewed for {who} than anything on which the allowance for skew was measured, so close calls may "
            f"be wrong more often than stated. Make replications longer{_or_batches(study)}."
        )
        found += _about(study, "skew", measure, flagged, text)
    if study.method.guided:
        return found
    directions = _directions(values[:, :n0], np.random.default_rng(study.seed))
    if not study.allows_for_skew:
        flagged[varies] = skewed(values, directions, level)
        method = "the robust boundary" if study.method.adaptive else "the robust boundary with RF, ZAK+ or FAP+"
        text = (
            "is strongly skewed for {who}. This boundary assumes bell-shaped values, so close calls may be "
            f'wrong more often than stated. Use {method} (boundary = "robust"), which allows for skew.'
        )
        found += _about(study, "skew", measure, flagged, text)
    if not study.shares_randomness and not isinstance(study.source, Model):
        flagged[varies] = correlated(directions, level)
        text = (
            "rises and falls together across {who}, although common random numbers are off. If the "
            "systems share seeds, set common_random_numbers = true."
        )
        found += _about(study, "correlation", measure, flagged, text)
    return found


def _or_batches(study: Study) -> str:
    """Advised only where it can be followed."""
    enough = (
        not study.records
        or study.records.counts(True)[study.positions].min() >= 10 * study.batch_size * study.first_stage
    )
    able = enough and not any(constraint.odds_ratio for constraint in study.constraints)
    return f", or average them in batches (batch_size = {10 * study.batch_size})" if able else ""


def _skews(values: Floats) -> Moments:
    sizes = np.full(len(values), values.shape[1])
    return Moments.of(values.ravel(), runs_of(sizes * 0, sizes))


@cache
def _lognormal_skews() -> Floats:
    """The mean and spread of the skewness that lognormal(0, 1) samples show, at each of `_SIZES`."""
    values = np.random.default_rng(0).lognormal(size=(400, _SIZES[-1]))
    skews = np.array([_skews(values[:, :size]).skew for size in _SIZES])
    return np.array([skews.mean(axis=1), skews.std(axis=1)])


def beyond_lognormal(values: Floats) -> Bools:
    """Systems plainly more skewed, alone or together, than the most skewed values that the bounds were tried on."""
    size, _, _, skew = _skews(values)
    usual, spread = (np.interp(np.log(size), np.log(_SIZES), row) for row in _lognormal_skews())
    excess, judged = (np.abs(skew) - usual) / spread, size >= _FEWEST_FOR_SKEW
    if not judged.any():
        return judged
    # Whatever part of their usual scatter the systems' skews lack, they may share, as under common random numbers.
    scatter = float(excess[judged].var())
    together = excess[judged].mean() > 0.5 + 3 * np.sqrt(max(1 - scatter, 0) + max(scatter, 1) / judged.sum())
    return judged & (excess > (1 if together else 4 + np.log(judged.sum())))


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
    held = findings.replications.sum() // study.batch_size * len(study.measures)
    if study.method.guided and findings.status == "budget" and 1.2 * held > limits.HELD_VALUES:
        message = f"The guided search keeps at most {limits.HELD_VALUES:,} values. Widen the tolerances, or use ZAK+."
        found.append(Caveat("memory", message))
    if findings.selection and findings.selection.ties.size and study.objective:
        pairs = [(study.systems[kept], study.systems[lost]) for kept, lost in findings.selection.ties]
        measure = study.objective.measure
        message = (
            f"Some systems had exactly the same mean '{measure}', and the one listed first was kept: "
            f"{listing([f'{quoted(kept)} over {quoted(lost)}' for kept, lost in pairs])}."
        )
        found.append(Caveat("tie", message, tuple(dict.fromkeys(name for pair in pairs for name in pair)), (measure,)))
    return found
