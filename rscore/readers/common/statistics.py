"""The statistics that make one value of a run's many rows, as the `within` option names them."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from rscore.basics.arrays import Floats, Ints
from rscore.basics.errors import InputError

Within = str | Mapping[str, str | tuple[str, ...]]

_STATISTIC = re.compile(r"last|mean|sum|min|max|count|p(?:100|\d\d?(?:\.\d+)?)|above -?\d+(?:\.\d+)?(?:e[-+]?\d\d?)?")
_LONG_RUN = 1000  # rows
_WORDS = {"last": "last value", "min": "minimum", "max": "maximum"}


def checked(within: object) -> Within:
    """One statistic for every column, or a table from columns to one statistic or several."""
    if not isinstance(within, Mapping):
        return _statistic(within)
    table: dict[str, str | tuple[str, ...]] = {}
    for column, given in within.items():
        several = isinstance(given, list | tuple) and len(given) > 0
        table[str(column)] = tuple(dict.fromkeys(map(_statistic, given))) if several else _statistic(given)
    return table


def _statistic(given: object) -> str:
    word = " ".join(given.lower().split()) if isinstance(given, str) else ""
    if not _STATISTIC.fullmatch(word):
        raise InputError(
            f'within takes "last", "mean", "sum", "min", "max", "count", a percentile such as "p95" '
            f'or a count such as "above 10", not {given!r}.',
            "within",
        )
    return word


def measure_name(column: str, statistic: str) -> str:
    return f"{column}_{statistic.replace(' ', '_')}"


def in_words(statistic: str) -> str:
    return f"count {statistic}" if statistic.startswith("above") else _WORDS.get(statistic, statistic)


def of_series(name: str, series: Sequence[Floats], statistics: Sequence[str]) -> dict[str, Floats]:
    """Measures such as queue_mean, from a series of values for each run."""
    values, runs = np.concatenate(series), np.repeat(np.arange(len(series)), [len(each) for each in series])
    return {measure_name(name, how): of_runs(how, values, runs, len(series)) for how in statistics}


def of_runs(statistic: str, values: Floats, runs: Ints, count: int) -> Floats:
    """The statistic for each of `count` runs. Empty cells are skipped, and rows are in the order of their steps."""
    if not (filled := ~np.isnan(values)).all():
        values, runs = values[filled], runs[filled]
    sizes = np.bincount(runs, minlength=count).astype(float)
    if statistic == "count":
        return sizes
    if statistic.startswith("above"):
        return np.bincount(runs[values > float(statistic.split()[1])], minlength=count).astype(float)
    if statistic in ("mean", "sum"):
        totals = np.where(sizes > 0, np.bincount(runs, values, count), np.nan)
        return np.asarray(totals if statistic == "sum" else totals / np.maximum(sizes, 1), dtype=float)
    if statistic.startswith("p") and len(values) > _LONG_RUN * count and sizes.all():  # quicker than sorting each
        own = np.split(values[np.argsort(runs, kind="stable")], np.cumsum(sizes[:-1]).astype(int))
        return np.array([float(np.percentile(each, float(statistic[1:]))) for each in own])
    groups = pd.Series(values).groupby(runs)
    found = groups.quantile(float(statistic[1:]) / 100) if statistic.startswith("p") else groups.agg(statistic)
    return np.asarray(found.reindex(range(count)), dtype=np.float64)
