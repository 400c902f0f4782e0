"""Whether columns are systems. Systems give values of a like size, and measures seldom do."""

import re
from collections.abc import Sequence

import numpy as np

from rscore.readers.columns.contents import holds_results, is_text
from rscore.readers.common import words
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.questions import AmbiguousData, Way
from rscore.readers.common.table import Table

_ALIKE, _UNLIKE = np.log(4), np.log(20)
_MANY_ROWS = 10


def matrix_way(tables: Sequence[Table]) -> Way | None:
    """The reading with a file per measure, if the headings or the sizes of the values speak for it."""
    if any(table.layout or not table.names or words.SYSTEM.among(table.names) for table in tables):
        return None
    results = [_results(table) for table in tables]
    if len(set(map(len, results))) > 1 or len(results[0]) < 2:
        return None
    headings = [[table.names[c] for c in columns] for table, columns in zip(tables, results, strict=True)]
    numbered = all(len(words.numbered_columns(names)) == len(names) for names in headings)
    what = "file" if tables[0].files[0] is tables[0].files[0].whole else "sheet"
    when, options = f"each {what} is a measure, and each column a system", {"layout": "matrix"}
    if any(sorted(names) != sorted(headings[0]) for names in headings):
        return Way(when, options, sure=len({names[0] for names in headings}) == len(tables)) if numbered else None
    sizes = np.array([np.nan_to_num(np.abs(t.values[:, _results(t)])).mean(axis=0) for t in tables])
    if (sizes := sizes[:, (sizes > 0).all(axis=0) & np.isfinite(sizes).all(axis=0)]).shape[1] < 2:
        return None
    between_files, between_columns = (np.median(np.ptp(np.log(sizes), axis=axis)) for axis in (0, 1))
    if len(tables) == 1:
        (table,) = tables
        labelled = any(is_text(table, column) for column in range(table.width))
        runs = words.name_replications(headings[0]) or words.A_RESPONSE.among(headings[0])
        long = len(table) >= max(_MANY_ROWS, 2 * table.width)
        sure = numbered and long and between_columns < _ALIKE and not labelled and not runs
        return Way("each column is a system", options, sure=True) if sure else None
    if between_files < max(_ALIKE, 2 * between_columns) or words.share(headings[0], words.A_MEASURE) >= 0.5:
        return None
    pools = len({table.stem for table in tables}) < len(tables)  # sheets of one name, in several workbooks
    return Way(when, options, sure=bool(between_files > _UNLIKE and between_columns < _ALIKE) and not pools)


def scale_doubt(tables: Sequence[Table], dataset: Dataset) -> AmbiguousData | None:
    """Files that were taken for measures may be systems, if they are alike and their columns are not."""
    if dataset.layout not in ("matrix", "system-rows") or len(dataset.measures) < 2:
        return None
    unnamed = all(re.fullmatch(r"[VX]?\d+", name) for name in dataset.systems)  # as R and pandas head columns
    sizes = np.abs(dataset.means)
    sizes = np.log(sizes[((sizes > 0) & np.isfinite(sizes)).all(axis=1)])
    if not unnamed or words.A_MEASURE.among(dataset.measures) or not len(sizes):
        return None
    between_files, between_columns = (np.median(np.ptp(sizes, axis=axis)) for axis in (1, 0))
    unlike = between_columns > max(_ALIKE, 2 * between_files)
    long = max(len(dataset.systems), dataset.counts.max()) >= 2 * _MANY_ROWS and _follow_each_other(dataset)
    alike = between_files <= _ALIKE and (unlike or _all_alike(dataset) or dataset.counts.max() == 1)
    if not (alike or long):
        return None
    sure = bool(between_columns > _UNLIKE) and len(dataset.systems) < 2 * _MANY_ROWS and not long
    return tables[0].ask(
        "The files were taken for measures, but they may be systems.",
        Way("each file is a system, with a replication in each row", {"names": "{system}"}, sure=sure),
        Way("each file is a system, with a replication in each column", {"layout": "measure-rows"}),
        Way("each file is a measure", {"layout": dataset.layout}),
    )


def _all_alike(dataset: Dataset) -> bool:
    """Whether many systems differ no more than replications of one would."""
    if len(dataset.systems) < 2 * _MANY_ROWS or dataset.counts.min() < 2:
        return False
    spreads = np.nanvar(dataset.values, axis=0) / dataset.counts.mean()
    return bool((np.nanvar(dataset.means, axis=0) < 2 * spreads).all())


def _follow_each_other(dataset: Dataset) -> bool:
    """Whether the replications, or the systems' means, go on from one to the next as a time series does."""
    lines = (dataset.values[dataset.system == 0, 0], dataset.means[:, 0])
    return any(len(line) > _MANY_ROWS and np.nanvar(np.diff(line)) < np.nanvar(line) / 2 for line in lines)


def _results(table: Table) -> list[int]:
    return [c for c in range(table.width) if holds_results(table, c) and not words.is_replication(table.names[c])]
