"""Whether a row of numbers was worked out from the rows above it."""

import numpy as np
from scipy import special

from rscore.basics.arrays import Floats

FOOTER_ROWS = 15  # how far up to look for a summary that nothing marks
SURE, SUSPECT = 1e-3, 1e-2  # below these chances a row is left out, or asked about
_LEVELS = np.array([0.95, 0.975, 0.995])  # of the upper ends of 90%, 95% and 99% intervals
_DIGITS = np.arange(13)


def chance(row: Floats, above: Floats, limits: bool) -> float:
    """Roughly how likely a replication is to come this close to statistics of `above`, in every cell.

    It is infinite if some cell is no such statistic. With `limits`, those of confidence intervals count too.
    """
    total = np.inf
    with np.errstate(all="ignore"):
        for column in np.flatnonzero(np.isfinite(row)):
            values = above[np.isfinite(above[:, column]), column]
            if len(values) > 1:
                if (cell := _cell_chance(row[column], values, limits)) == np.inf:
                    return cell
                total = min(total, 1.0) * cell
    # The largest or smallest in every column may simply be one run given twice.
    return 1.0 if total < 1 and (above == row).all(axis=1).any() else total


def computed_tail(values: Floats) -> int:
    """How many of the last rows of bare numbers are surely worked out from the others."""
    for start in range(max(len(values) - FOOTER_ROWS, 3), len(values)):
        if tail_chance(values, start) < SURE:
            return len(values) - start
    return 0


def tail_chance(values: Floats, start: int) -> float:
    """The chance for the rows from `start` on, together."""
    total = chance(values[start], values[:start], limits=False)
    for row in values[start + 1 :] if total < np.inf else ():
        if (further := chance(row, values[:start], limits=True)) == np.inf:
            return total * 100  # only an unmistakable summary has unexplained rows below it
        total *= min(1.0, 10 * further)
    return total


def is_difference(column: Floats, others: Floats) -> bool:
    """Whether a column is one of a few others less another, as in a paired comparison."""
    if others.shape[1] > 30 or not np.isfinite(column).all() or len(np.unique(column)) < 4:
        return False
    if (others == column[:, None]).all(axis=0).any():  # a system's twin, beside one that is always 0
        return False
    rounding = 1.5 * min(_unit(column[:200]), 0.1)
    with np.errstate(all="ignore"):
        misses = np.abs(others[:200, :, None] - others[:200, None, :] - column[:200, None, None])
        return bool((misses.max(axis=0) <= min(rounding, np.ptp(column) / 20) + 1e-9).any())


def _cell_chance(cell: float, values: Floats, limits: bool) -> float:
    size, mean, spreads = len(values), values.mean(), np.array([values.std(ddof=1), values.std()])
    statistics = [values.sum(), mean, values.min(), values.max(), *spreads, *spreads**2]
    if limits:
        errors = spreads / np.sqrt(size)
        halves = np.outer([*special.stdtrit(size - 1, _LEVELS), *special.ndtri(_LEVELS), 1.96, 1], errors).ravel()
        statistics += [
            size,
            np.ptp(values),
            *np.percentile(values, [25, 50, 75]),
            *halves,
            *mean - halves,
            *mean + halves,
        ]
    unit = _unit(values[-200:])
    own = min(_unit(np.array([cell])), 10 * unit)
    misses = np.nan_to_num(np.abs(np.array(statistics) - cell), nan=np.inf, posinf=np.inf)
    # The statistic is rounded, and may come from values that had more digits than they show.
    allowed = np.full(len(misses), 0.501 * own + 0.5 * unit * (unit < 1) + 1e-12 * abs(cell))
    allowed[0] += 0.5 * unit * (unit < 1) * np.sqrt(size)
    if not (misses <= allowed).any():
        return np.inf
    if (tied := (values == cell).any()) and len(np.unique(values)) < size:
        return 1.0  # coarse values come again and again
    # A Cauchy density, since results have long tails; raised, since several statistics were tried.
    scale = max(spreads[0], unit)
    density = (4 if limits else 0.8) / (scale + (cell - mean) ** 2 / scale)
    finer = 0.01 if own < unit / 2 and size > 3 else 1.0  # a replication has no more digits than the others
    near = max(2 * misses.min(), min(own, unit)) * density * finer
    return float(min(1.0, max(np.nan_to_num(near, nan=1.0), 2 * tied / size)))


def _unit(values: Floats) -> float:
    """The place of the last digit that any of the values has."""
    exact = (np.round(values[:, None] * 10.0**_DIGITS) / 10.0**_DIGITS == values[:, None]).all(axis=0)
    tiny = float(np.abs(values).max()) * 1e-13
    return max(10.0 ** -_DIGITS[np.argmax(exact)], tiny) if exact.any() else tiny
