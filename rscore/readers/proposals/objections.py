"""What a table's structure has against a reading by its headings."""

import numpy as np
import pandas as pd
from scipy import stats

from rscore.basics.arrays import Floats, Ints
from rscore.readers.columns import keys
from rscore.readers.columns.contents import (
    MANY,
    follows_things,
    holds_results,
    is_text,
    may_name_measures,
    names_things,
)
from rscore.readers.columns.structure import find_key, usual_size
from rscore.readers.common import words
from rscore.readers.common.codes import constant_within, counts_up, distinct, levels, moves_within, whole
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import ReadOptions
from rscore.readers.common.questions import AmbiguousData
from rscore.readers.common.table import Table

_BEYOND_DOUBT = 6**2  # a rank correlation of six standard errors
_UNEVEN = 20  # times as many rows for one system as for another
_BY_CHANCE = 1e-6


def log_doubt(table: Table, options: ReadOptions) -> AmbiguousData | None:
    """Numbered runs with a row for each of many things. Told from the first rows, as reading them all takes long."""
    counters = keys.replication_columns(table, options)
    if not counters or options.within or options.step or options.layout or table.layout or len(table) < MANY**2:
        return None
    top = table.rows(slice(MANY))
    if levels(top.codes([*keys.system_columns(top, options), *counters])) > 1 or words.STEP.among(table.names):
        return None
    given = {name for _, name in options.columns()}
    for column, name in enumerate(table.names):
        if name not in given and names_things(top, column) and distinct(top.codes([column])):
            return table.ask(f"{table.name}: '{name}' seems to count the rows within each run.", field="within")
    return None


def key_doubt(table: Table, options: ReadOptions, dataset: Dataset) -> AmbiguousData | None:
    """Why the rows that were taken for replications, or the columns taken for the system, may be something else."""
    if options.layout or options.replication or table.layout:
        return None
    roles = {column: dataset.roles.get(name) for column, name in enumerate(table.names)}
    counter = next((column for column, role in roles.items() if role == "replication"), None)
    system = [column for column, role in roles.items() if role == "system"]
    if system and not options.names and not options.system and _files_differ(table, table.codes(system), roles):
        return table.ask("The files have the same systems, but their results differ beyond chance.", field="names")
    if counter is None or not words.says_counter(table.names[counter]):
        cause = _doubt_on_rows(table, options, system, counter is not None)
    else:
        cause = None if options.system or len(system) < 2 else _doubt_on_system(table, options, system)
    if not (cause or options.system or options.measures):
        cause = _doubt_on_measures(table, options, system, [c for c, role in roles.items() if role == "measure"])
    return table.ask(f"{table.name}: {cause}", field="layout") if cause else None


def things_doubt(table: Table, options: ReadOptions, dataset: Dataset) -> AmbiguousData | None:
    """In a log that follows each car from step to step, the cars divide the rows just as a setting would."""
    if options.system or table.layout or not (dataset.logged or dataset.layout == "long"):
        return None
    for column, name in enumerate(table.names):
        if dataset.roles.get(name) != "system" or not follows_things(table, column):
            continue
        if dataset.logged or (is_text(table, column) and np.isfinite(keys.numbering(table, column)).all()):
            return table.ask(f"{table.name}: '{name}' seems to name the things within each run.", field="system")
    return None


def _doubt_on_system(table: Table, options: ReadOptions, system: list[int]) -> str | None:
    if counters := [table.names[c] for c in system if _counts_runs(table, c)]:
        return f"'{counters[0]}' seems to number replications."
    inner = find_key(table, options).inner
    if inner is not None and inner in system and (name := table.names[inner]) not in (*table.from_path, *_named(table)):
        # A few values under a name such as layout_id may well be systems.
        any_id = words.says_thing(name) and name not in words.THING
        if (names_things(table, inner) and not any_id) or levels(table.codes([inner])) >= MANY:
            return f"'{name}' seems to count the rows within each run."
    metrics = [column for column in system if may_name_measures(table, column)]
    if metrics and (table.from_path or any(map(words.says_value, table.names))):
        return f"'{table.names[metrics[0]]}' seems to name the measure."
    return None


def _doubt_on_measures(table: Table, options: ReadOptions, system: list[int], measures: list[int]) -> str | None:
    """The runs' numbers may go on through a setting's values, so that they do not give it away by repeating."""
    groups = table.codes(system) if system else table.file
    for column in in_blocks(table, measures, groups) if len(table) > 2 * MANY else ():
        if column in find_key(table, options).columns and table.names[column] not in table.outputs:
            return f"the rows go up through a few values of '{table.names[column]}', so it may be a setting."
    return None


def in_blocks(table: Table, columns: list[int], groups: Ints) -> list[int]:
    """The columns that go up within each group, and mostly stay at a value for several rows."""
    moves = moves_within(table.values[:, columns], groups)
    rises = (moves > 0).sum(axis=0)
    found = (moves >= 0).all(axis=0) & (levels(groups) <= rises) & (rises <= len(moves) / 2)
    return [column for column, each in zip(columns, found, strict=True) if each]


def _counts_runs(table: Table, column: int) -> bool:
    name = table.names[column]
    return words.says_counter(name) and name not in table.from_path and levels(table.codes([column])) >= MANY


def _named(table: Table) -> list[str]:
    return [name for name in table.names if name in words.SYSTEM]


def _doubt_on_rows(table: Table, options: ReadOptions, system: list[int], counted: bool) -> str | None:
    groups = table.codes(system) if system else table.file
    for column in (c for c in range(table.width) if c not in system and table.names[c] not in options.measures):
        name = table.names[column]
        if names_things(table, column) and (
            distinct(table.codes([column], groups)) or levels(table.codes([column])) >= MANY
        ):
            return (
                f"the rows are named by '{name}', so they may be the things in one run. "
                "Those depend on each other, and are no replications."
            )
        if is_text(table, column) and words.says_measure(name) and 1 < levels(table.codes([column])) < len(table):
            return f"'{name}' seems to name the measure."
        if (table.from_path or table.parameters) and not counted and _names_each_row(table, column, groups):
            return f"every system has one row for each '{name}', so it may be a setting, with no replications."
        repeats = not counted and words.says_counter(name) and levels(table.codes([column], groups)) <= len(table) / 2
        if repeats and column in find_key(table, options).counters:
            return f"'{name}' seems to number runs that have several rows each."
    guessed = bool(system) and not (options.system or counted or table.from_path or _named(table))
    if guessed and (sizes := np.bincount(groups)).max() > _UNEVEN * sizes.min() and not usual_size(groups):
        return f"'{table.names[system[-1]]}' divides the rows so unevenly that it may be a result."
    results = [c for c in range(table.width) if c not in system and holds_results(table, c)]
    for column in (c for c in results if table.names[c] not in options.measures and _is_swept(table, c, groups)):
        name, others = table.names[column], [c for c in results if c != column]
        if words.says_counter(name) or not others:
            continue
        if not counts_up(np.unique(table.values[:, column])):
            return f"every system has the same values of '{name}', so it may be a setting or a clock."
        fewest = MANY if name in words.A_COUNTER else 4
        if levels(table.codes([column])) >= fewest and _drift(table, column, others, groups):
            return f"the results follow '{name}', so it may be a setting or a clock, with no replications."
    return None


def _names_each_row(table: Table, column: int, groups: Ints) -> bool:
    """Whether every group has the same words, each once, and they do not number runs as "Day 3" may."""
    if not is_text(table, column) or np.isfinite(keys.numbering(table, column)).any() or levels(groups) == 1:
        return False
    return distinct(table.codes([column], groups)) and levels(table.codes([column])) * levels(groups) == len(table)


def _is_swept(table: Table, column: int, groups: Ints) -> bool:
    """Whether every system goes up through the same values of a column, as chance would not have it."""
    top = table.values[groups == groups[0], column][:MANY]
    if len(top) < 3 or not (np.diff(top) > 0).all():
        return False
    rises = moves_within(table.values[:, column], groups) > 0
    shared = levels(groups) > 1 and levels(table.codes([column])) * levels(groups) <= 1.2 * len(table)
    # Under common random numbers, systems share results such as the number of arrivals, and a few may happen to rise.
    planned = len(top) > 6 or np.allclose(np.diff(top), top[1] - top[0]) or all(float(f"{x:.2g}") == x for x in top)
    leads = column == 0 and len(top) > 3
    return bool(
        rises.all() and shared and planned and (len(top) > 4 or not whole(top).all() or _is_round(top) or leads)
    )


def _is_round(values: Floats) -> bool:
    return counts_up(values) or bool((values % 5 == 0).all())


def _ranks(table: Table, columns: list[int], groups: Ints) -> Floats:
    """Within each group, and centred on 0."""
    frame = pd.DataFrame(table.values[:, columns]).groupby(groups).rank(pct=True)
    return np.nan_to_num((frame - frame.groupby(groups).transform("mean")).to_numpy())


def _files_differ(table: Table, groups: Ints, roles: dict[int, str | None]) -> bool:
    if len(table.files) == 1 or constant_within(table.file, groups):
        return False
    return depend_on(table, [column for column, role in roles.items() if role == "measure"], table.file, groups)


def depend_on(table: Table, results: list[int], codes: Ints, groups: Ints) -> bool:
    """Whether half the results or more differ with the codes, by Kruskal and Wallis's test within the groups."""
    ranks = _ranks(table, results, groups)
    ranks, sizes = ranks[:, ranks.any(axis=0)], np.bincount(codes)
    scores = [(np.bincount(codes, own) ** 2 / sizes).sum() / own.var() for own in ranks.T]
    return bool(scores) and bool(np.mean(stats.chi2.sf(scores, len(sizes) - 1) < _BY_CHANCE) >= 0.5)


def _drift(table: Table, column: int, results: list[int], groups: Ints) -> bool:
    """Whether, within the groups, a result goes with a column or the rows follow each other."""
    own, *ranks = _ranks(table, [column, *results], groups).T
    freedom = len(table) - levels(groups)
    follows = any(_correlated(own, sign * each, freedom) for each in ranks for sign in (1, -1))
    return follows or follow_each_other(table, results, groups)


def follow_each_other(table: Table, results: list[int], groups: Ints) -> bool:
    """Whether most results go on from one row of a group to the next."""
    order = np.argsort(groups, kind="stable")
    follows = np.diff(groups[order]) == 0
    ranks = [each for each in _ranks(table, results, groups)[order].T if each.any()]
    if len(table) < MANY * levels(groups):
        return False
    return 2 * sum(_correlated(each[1:][follows], each[:-1][follows], follows.sum()) for each in ranks) > len(ranks)


def _correlated(first: Floats, second: Floats, freedom: int) -> bool:
    """Only positively: the ranks within a short group are a little opposed to each other anyway."""
    with np.errstate(all="ignore"):
        squared = max(np.nan_to_num(np.corrcoef(first, second)[0, 1]), 0) ** 2
    return bool(squared * freedom > _BEYOND_DOUBT * (1 - squared))
