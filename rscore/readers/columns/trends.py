"""How results move within a run, which says whether their last value or their mean stands for it."""

import numpy as np

from rscore.basics.arrays import Floats, Ints
from rscore.readers.columns.contents import MANY, holds_results
from rscore.readers.common import words
from rscore.readers.common.codes import moves_within
from rscore.readers.common.statistics import Within
from rscore.readers.common.table import Table


def accumulates(table: Table, columns: list[int], runs: Ints) -> bool:
    """Whether each of the columns goes only one way within a run, as a running total or the best so far does."""
    moves = moves_within(table.values[:10_000, columns], runs[:10_000])
    rises, falls = (moves > 0).sum(axis=0), (moves < 0).sum(axis=0)
    return bool((np.minimum(rises, falls) == 0).all() and np.count_nonzero(rises + falls > 2 * MANY) > 1)


def fluctuates(table: Table, step: int) -> bool:
    """Whether most results of a long first run still go up and down at its end, so that its last step says little."""
    values = np.nan_to_num(_first_run(table, step)[1])
    values = values[:, np.ptp(values, axis=0) > 0]
    late = values[len(values) // 2 :]
    falls, rises = (np.maximum.accumulate(late) - late).max(axis=0), (late - np.minimum.accumulate(late)).max(axis=0)
    unsettled = np.minimum(falls, rises) > np.ptp(values, axis=0) / 5
    return len(values) >= MANY**2 and 2 * np.count_nonzero(unsettled) > values.shape[1]


def mean_but_for_totals(table: Table, step: int) -> Within:
    """The `within` that takes the mean over the steps, and the last value of any running total."""
    columns, values = _first_run(table, step)
    moves = np.diff(values, axis=0)
    totals = ~(moves < 0).any(axis=0) & ((moves > 0).sum(axis=0) >= MANY)
    means = {table.names[column]: "mean" for column, total in zip(columns, totals, strict=True) if not total}
    return means if totals.any() else "mean"


def _first_run(table: Table, step: int) -> tuple[list[int], Floats]:
    """The columns of results, and their values until the clock starts again."""
    size = int(np.argmax(np.append(np.diff(table.values[:, step]) <= 0, True))) + 1
    run = table.rows(slice(size))
    columns = [c for c in range(run.width) if c != step and holds_results(run, c) and not _says_whose(run, c)]
    return columns, run.values[:, columns]


def _says_whose(table: Table, column: int) -> bool:
    name = table.names[column]
    return name in table.from_path or name in words.SYSTEM or words.is_replication(name)
