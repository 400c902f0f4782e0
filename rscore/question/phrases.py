"""Numbers, thresholds and levels in the user's own words and units."""

import math
from collections.abc import Iterable, Sequence

from rscore.basics.errors import listing
from rscore.basics.grid import exact
from rscore.question.study import Constraint, Objective, Study

SIGNS = {"at_most": "≤", "at_least": "≥"}


def rounded(number: float, digits: int = 2) -> float:
    """To significant digits."""
    return float(f"{number:.{digits}g}")


def about(count: float) -> str:
    """An estimated count, with no false precision."""
    return f"{int(rounded(count)):,}"


def decimals(part: Constraint | Objective) -> int:
    """The decimal places that show a tenth of what the user cares about."""
    if isinstance(part, Objective):
        step = part.indifference
    else:
        step = part.tolerance or min(high - low for low, high in map(part.open_range, part.thresholds)) / 2
    return max(0, 1 - math.floor(math.log10(max(step, 1e-15))))


def amount(part: Constraint | Objective, value: float) -> str:
    """A mean of the measure of `part`."""
    places = decimals(part)
    return f"{value:,.{max(places - 2, 0)}%}" if part.percent else f"{value:,.{places}f}"


def change(part: Constraint | Objective, difference: float) -> str:
    """'+0.12 points': between percentages, a plain % would read as a ratio."""
    text = amount(part, abs(difference)).replace("%", " points")
    return f"{'-' if difference < 0 else '+'}{text}" if round(difference, decimals(part)) else text


def gain(objective: Objective, difference: float) -> str:
    return change(objective, difference) + (
        " (within the indifference)" if abs(difference) < objective.indifference else ""
    )


def limit(constraint: Constraint, threshold: float) -> str:
    """'≤ 5%'."""
    return f"{SIGNS[constraint.direction]} {exact(threshold, constraint.percent)}"


def limits_at(constraints: Sequence[Constraint], positions: Sequence[int]) -> str:
    """'cost ≤ 115 and shortage ≤ 5%'."""
    parts = [f"{c.measure} {limit(c, c.thresholds[n])}" for c, n in zip(constraints, positions, strict=True)]
    return listing(parts, most=len(parts))


def level(study: Study, position: int) -> str:
    """The limits of the level at `position`, counted from 0."""
    if position >= study.level_count:
        return "no limits"
    return limits_at(study.constraints, study.levels[position].tolist())


def level_numbers(positions: Sequence[int]) -> str:
    """'levels 1 to 3 and 7', from positions counted from 0."""
    runs: list[list[int]] = []
    for position in positions:
        if runs and runs[-1][-1] == position:
            runs[-1][1:] = [position + 1]
        else:
            runs.append([position + 1])
    spans = [" to ".join(f"{number:,}" for number in run) for run in runs]
    rest = " and others" if len(spans) > 6 else ""
    return f"level{'s' if len(positions) > 1 else ''} {', '.join(spans[:6]) + rest if rest else listing(spans, 6)}"


def quoted(name: str) -> str:
    """A name that cannot be mistaken for two in a list."""
    return f"“{name}”" if ("," in name or " and " in name) and not name.startswith("(") else name


def system(name: str) -> str:
    """A name fit for a sentence: a bare number needs a noun."""
    return f"system {name}" if name.replace(".", "").isdigit() else quoted(name)


def factors(study: Study, position: int) -> str:
    """'beds 43 and bays 2', for a system whose name is only a number and so says nothing."""
    if not study.systems[position].isdigit():
        return ""
    values = {name: column[position] for name, column in study.factors.items() if len(set(column)) > 1}
    return listing([f"{name} {value if isinstance(value, str) else exact(value)}" for name, value in values.items()], 6)


def estimates(study: Study, means: Iterable[float]) -> str:
    """'fill_rate 99.81%, cost 113.97 and shortage 2.11%', from one system's means of the study's measures."""
    parts = {part.measure: part for part in (study.objective, *study.constraints) if part}
    mean = dict(zip(study.measures, means, strict=True))
    return listing([f"{measure} {amount(part, mean[measure])}" for measure, part in parts.items()], 99)


def best_word(objective: Objective) -> str:
    """'highest fill_rate'."""
    return f"{'highest' if objective.goal == 'max' else 'lowest'} {objective.measure}"


def question(study: Study) -> str:
    """The study in a sentence, so that a guessed goal or direction is seen before it is run."""
    grids = []
    for constraint in study.tested:
        values = [exact(threshold, constraint.percent) for threshold in constraint.thresholds]
        grid = " or ".join(values) if len(values) <= 3 else f"{values[0]} to {values[-1]}"
        grids.append(f"{constraint.measure} {constraint.direction.replace('_', ' ')} {grid}")
    if study.objective is None or study.method.answer == "feasibility":
        return f"Which systems have {'; '.join(grids)}?"
    limits = f", with {'; '.join(grids)}" if grids else ""
    return f"Which system has the {best_word(study.objective)}{limits}?"


def tolerance_meaning(constraint: Constraint) -> str:
    """What the tolerance leaves open, at the middle threshold."""
    threshold = constraint.thresholds[(len(constraint.thresholds) - 1) // 2]
    safe, unsafe = (amount(constraint, end) for end in constraint.open_range(threshold)[:: constraint.sign])
    good, bad = ("less", "more")[:: constraint.sign]
    return (
        f"At {constraint.measure} {limit(constraint, threshold)}, a system whose true mean is {safe} or {good} "
        f"passes and one at {unsafe} or {bad} fails. In between it may be called either way."
    )


def indifference_meaning(objective: Objective) -> str:
    gap = exact(objective.indifference, objective.percent)
    return f"Systems less than {gap} apart in {objective.measure} count as equally good, so either may be chosen."
