"""A column per replication, with a row per measure or per system."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rscore.basics.arrays import Floats, Ints
from rscore.basics.errors import InputError
from rscore.readers.columns import keys
from rscore.readers.columns.arithmetic import computed_tail
from rscore.readers.common import words
from rscore.readers.common.codes import distinct, first_repeat, levels, to_the_end, whole
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.origin import Origin
from rscore.readers.common.questions import quoted
from rscore.readers.common.table import Table, label
from rscore.readers.finding.header import with_unique_names
from rscore.readers.layouts import filenames
from rscore.readers.layouts.batch import Batch, Reading, require_systems, side_by_side, without_padding
from rscore.readers.layouts.plain import factor_levels
from rscore.readers.opening.arrays import is_array_file


def read_measure_rows(tables: Sequence[Table], options: ReadOptions, known: Dataset | None) -> Reading:
    systems, notes = filenames.system_names([table.files[0] for table in tables], known.systems if known else ())
    batches = []
    for system, table in zip(systems, tables, strict=True):
        table = _with_row_names(_trimmed(table, options))
        if (blank := table.kinds[:, 0] == Kind.BLANK).any():
            raise InputError(f"{table.place(int(np.argmax(blank)), 0)}: the row's name is missing.")
        table, values, numbers = _replications(table, _label_columns(table, options))
        # Turned on its side, a repeated measure is a repeated column.
        cells = np.where(np.isnan(values.T), "", values.T.astype(object))
        turned = replace(
            table,
            names=tuple(map(label, table.cells[:, 0])),
            cells=cells,
            values=values.T,
            kinds=np.full(cells.shape, Kind.NUMBER, dtype=np.uint8),
            lines=np.zeros(cells.shape, int),
            origin=Origin(),
        )
        turned = with_unique_names(turned)
        notes += turned.notes
        batch = Batch(table.name, (system,), turned.names, np.zeros(len(turned), int), numbers, turned.values)
        batches.append(without_padding(batch))
    return Reading("measure-rows", batches, notes)


def _with_row_names(table: Table) -> Table:
    """Rows that begin with a result go by their numbers."""
    first = table.values[:, 0]
    if table.names or np.isnan(first).any() or (len(table) > 1 and whole(first).all() and distinct(table.codes([0]))):
        return table
    names = np.array([[f"row {line}"] for line in table.lines[:, 0]], dtype=object)
    return replace(table.with_columns([""], names), names=()).columns([table.width, *range(table.width)])


def read_system_rows(tables: Sequence[Table], options: ReadOptions, known: Dataset | None) -> Reading:
    rounds, notes = filenames.measure_rounds([table.files[0] for table in tables], known.measures if known else ())
    batches = []
    for files in rounds:
        parts = []
        for measure, position in files.items():
            part, table = _read_systems(tables[position], measure, options, known)
            parts.append(part)
            notes += table.notes
        batches.append(without_padding(side_by_side(parts)))
    return Reading("system-rows", batches, notes)


def _read_systems(table: Table, measure: str, options: ReadOptions, known: Dataset | None) -> tuple[Batch, Table]:
    table = _trimmed(table, options)
    if is_array_file(table.files[0].whole):  # in a text file, a first column of numbers is the systems' setting
        table = _with_row_names(table)
    labels = _label_columns(table, options)
    names = table.names or ("",) * table.width
    settings = [c for c in labels if names[c] not in words.INDEX and not words.is_replication(names[c])] or labels
    naming = keys.system_columns(table, options) or settings
    table = _without_last_summaries(table, naming, known)
    table, values, numbers = _replications(table, labels)
    codes, systems = keys.system_names(replace(table, names=names), naming)
    require_systems(len(systems))
    factors = [c for c in settings if len(settings) > 1 or (names[c] not in words.INDEX and _is_numeric(table, c))]
    factors = [c for c in factors if names[c] and names[c] not in words.SYSTEM]
    if not distinct(codes):
        if not set(naming) <= set(factors):
            earlier, row = first_repeat(codes)
            place = table.place(row, naming[0])
            raise InputError(f"{place}: '{systems[codes[row]]}' already has row {table.lines[earlier, 0]}.")
        numbers, table = None, table.noting("rows with the same settings are read as one system.")
    size = values.shape[1]
    replication = None if numbers is None else np.tile(numbers, len(table))
    described = {names[column]: np.repeat(factor_levels(table, column), size) for column in factors}
    system = np.repeat(codes, size)
    return Batch(
        table.name, tuple(systems), (measure,), system, replication, values.reshape(-1, 1), None, described
    ), table


def replication_columns(table: Table) -> list[int]:
    """The columns whose headings number replications, as Rep 1 or y(1) do, after those that say whose they are."""
    columns = words.numbered_columns(table.names)
    names = [table.names[column] for column in columns]
    if not columns or not columns[0] or table.outputs:
        return []
    leading = [c for c in range(columns[0]) if table.names[c] not in words.INDEX] or [0]
    counters = [column for column in leading if words.is_replication(table.names[column])]
    leading = [column for column in leading if column not in counters]  # an experiment's runs may be its designs
    if not leading or not all(
        distinct(table.codes([column])) and distinct(table.codes(leading)) for column in counters
    ):
        return []
    if all(name in words.A_RESPONSE for name in names):  # y1 and y2 may as well be two measures
        rows = table.rows(table.kinds[:, leading[0]] != Kind.BLANK)
        settings = all(_is_setting(rows, column) for column in leading) and distinct(rows.codes(leading))
        return columns if settings and len(columns) > 2 else []
    labelled = any(table.names[c] in words.SYSTEM or not _is_numeric(table, c) for c in leading)
    bare = names[0].isdecimal() and not labelled and len(leading) == 1
    return columns if words.name_replications(names) and not bare else []


def _is_numeric(table: Table, column: int) -> bool:
    return bool((table.kinds[:, column] >= Kind.NUMBER).mean() > 0.5)


def _is_setting(table: Table, column: int) -> bool:
    """Whether a column has words or round numbers, or a few values again and again."""
    values = table.values[np.isfinite(table.values[:, column]), column]
    return bool(whole(np.clip(values, -1e12, 1e12) * 20).all()) or levels(table.codes([column])) <= len(table) / 2


def _trimmed(table: Table, options: ReadOptions) -> Table:
    """Without empty margins, remarks on lines of their own, and the rows to ignore."""
    used = np.flatnonzero((table.kinds != Kind.BLANK).any(axis=0))
    table = table.columns(range(used[0], used[-1] + 1))
    dropped = np.zeros(len(table), bool)
    if options.ignore:
        dropped[:] = [words.find(label(cell), options.ignore) is not None for cell in table.cells[:, 0]]
    remarks = to_the_end((table.kinds != Kind.BLANK).sum(axis=1) == 1)
    if remarks.any() and not remarks.all():
        dropped |= remarks
        table = table.noting(f"the rows from {table.lines[remarks, 0][0]} on have no values, and are left out.")
    if dropped.all():
        raise InputError(f"{table.name}: with those rows ignored, nothing is left.", "ignore")
    return table.rows(~dropped)


def _label_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns that say whose row it is: those before the replications, and those that the user named."""
    given = {table.column(name, key) for key, name in options.columns() if key in ("system", "factors")}
    numbered = words.numbered_columns(table.names)
    if numbered and numbered[0] and numbered[0] not in given:
        leading = numbered[0]
    else:
        worded = (table.kinds == Kind.TEXT).any(axis=0) & ~(table.kinds >= Kind.NUMBER).any(axis=0)
        leading = max(int(np.argmin(worded)), 0 if given else 1)
    summary = {c for c, name in enumerate(table.names) if c and name in words.STATISTIC}
    return sorted(given | set(range(leading)) - summary)


def _without_last_summaries(table: Table, naming: list[int], known: Dataset | None) -> Table:
    while len(table) > 1 and not words.is_summary(label(table.cells[0, naming[0]])):
        name = next((label(cell) for cell in table.cells[-1, : naming[-1] + 1] if cell != ""), "")
        says = words.is_summary(name) and not (known and name in known.systems)
        blank = (table.kinds[-1, naming] == Kind.BLANK).all()
        if not says and not (blank and computed_tail(np.delete(table.values, naming, axis=1))):
            break
        table = table.rows(slice(-1)).noting(f"row {table.lines[-1, 0]} is a summary, and is left out.")
    return table


def _replications(table: Table, labels: list[int]) -> tuple[Table, Floats, Ints | None]:
    """Each row's values, without the columns worked out from them, and the header's replication numbers."""
    table.require_whole_rows()
    rest = [column for column in range(table.width) if column not in labels]
    numbered = [column for column in words.numbered_columns(table.names) if column in rest]
    others = [c for c in rest if table.names and (words.is_summary(table.names[c]) or (numbered and c not in numbered))]
    columns = [column for column in rest if column not in others]
    if not columns:
        raise keys.summary_only(table)
    if others:
        table = table.noting(f"left out, since they hold no replication: {quoted(table.names[c] for c in others)}.")
    if not numbered and (tail := computed_tail(table.values[:, columns].T)):
        columns, table = columns[:-tail], table.noting(f"the last {tail} column(s) are summaries, and are left out.")
    numbers = [int("".join(filter(str.isdecimal, table.names[column]))) for column in numbered]
    counts = numbered == columns and (replication_columns(table) or not table.names[columns[0]].isdecimal())
    return table, table.numbers(columns), np.array(numbers) if counts else None
