"""A design table: a row per system with its factors, given beside the replications."""

from collections.abc import Sequence
from dataclasses import replace

from rscore.basics.errors import InputError, listing
from rscore.readers.common import words
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.table import Table, distinct
from rscore.readers.layouts import wide
from rscore.readers.layouts.plain import factor_levels


def split_designs(tables: Sequence[Table], measures: Sequence[str]) -> tuple[list[Table], list[Table]]:
    """The tables of replications, and the design tables. The latter hold none of the others' results."""
    shaped = [table for table in tables if _has_a_row_per_system(table)]
    data = [table for table in tables if table not in shaped]
    if not data:
        return list(tables), []
    results = {words.fold(name) for table in data for name in (*table.names, table.stem)}
    results |= set(map(words.fold, measures))
    designs = [
        table
        for table in shaped
        if not any(words.fold(name) in results for name in table.names if name not in words.SYSTEM)
    ]
    return [table for table in tables if table not in designs], designs


def _has_a_row_per_system(table: Table) -> bool:
    named = words.SYSTEM.among(table.names)
    if not named or any(map(words.is_replication, table.names)) or wide.has_replication_columns(table):
        return False
    return distinct(table.codes(named[:1]))


def with_design(dataset: Dataset, table: Table) -> Dataset:
    system = words.SYSTEM.among(table.names)[0]
    rows = {name: row for row, name in enumerate(table.labels(system)[1])}
    note = f"{table.name} has one row per system, so it gives the factors and no replications."
    if missing := [name for name in dataset.systems if name not in rows]:
        raise InputError(
            f"{table.name} has one row per system, so it is read as a table of factors, but its column "
            f"'{table.names[system]}' lacks {listing(missing)}. Name the systems as the other files do."
        )
    order = [rows[name] for name in dataset.systems]
    factors = {
        name: tuple(factor_levels(table, column)[order])
        for column, name in enumerate(table.names)
        if column != system and name not in words.INDEX
    }
    return replace(dataset, factors={**dataset.factors, **factors}, notes=(*table.notes, note, *dataset.notes))
