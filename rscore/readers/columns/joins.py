"""Settings in one file and results in another, tied together by the run's number, as Repast writes them."""

from dataclasses import replace

import pandas as pd

from rscore.readers.columns import keys
from rscore.readers.common import words
from rscore.readers.common.table import Table


def with_settings_joined(tables: list[Table]) -> list[Table]:
    """Each table of results with its runs' settings, if the tables pair up so. Otherwise they stay as they are."""
    kinds: dict[tuple[str, ...], list[Table]] = {}
    for table in sorted(tables, key=lambda table: words.natural_order(table.files[0].path)):
        kinds.setdefault(table.names, []).append(table)
    if len(kinds) != 2 or len(set(map(len, kinds.values()))) > 1 or any(table.layout for table in tables):
        return tables
    first, second = kinds
    own = set(words.lacking(first, second))
    shared = [name for name in first if name not in own and name not in words.INDEX]
    counters = list(filter(words.says_counter, shared))
    if len(counters) != 1 or len(shared) > max(1, min(map(len, kinds)) / 3):  # results may echo a few settings
        return tables
    results, settings = sorted(kinds.values(), key=lambda own: _says_settings(own[0]))
    if _says_settings(results[0]) or not _says_settings(settings[0]):
        return tables
    joined = [_joined(own, table, counters[0]) for own, table in zip(settings, results, strict=True)]
    return [table for table in joined if table is not None] if None not in joined else tables


def _says_settings(table: Table) -> bool:
    """Only its name can say so, since results of few values look just like settings."""
    return bool(words.SETTINGS.among(words.parts(table.stem)))


def _joined(settings: Table, results: Table, run: str) -> Table | None:
    own, theirs = (table.column(run, "paths") for table in (settings, results))
    numbers = pd.Index(keys.numbering(settings, own))
    if not numbers.is_unique or numbers.hasnans or settings.widths.any():
        return None
    rows = numbers.get_indexer(pd.Index(keys.numbering(results, theirs)))
    if (rows < 0).any():
        return None
    columns = [column for column, name in enumerate(settings.names) if words.find(name, results.names) is None]
    names = [settings.names[column] for column in columns]
    table = results.with_columns(names, settings.cells[rows][:, columns])
    parameters = tuple(name for name in names if not words.says_counter(name) and name not in words.INDEX)
    return replace(table, parameters=parameters).noting(f"each '{run}' takes its settings from {settings.name}.")
