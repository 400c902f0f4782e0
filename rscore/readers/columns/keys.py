"""The columns that say whose row it is: the system's and the replication's."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rscore.basics.arrays import Bools, Ints
from rscore.basics.errors import InputError
from rscore.readers.common import words
from rscore.readers.common.inputs import ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table, combine, counts_up, distinct, firsts, label, levels, occurrence, whole


def system_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns that the user, or else their own names, give as the system."""
    if options.system:
        return list(dict.fromkeys(table.column(name, "system") for name in options.system))
    if table.parameters:
        return []
    taken = _named(table, options)
    named = words.PLAIN_SYSTEM.among(table.names)[:1] or words.SYSTEM.among(table.names)
    return telling_apart(table, [column for column in named if column not in taken])


def replication_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns that could number the replications, best first."""
    if options.replication is not None:
        return [table.column(options.replication, "replication")]
    return counter_columns(table, options)


def counter_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns named like a replication, a run or a seed, best first."""
    taken = _named(table, options)
    named = [column for kind in words.REPLICATIONS for column in kind.among(table.names)]
    # "Replications" is a counter if it counts, and otherwise the size of a summary.
    named += [c for c in words.COUNT.among(table.names) if len(table.names[c]) > 1 and _counts(table, c)]
    return [column for column in named if column not in taken and table.names[column] not in table.outputs]


def _named(table: Table, options: ReadOptions) -> set[int | None]:
    names = (*options.system, *options.measures, *filter(None, [options.replication]))
    return {words.find(name, table.names) for name in names}


def _counts(table: Table, column: int) -> bool:
    values = pd.unique(table.values[:, column])
    return len(values) > 1 and counts_up(values)


def telling_apart(table: Table, columns: Sequence[int]) -> list[int]:
    """Those of the columns that split the rows further than the ones before, or else the first."""
    chosen, groups = [], table.codes([])
    for column in columns:
        if levels(finer := table.codes([column], groups)) > levels(groups):
            chosen.append(column)
            groups = finer
    return chosen or list(columns[:1])


def design_columns(table: Table, candidates: Iterable[int], groups: Ints, counter: int) -> list[int] | None:
    """The columns which, with `groups`, explain why the counter's values repeat.

    A parameter's every value is there from the counter's first value on, and comes again. A result's is not.
    """
    counts = table.codes([counter])
    values = np.nan_to_num(table.values[:, counter], nan=np.inf)
    opening = counts == counts[np.argmin(values)]
    chosen = []
    for column in candidates:
        finer = table.codes([column], groups)
        size = levels(finer)
        if size > levels(groups) and len(set(finer[opening])) == size == len(set(finer[~opening])):
            chosen.append(column)
            groups = finer
            if distinct(combine(groups, counts)):
                return chosen
    return None


def system_names(table: Table, columns: Sequence[int]) -> tuple[Ints, list[str]]:
    """Each row's system, and the systems' names: the value of one column, or `a=1, b=2`."""
    for column in columns:
        if (blank := table.kinds[:, column] == Kind.BLANK).any():
            raise InputError(f"{table.place(int(np.argmax(blank)), column)}: the system's name is missing.")
    labels = [table.labels(column) for column in columns]
    if len(columns) == 1:
        return labels[0]
    system = combine(*(codes for codes, _ in labels))
    return system, [
        ", ".join(f"{table.names[c]}={names[codes[row]]}" for c, (codes, names) in zip(columns, labels, strict=True))
        for row in firsts(system)
    ]


def replication_numbers(table: Table, column: int) -> Ints:
    """A column of whole numbers, or of labels that differ only in one, such as "Rep 7"."""
    values, kinds = table.values[:, column], table.kinds[:, column]
    if (kinds == Kind.TEXT).all():
        codes, names = table.labels(column)
        parts = [match for name in names if (match := re.fullmatch(r"(\D+)(\d{1,15})", name))]
        if len(parts) == len(names) and len({words.fold(part[1]) for part in parts}) == 1:
            return np.array([int(part[2]) for part in parts])[codes]
    if (faulty := ~whole(values) | (kinds == Kind.FLAG)).any():
        row = int(np.argmax(faulty))
        cell = label(table.cells[row, column])[:60]
        problem = f"'{cell}' is not a whole number of at most 15 digits" if cell else "it is empty"
        raise InputError(f"{table.place(row, column)}: expected the replication's number, but {problem}.")
    return values.astype(np.int64)


def without_summary_rows(table: Table, system: Sequence[int], counter: int | None, known: Sequence[str]) -> Table:
    """Leave out the totals and averages that tools write among the replications."""
    summary = np.zeros(len(table), bool)
    unnumbered = np.ones(len(table), bool) if counter is None else table.kinds[:, counter] < Kind.NUMBER
    for column in {0, *system} if counter is None else {0, *system, counter}:
        if not (table.kinds[:, column] == Kind.TEXT).any():
            continue
        codes, names = table.labels(column)
        named = np.array([name in words.STATISTIC and name not in known for name in names])[codes]
        if counter is not None:
            summary |= named & unnumbered
        # "Average" may be a system, but not once only, below others that have several rows.
        once = np.bincount(codes)[codes] == 1
        if not distinct(codes) or (table.kinds[:, column] >= Kind.NUMBER).any():
            strays = (
                unnumbered if counter is None else ~np.isin(table.values[:, counter], table.values[~named, counter])
            )
            summary |= np.logical_and.accumulate((named & once & strays)[::-1])[::-1]
    if counter is not None:
        summary |= _averages(table, system, table.kinds[:, counter] == Kind.BLANK, counter)
    if not summary.any():
        return table
    if summary.all():
        raise summary_only(table)
    first = table.lines[summary, 0][0]
    table = table.noting(f"{summary.sum():,} row(s) of totals or averages are left out, from row {first}.")
    return table.rows(~summary)


def _averages(table: Table, system: Sequence[int], blank: Bools, counter: int) -> Bools:
    """The rows with no replication number that hold their system's averages, as JaamSim writes."""
    found = np.zeros(len(table), bool)
    if not blank.any() or blank.all():
        return found
    groups = table.codes(system)
    results = [c for c in range(table.width) if c != counter and c not in system]
    values = table.values[:, results]
    counted = np.isfinite(values) & ~blank[:, None]
    totals, sizes = np.zeros((2, levels(groups), len(results)))
    with np.errstate(all="ignore"):
        np.add.at(totals, groups, np.where(counted, values, 0))
        np.add.at(sizes, groups, counted)
        means = (totals / sizes)[groups[blank]]
        compared = np.isfinite(means) & np.isfinite(values[blank])
        agree = np.isclose(values[blank], means, rtol=1e-3, atol=0)
    # JaamSim puts each average's confidence interval in a column that is empty on other rows.
    intervals = (np.isfinite(values[blank]) & ~counted.any(axis=0)).any(axis=1)
    last = occurrence(groups[::-1])[::-1] == 0
    found[blank] = last[blank] & (intervals | (compared.any(axis=1) & (agree | ~compared).all(axis=1)))
    return found


def with_merged_cells_filled(table: Table, system: Sequence[int], counter: int | None) -> Table:
    """Repeat a name that is written only where its replications start, as merged cells leave it."""
    for column in system:
        blank = table.kinds[:, column] == Kind.BLANK
        if counter is None or not blank.any() or blank[0]:
            continue
        numbers = table.values[:, counter]
        starts = numbers == numbers[0]
        alone = (table.kinds[:, system] == Kind.BLANK).all(axis=1)
        if (alone == ~starts).all() and (starts[1:] | (numbers[1:] > numbers[:-1])).all():
            above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(table))))
            arrays = {name: getattr(table, name).copy() for name in ("cells", "values", "kinds")}
            for array in arrays.values():
                array[:, column] = array[above, column]
            rest = [other for other in system if other != column]
            filled = replace(table, **arrays).noting(f"empty cells of '{table.names[column]}' take the name above.")
            return with_merged_cells_filled(filled, rest, counter)
    return table


def summary_only(table: Table) -> InputError:
    return InputError(
        f"{table.name}, row {table.lines[0, 0]} on: it holds only averages or other summaries. "
        "Each replication's values are needed, because the guarantee rests on how they vary. "
        "Export a row per replication."
    )
