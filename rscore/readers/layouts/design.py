"""A design table: a row per system with its factors, given beside the replications."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from rscore.basics.errors import InputError, listing
from rscore.readers.columns import keys
from rscore.readers.common import words
from rscore.readers.common.codes import distinct, first_repeat
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.table import Table
from rscore.readers.layouts import wide
from rscore.readers.layouts.plain import factor_levels


def split_designs(tables: Sequence[Table], measures: Sequence[str]) -> tuple[list[Table], list[Table]]:
    """The tables of replications, and the design tables. The latter hold none of the others' results."""
    shaped = {table: column for table in tables if (column := _system_column(table, tables)) is not None}
    data = [table for table in tables if table not in shaped]
    if not data:
        return list(tables), []
    results = {words.fold(name) for table in data for name in (*table.names, table.stem)}
    results |= set(map(words.fold, measures))
    designs = [
        table
        for table, column in shaped.items()
        if not any(words.fold(n) in results for c, n in enumerate(table.names) if c != column and n not in words.INDEX)
    ]
    return [table for table in tables if table not in designs], designs


def _system_column(table: Table, tables: Sequence[Table]) -> int | None:
    """The column of a table with a row per system: by its own name, or by names that the other tables have."""
    if len(tables) == 1 or not table.names or any(map(words.is_replication, table.names)):
        return None
    if wide.replication_columns(table) or table.layout:
        return None
    column = next(iter(words.SYSTEM.among(table.names)), 0)
    if not distinct(table.codes([column])):
        return None
    if table.names[column] in words.SYSTEM:
        return column
    others = [other for other in tables if other is not table and other.names != table.names]
    names = {name for other in others for name in (other.stem, *other.names)}
    names |= {name for other in others for c in words.SYSTEM.among(other.names) for name in other.labels(c)[1]}
    return column if len(names.intersection(table.labels(column)[1])) > max(len(table) / 2, 1) else None


def _naming(table: Table, systems: Collection[str]) -> int:
    """The column that names the most of the systems; of several, the one that says so."""
    columns = [*words.SYSTEM.among(table.names), *range(table.width)]
    return max(columns, key=lambda column: len(set(map(words.fold, table.labels(column)[1])).intersection(systems)))


def with_design(dataset: Dataset, table: Table) -> Dataset:
    """The dataset with the table's other columns as factors."""
    if not table.names:
        raise InputError(f"{table.name} needs a header, such as system,beds,nurses, to be a table of designs.")
    table.require_whole_rows()
    system = _naming(table, set(map(words.fold, dataset.systems)))
    codes, names = keys.system_names(table, [system])
    if not distinct(codes):
        earlier, row = first_repeat(codes)
        raise InputError(
            f"{table.place(row, system)}: '{names[codes[row]]}' already has row {table.lines[earlier, 0]}. "
            "A table of designs has one row for each system."
        )
    rows = {words.fold(name): row for row, name in enumerate(names)} | {name: row for row, name in enumerate(names)}
    order = [rows.get(name, rows.get(words.fold(name))) for name in dataset.systems]
    if missing := [name for name, row in zip(dataset.systems, order, strict=True) if row is None]:
        raise InputError(
            f"{table.name} has one row per system, so it is read as a table of factors, but its column "
            f"'{table.names[system]}' lacks {listing(missing, 100)}. Name the systems as the other files do."
        )
    factors = {
        name: tuple(factor_levels(table, column)[[row for row in order if row is not None]])
        for column, name in enumerate(table.names)
        if column != system and name not in words.INDEX
    }
    if clash := [name for name in factors if words.find(name, dataset.measures) is not None]:
        raise InputError(f"{table.name}: '{clash[0]}' is a measure, so it cannot be a factor. Rename or remove it.")
    note = f"{table.name} has one row per system, so it gives the factors and no replications."
    return replace(dataset, factors={**dataset.factors, **factors}, notes=(*table.notes, note, *dataset.notes))
