"""A column per replication, with a row per measure or per system."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rscore.basics.arrays import Floats, Ints
from rscore.basics.errors import InputError
from rscore.readers.columns import keys
from rscore.readers.common import words
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table, distinct, first_repeat, label
from rscore.readers.finding.header import with_unique_names
from rscore.readers.layouts import filenames
from rscore.readers.layouts.batch import Batch, Reading, require_systems, side_by_side, without_padding


def read_measure_rows(tables: Sequence[Table], known: Dataset | None) -> Reading:
    systems, notes = filenames.system_names([table.files[0] for table in tables], known.systems if known else ())
    batches = []
    for system, table in zip(systems, tables, strict=True):
        table, labels, values, numbers = _read_rows(table)
        # Turned on its side, a repeated measure is a repeated column.
        cells = np.where(np.isnan(values.T), "", values.T.astype(object))
        kinds = np.full(cells.shape, Kind.NUMBER, dtype=np.uint8)
        turned = with_unique_names(
            replace(
                table,
                names=labels,
                cells=cells,
                values=values.T,
                kinds=kinds,
                lines=np.zeros(cells.shape, int),
            )
        )
        notes += turned.notes
        batch = Batch(table.name, (system,), turned.names, np.zeros(len(turned), int), numbers, turned.values)
        batches.append(without_padding(batch))
    return Reading("measure-rows", batches, notes)


def read_system_rows(tables: Sequence[Table], known: Dataset | None) -> Reading:
    rounds, notes = filenames.measure_rounds([table.files[0] for table in tables], known.measures if known else ())
    batches = []
    for files in rounds:
        parts = []
        for measure, position in files.items():
            table, labels, values, numbers = _read_rows(_without_last_summaries(tables[position], known))
            require_systems(len(labels))
            if not distinct(codes := table.labels(0)[0]):
                earlier, row = first_repeat(codes)
                raise InputError(f"{table.place(row, 0)}: '{labels[row]}' already has row {table.lines[earlier, 0]}.")
            notes += table.notes
            system = np.repeat(np.arange(len(labels)), values.shape[1])
            replication = None if numbers is None else np.tile(numbers, len(labels))
            parts.append(Batch(table.name, labels, (measure,), system, replication, values.reshape(-1, 1)))
        batches.append(without_padding(side_by_side(parts)))
    return Reading("system-rows", batches, notes)


def has_replication_columns(table: Table) -> bool:
    """Whether the header, after a first column of labels, numbers replications."""
    names = [name for name in table.names[1:] if name not in words.STATISTIC]
    if not words.name_replications(names) or words.is_replication(table.names[0]):
        return False
    labelled = table.names[0] in words.SYSTEM or bool((table.kinds[:, 0] == Kind.TEXT).all())
    return labelled or not names[0].isdecimal()


def _without_last_summaries(table: Table, known: Dataset | None) -> Table:
    while len(table) > 1 and (name := table.cells[-1, 0]) in words.STATISTIC:
        if known and name in known.systems:
            break
        table = table.rows(slice(-1)).noting(f"the row '{name}' is a summary, and is left out.")
    return table


def _read_rows(table: Table) -> tuple[Table, tuple[str, ...], Floats, Ints | None]:
    """The table from its labels on, the labels, their values, and the header's replication numbers."""
    used = np.flatnonzero((table.kinds != Kind.BLANK).any(axis=0))
    table = table.columns(range(used[0], used[-1] + 1))
    if (blank := table.kinds[:, 0] == Kind.BLANK).any():
        raise InputError(f"{table.place(int(np.argmax(blank)), 0)}: the row's name is missing.")
    summaries = [column for column in words.STATISTIC.among(table.names) if column]
    columns = [column for column in range(1, table.width) if column not in summaries]
    if not columns:
        raise keys.summary_only(table)
    table = table.noting(*(f"'{table.names[column]}' is a summary, and is left out." for column in summaries))
    numbers = None
    if has_replication_columns(table):
        digits = ["".join(filter(str.isdecimal, table.names[column])) for column in columns]
        numbers = np.array([int(number) for number in digits]) if max(map(len, digits)) <= 15 else None
    return table, tuple(label(cell) for cell in table.cells[:, 0]), table.numbers(columns), numbers
