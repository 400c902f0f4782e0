"""The columns that say whose row it is: the system's and the replication's."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rscore.basics.arrays import Floats, Ints
from rscore.basics.errors import InputError
from rscore.readers.common import words
from rscore.readers.common.codes import combine, counts_up, distinct, firsts, levels, occurrence, whole
from rscore.readers.common.inputs import ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.questions import OnlySummaries
from rscore.readers.common.table import Table, label


def system_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns that the user, or else their own names, give as the system."""
    if options.system:
        return list(dict.fromkeys(table.column(name, "system") for name in options.system))
    taken = _named(table, options)
    declared = [column for column in table.having("system") if column not in taken]
    by_parameters = table.parameters and (table.layout or not words.PLAIN_SYSTEM.among(table.names))
    if by_parameters or (table.having("system") and not table.from_path):
        return declared
    named = words.PLAIN_SYSTEM.among(table.names)[:1] or words.SYSTEM.among(table.names)
    taken.update(table.having("ignored"), table.having("replication"))
    if declared:  # by the paths; the files' own columns may divide those systems
        own = [c for c in (*words.SYSTEM.among(table.names), *range(table.width)) if c not in (*taken, *declared)]
        own = [c for c in own if table.names[c].removesuffix(" in file") in words.SYSTEM]
        return declared + [c for c in telling_apart(table, [*declared, *own]) if c not in declared]
    return telling_apart(table, [column for column in named if column not in taken])


def replication_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns that could number the replications, best first."""
    if options.replication is not None:
        return [table.column(options.replication, "replication")]
    return counter_columns(table, options)


def counter_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns named like a replication, a run or a seed, best first."""
    taken = _named(table, options)
    if declared := [column for column in table.having("replication") if column not in taken]:
        return declared
    named = [column for kind in words.REPLICATIONS for column in kind.among(table.names)]
    # "Replications" is a counter if it counts, and otherwise the size of a summary.
    named += [c for c in words.COUNT.among(table.names) if len(table.names[c]) > 1 and _counts(table, c)]
    return [column for column in named if column not in taken and table.names[column] not in table.outputs]


def _named(table: Table, options: ReadOptions) -> set[int | None]:
    return {words.find(name, table.names) for _, name in options.columns()}


def _counts(table: Table, column: int) -> bool:
    values = pd.unique(table.values[table.kinds[:, column] >= Kind.NUMBER, column])
    return len(values) > 1 and counts_up(values)


def telling_apart(table: Table, columns: Sequence[int]) -> list[int]:
    """Those of the columns that split the rows further than the ones before, or else the first."""
    chosen, groups = [], table.codes([])
    for column in columns if len(columns) > 1 else ():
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
        if (blank := table.kinds[:, column] == Kind.BLANK).any() and table.names[column] not in table.keyed:
            raise InputError(f"{table.place(int(np.argmax(blank)), column)}: the system's name is missing.")
    labels = {table.names[column]: table.labels(column) for column in columns}
    if len(columns) == 1 and table.names[columns[0]] not in table.keyed:
        return labels[table.names[columns[0]]]
    system = combine(*(codes for codes, _ in labels.values()))
    return system, [
        ", ".join(f"{key}={names[codes[row]]}" for key, (codes, names) in labels.items() if names[codes[row]])
        or "default"
        for row in firsts(system)
    ]


def numbering(table: Table, column: int) -> Floats:
    """A column's whole numbers, or those in labels that differ only in one, such as "Rep 7". NaN for other cells."""
    values, kinds = table.values[:, column], table.kinds[:, column]
    if kinds[0] != Kind.TEXT or (kinds >= Kind.NUMBER).any():
        return np.where(whole(values) & (kinds != Kind.FLAG), values, np.nan)
    codes, names = table.labels(column)
    parts = [re.fullmatch(r"(\D+)(\d{1,15})\]?", words.fold(name)) for name in names]
    numbers = [float(part[2]) if part and parts[0] and part[1] == parts[0][1] else np.nan for part in parts]
    return np.array(numbers)[codes]


def replication_numbers(table: Table, column: int) -> Ints:
    numbers = numbering(table, column)
    if (faulty := np.isnan(numbers)).any():
        if table.roles.get(table.names[column]) == "replication" and (table.kinds[:, column] != Kind.BLANK).all():
            return table.labels(column)[0] + 1  # names, which pair the systems' replications as numbers do
        row = int(np.argmax(faulty))
        raise table.ask(
            f"{table.place(row, column)}: {not_a_number(table, row, column)}. Correct it.",
            table.ignoring("the replications need no numbers", table.names[column]),
        )
    return numbers.astype(np.int64)


def not_a_number(table: Table, row: int, column: int) -> str:
    cell = label(table.cells[row, column])[:60]
    problem = f"'{cell}' is not a whole number of at most 15 digits" if cell else "it is empty"
    return f"expected a replication's number, but {problem}"


def usable_counters(table: Table, options: ReadOptions) -> list[int]:
    """The columns that are named like a counter and hold numbers, best first. A run's name may be any text."""
    columns = replication_columns(table, options)
    if options.replication is None and not table.having("replication"):
        columns = [c for c in columns if (table.kinds[:, c] >= Kind.NUMBER).any() or _labels_count(table, c)]
    return columns


def _labels_count(table: Table, column: int) -> bool:
    """Whether the labels are Rep 1, Rep 2, ..., with nothing else but summaries below them."""
    counted = ~np.isnan(numbering(table, column))
    others = pd.unique(table.cells[~counted, column])
    return bool(counted.any()) and not any(
        re.fullmatch(r"\D+\d+", label(c)) and not words.is_summary(c) for c in others
    )


def counting_column(table: Table, options: ReadOptions, system: Sequence[int]) -> int | None:
    """A first column of numbers that goes 1, 2, 3, ... in every system, whatever it is called. Summaries may follow."""
    numeric = [c for c in np.flatnonzero((table.kinds >= Kind.NUMBER).any(axis=0)) if c not in system]
    if len(numeric) < 2 or numeric[0] in _named(table, options) or table.outputs:
        return None
    values = table.values[:, numeric[0]]
    groups = table.codes(system) if system else table.file
    rows = np.isfinite(values)
    if rows.sum() < max(4, 3 * len(set(groups[rows]))) or values[rows][0] not in (0, 1):
        return None
    return int(numeric[0]) if (values[rows] == occurrence(groups[rows]) + values[rows][0]).all() else None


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
    return OnlySummaries(
        f"{table.name}, row {table.lines[0, 0]} on: it is a table of summaries, such as averages. "
        "Each replication's values are needed, because the guarantee rests on how they vary. "
        "Export a row per replication."
    )
