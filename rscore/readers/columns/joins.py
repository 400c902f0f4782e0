"""Settings in one file and results in another, tied together by the run's number, as Repast writes them."""

from dataclasses import replace

import pandas as pd

from rscore.readers.common import words
from rscore.readers.common.codes import distinct, levels
from rscore.readers.common.table import Table


def with_settings_joined(tables: list[Table]) -> list[Table]:
    """Each table of results with its runs' settings, if the tables pair up so. Otherwise they stay as they are."""
    kinds: dict[tuple[str, ...], list[Table]] = {}
    for table in sorted(tables, key=lambda table: words.natural_order(table.files[0].path)):
        kinds.setdefault(table.names, []).append(table)
    if len(kinds) != 2 or len(set(map(len, kinds.values()))) > 1 or any(table.layout for table in tables):
        return tables
    shared = [name for name in set.intersection(*map(set, kinds)) if name not in words.INDEX]
    if len(shared) != 1 or not words.says_counter(run := shared[0]):
        return tables
    # Settings have a row for each run, and their values come again.
    settings, results = sorted(kinds.values(), key=lambda own: (len(own[0]), _variety(own[0])))
    if _variety(settings[0]) > 0.5:
        return tables
    joined = [_joined(own, table, run) for own, table in zip(settings, results, strict=True)]
    return [table for table in joined if table is not None] if None not in joined else tables


def _variety(table: Table) -> float:
    """The share of columns in which most rows have a value of their own, but for those that count."""
    columns = [c for c, name in enumerate(table.names) if name not in words.INDEX and not words.says_counter(name)]
    return sum(levels(table.codes([c])) > len(table) / 2 for c in columns) / max(len(columns), 1)


def _joined(settings: Table, results: Table, run: str) -> Table | None:
    own, theirs = settings.names.index(run), results.names.index(run)
    if not distinct(settings.codes([own])) or settings.widths.any():
        return None
    codes, numbers = results.labels(theirs)
    rows = pd.Index(settings.labels(own)[1]).get_indexer(pd.Index(numbers))[codes]
    if (rows < 0).any():
        return None
    columns = [column for column, name in enumerate(settings.names) if name not in results.names]
    names = [settings.names[column] for column in columns]
    table = results.with_columns(names, settings.cells[rows][:, columns])
    parameters = tuple(name for name in names if not words.says_counter(name) and name not in words.INDEX)
    return replace(table, parameters=parameters).noting(f"each '{run}' takes its settings from {settings.name}.")
