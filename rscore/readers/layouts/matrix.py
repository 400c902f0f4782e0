"""A file per measure, with a row per replication and a column per system."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rscore.basics.arrays import Floats
from rscore.basics.errors import InputError, listing
from rscore.readers.columns import keys
from rscore.readers.columns.arithmetic import SURE, chance, is_difference
from rscore.readers.columns.summaries import without_summary_rows
from rscore.readers.common import words
from rscore.readers.common.codes import counts_up, whole
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import Part, ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table, label
from rscore.readers.layouts import filenames
from rscore.readers.layouts.batch import Batch, Reading, require_systems, side_by_side, without_padding


def read_matrices(tables: Sequence[Table], options: ReadOptions, known: Dataset | None) -> Reading:
    if tables[0].from_path and "replication" not in tables[0].from_path:
        return _by_path(tables, options, known)
    if len(tables) == 1:
        tables = _one_for_each_measure(tables[0])
    rounds, notes = filenames.measure_rounds([table.files[0] for table in tables], known.measures if known else ())
    batches = []
    for files in rounds:
        matrices = _with_numeric_headers([tables[position] for position in files.values()], known)
        matrices = _without_own_prefixes(matrices)
        parts = []
        for measure, table in zip(files, matrices, strict=True):
            part, table = _read_matrix(table, measure, options, known)
            notes += table.notes
            parts.append(part)
        for part in parts[1:]:
            if set(part.systems) != set(parts[0].systems):
                odd = sorted(set(part.systems) ^ set(parts[0].systems))
                raise InputError(
                    f"{parts[0].source} and {part.source} must have a column for the same systems, "
                    f"but only one has {listing(odd, 100)}."
                )
        joined = side_by_side(parts)
        batches.append(without_padding(joined))
        if not known and len(batches) == 1 and (empty := set(joined.systems) - set(batches[0].systems)):
            notes.append(f"Left out, since their columns are empty: system {listing(sorted(empty))}.")
    return Reading("matrix", batches, notes)


def _by_path(tables: Sequence[Table], options: ReadOptions, known: Dataset | None) -> Reading:
    """A system is a column under one setting, which the path names. A workbook's sheets are the measures."""
    groups: dict[str, list[Table]] = {}
    for table in tables:
        said = [table.names.index(name) for name in table.from_path]
        file, rest = table.files[0], table.columns([column for column in range(table.width) if column not in said])
        measure = Part(file.name, b"", file.whole, "value" if file is file.whole else file.stem)
        rest = replace(rest, files=(measure,), from_path=(), outputs=())
        groups.setdefault(keys.system_names(table, said)[1][0], []).append(rest)
    readings = {setting: read_matrices(own, options, known) for setting, own in groups.items()}
    batches = [
        replace(batch, systems=tuple(f"{setting}, {name}" for name in batch.systems))
        for setting, reading in readings.items()
        for batch in reading.batches
    ]
    return Reading("matrix", batches, [note for reading in readings.values() for note in reading.notes])


def crossed_headings(names: Sequence[str]) -> dict[str, dict[str, str]]:
    """For headings such as cost_A, cost_B, wait_A and wait_B: each measure's headings, with their systems."""
    for pattern in (r"(?P<m>.+)[ _.-](?P<s>.+)", r"(?P<s>.+?)[ _.-](?P<m>.+)", r"(?P<s>.+)[ _.-](?P<m>.+)"):
        found: dict[str, dict[str, str]] = {}
        for name in names:
            if parts := re.fullmatch(pattern, name[:200]):
                found.setdefault(parts["m"], {})[name] = parts["s"]
        systems = {frozenset(own.values()) for own in found.values()}
        crossed = len(found) > 1 and len(systems) == 1 and sum(map(len, found.values())) == len(names) > len(found)
        if crossed and words.share(list(found), words.A_MEASURE) >= 0.5 and not words.A_MEASURE.among(systems.pop()):
            return found
    return {}


def _one_for_each_measure(table: Table) -> list[Table]:
    counters = [c for c, name in enumerate(table.names) if words.is_replication(name) or name in words.INDEX]
    crossed = crossed_headings([name for column, name in enumerate(table.names) if column not in counters])
    return [
        replace(
            table.columns([*counters, *map(table.names.index, own)]),
            names=(*(table.names[column] for column in counters), *own.values()),
            files=(Part(table.files[0].name, b"", table.files[0].whole, measure),),
        )
        for measure, own in crossed.items()
    ] or [table]


def _without_own_prefixes(tables: list[Table]) -> list[Table]:
    """Columns cost1, cost2 in one file and wait1, wait2 in the next are the systems 1 and 2."""
    columns = [words.numbered_columns(table.names) for table in tables]
    numbers = {tuple(re.findall(r"\d+", t.names[c])[-1] for c in own) for t, own in zip(tables, columns, strict=True)}
    if len(numbers) > 1 or not columns[0] or len({table.names for table in tables}) == 1:
        return tables
    (shared,) = numbers
    renamed = [dict(zip(own, shared, strict=True)) for own in columns]
    return [
        replace(table, names=tuple(new.get(column, name) for column, name in enumerate(table.names)))
        for table, new in zip(tables, renamed, strict=True)
    ]


def _read_matrix(table: Table, measure: str, options: ReadOptions, known: Dataset | None) -> tuple[Batch, Table]:
    numbers = None
    if table.names:
        options = replace(options, system=(), measures=())
        table = without_summary_rows(table, [], next(iter(_counters(table, options)), None), ())
        counters = _counters(table, options)
        numbered = counters and table.names[counters[0]] not in words.INDEX
        numbers = keys.replication_numbers(table, counters[0]) if numbered else None
        table, columns = _named_columns(table, counters)
        systems = [table.names[column] for column in columns]
    else:
        table, columns = _unnamed_columns(without_summary_rows(table, [], None, ()), known)
        systems = list(known.systems) if known else [str(number + 1) for number in range(len(columns))]
    if not columns:
        raise InputError(f"{table.name} has no column of values.")
    require_systems(len(columns))
    values = table.numbers(columns).T.reshape(-1, 1)
    system = np.repeat(np.arange(len(columns)), len(table))
    replication = None if numbers is None else np.tile(numbers, len(columns))
    lines = np.tile(table.lines[:, 0], len(columns))
    return Batch(table.name, tuple(systems), (measure,), system, replication, values, lines), table


def _counters(table: Table, options: ReadOptions) -> list[int]:
    counting = None if words.name_systems(table.names) else keys.counting_column(table, options, [])
    first = table.values[:, 0]
    if words.says_counter(table.names[0]) and whole(first).all() and len(set(first)) == len(first):
        counting = 0
    return keys.replication_columns(table, options) or ([] if counting is None else [counting])


def _named_columns(table: Table, counters: list[int]) -> tuple[Table, list[int]]:
    """The columns that are systems: not the row numbers, nor notes, means and differences after the last system."""
    index = [0] if table.names[0] in words.INDEX and whole(table.values[:, 0]).all() else []
    columns = [column for column in range(table.width) if column not in counters + index]

    def is_aside(column: int) -> bool:
        name, before = table.names[column], table.values[:, [c for c in columns if c < column]]
        if name in words.UNNAMED or (table.kinds[:, column] < Kind.NUMBER).all():
            return name in words.UNNAMED or bool((table.kinds[:, column] == Kind.TEXT).any())
        if words.is_summary(name):
            return chance(table.values[:, column], before.T, limits=True) < SURE
        return is_difference(table.values[:, column], before)

    while len(columns) > 1 and not all(table.names[c] in words.UNNAMED for c in columns) and is_aside(columns[-1]):
        table = table.noting(f"'{table.names[columns.pop()]}' is no system, and is left out.")
    return table, columns


def _unnamed_columns(table: Table, known: Dataset | None) -> tuple[Table, list[int]]:
    """The columns that are systems, where only their position says which."""
    used = np.flatnonzero((table.kinds != Kind.BLANK).any(axis=0))
    start, end = (0 if table.separator else int(used[0])), int(used[-1]) + 1  # a sheet may have a margin
    if known and end <= len(known.systems) <= table.width:
        return table, list(range(len(known.systems)))
    if end - start > 1 and _are_labels(table.values[:, start], table.values[:, start + 1 : end], counted=True):
        start += 1
        table = table.noting("the first column counts the rows, and is not read as a system.")
    if known and end - start != len(known.systems):
        raise InputError(
            f"{table.name} has {end - start:,} columns and no header, but there are {len(known.systems):,} "
            "systems. Keep an empty column for each system with no new replications, or use a plain file "
            "with a 'system' column."
        )
    if not known and table.separator and (table.widths == table.width).all() and table.width > end + 1:
        end = table.width  # one empty column is a trailing separator, but more are systems
    return table, list(range(start, end))


def _are_labels(line: Floats, rest: Floats, counted: bool = False) -> bool:
    """Whether a first row or column is too unlike the rest to be results."""
    if len(line) < 3 or not rest.size or not whole(line).all() or len(set(line)) < len(line):
        return False
    fractional = whole(rest).sum() <= 0.1 * np.isfinite(rest).sum()
    if counts_up(line):
        return bool(fractional or len(line) >= 6)
    return bool(fractional and not counted and len(rest) >= 3)


def _with_numeric_headers(tables: list[Table], known: Dataset | None) -> list[Table]:
    """Take a first row of numbers for the systems' names where it cannot be a replication."""
    bare = [table for table in tables if not table.names and len(table) > 1]
    if not bare:
        return tables
    top = bare[0].values[0]
    shared = all(np.array_equal(table.values[0], top) for table in bare)
    if not shared or not whole(top).all() or len(set(top)) < len(top):
        return tables
    names = tuple(label(cell) for cell in bare[0].cells[0])
    unlike = any(_are_labels(top, table.values[1:]) for table in bare)
    if known and set(names) <= set(known.systems):
        fractional = any(not whole(table.values[1:]).any() for table in bare)
        unlike |= len(names) < len(known.systems) and (fractional or len(bare) > 1)
    if len(bare) > 1 and len(top) > 1:  # different measures do not start with the very same values
        unlike |= len(top) > 3 or any(not whole(table.values[1:]).any() for table in bare)
    if not unlike:
        doubt = ["the first row is read as a replication, not as a header."] if counts_up(top) and len(top) > 1 else []
        return [table.noting(*doubt) for table in tables]
    note = "the first row is read as the systems' names, not as a replication."
    return [replace(t.rows(slice(1, None)), names=names).noting(note) if t in bare else t for t in tables]
