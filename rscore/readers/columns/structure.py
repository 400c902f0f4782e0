"""The key of a table: the columns that together identify its rows, found by how they divide them."""

from dataclasses import dataclass

import numpy as np

from rscore.basics.arrays import Ints
from rscore.readers.columns import keys
from rscore.readers.columns.contents import MANY, is_text, may_identify, names_things, says_when_written
from rscore.readers.common import words
from rscore.readers.common.codes import combine, constant_within, distinct, firsts, levels, moves_within, occurrence
from rscore.readers.common.inputs import ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table

_USUAL = 0.75  # the share of groups that must be of one size; runs fail, and some systems get more


@dataclass(frozen=True)
class Key:
    """Positions of columns.

    Attributes:
        columns: those that divide the rows regularly, in the table's order.
        complete: whether they tell every row from every other.
        counters: those that may number the replications, best first; `named`, whether the best one's name says so.
        inner: the one that may count the steps or things within a run.
    """

    columns: list[int]
    complete: bool
    counters: list[int]
    named: bool
    inner: int | None


def find_key(table: Table, options: ReadOptions) -> Key:
    system = keys.system_columns(table, options)
    given = {words.find(name, table.names) for name in (*options.measures, *table.outputs)}
    free = [c for c in range(table.width) if c not in given and c not in system and table.names[c] not in words.INDEX]
    free = [c for c in free if table.roles.get(table.names[c]) != "ignored" and may_identify(table, c)]
    named = [c for c in keys.replication_columns(table, options) if c in free]
    named = [
        c for c in named if options.replication or table.names[c] in table.from_path or levels(table.codes([c])) > 1
    ]
    named += [c for c in free if c not in named and _says_runs(table, c) and _is_numbered(table, c)]
    inner = next((c for c in named if len(named) > 1 and _counts_steps(table, c, [*system, *named])), None)
    named = [column for column in named if column != inner]
    runs = table.codes([*system, *named], table.file)
    if inner is None:
        inner = _named_inner(table, [c for c in free if c not in named], options, runs)
    stretches = _stretches(table, runs, inner) if named or inner is not None else np.arange(len(table))

    if inner is not None and (named or table.names[inner] in words.CLOCK):
        # What changes from step to step is a result, as a running total is, unless rows differ in nothing else.
        whole_runs = runs if distinct(table.codes([inner], runs)) else stretches
        if whole_runs is runs or distinct(table.codes([inner], stretches)):
            free = [column for column in free if table.is_steady(column, whole_runs)]

    columns, groups = list(system), table.codes(system)
    candidates = [c for c in free if c not in named and c != inner] + named[:1]
    waiting = sorted(candidates, key=lambda c: (levels(table.codes([c])), c in named, not is_text(table, c)))
    # The coarsest comes first. One that was irregular may be regular within the groups of a later one.
    while (column := _next_regular(table, waiting, named, groups, stretches)) is not None:
        columns.append(column)
        waiting.remove(column)
        groups = table.codes([column], groups)
    for column in (*named[:1], *([] if inner is None else [inner])):
        if column not in columns:
            columns.append(column)
            groups = table.codes([column], groups)
    if named and inner is None and not distinct(groups):  # a setting is there from the first replication on
        others = [column for column in candidates if column not in columns and column not in named]
        rest = [column for column in columns if column != named[0]]
        columns += keys.design_columns(table, others, table.codes(rest), named[0]) or []
        groups = table.codes(columns)
    counting = [c for c in columns if c not in (*system, *named, inner) and _counts(table, c)]
    counting.sort(key=lambda column: _changes(table.codes([column])))
    if inner is None and (len(counting) > 1 or (named and counting)) and _rises_by_row(table, counting[-1]):
        inner = counting[-1]
    elif inner is None and named and (regular := [c for c in columns if c not in system and _ticks_evenly(table, c)]):
        inner = regular[-1]
    elif inner is not None and _counts(table, inner) and names_things(table, inner):
        counting += [inner] * (table.names[inner] not in words.THING)  # what has an ID may as well be a run
    complete = distinct(groups) or (not system and distinct(combine(groups, table.file)))
    return Key(sorted(columns), complete, named[:1] or counting[::-1], bool(named), inner)


def leading_settings(table: Table, options: ReadOptions) -> list[int]:
    """Programs write a run's settings before its results: the most first columns that leave groups of one size."""
    found: list[int] = []
    # What is called a scenario may be the random instance of one run.
    columns = [c for c in keys.system_columns(table, options) if levels(table.codes([c])) <= len(table) / 3]
    groups = table.codes(columns)
    for column, name in enumerate(table.names):
        if name in words.INDEX or says_when_written(table, column):
            continue
        if not may_identify(table, column) or words.says_counter(name):
            break
        if levels(finer := table.codes([column], groups)) > levels(groups):
            columns, groups = [*columns, column], finer
            if usual_size(groups) > 2:
                found = sorted(columns)
        if levels(groups) > len(table) / 2:
            break
    return found


def usual_size(groups: Ints) -> int:
    """The number of rows that most groups have, or 0 if they have none in common."""
    shares = np.bincount(np.bincount(groups)) / levels(groups)
    return int(np.argmax(shares)) if shares.max() >= _USUAL else 0


def settings_of_runs(table: Table, options: ReadOptions) -> list[int]:
    """The columns that tell runs apart in a log: they are of its key, and stay the same from row to row."""
    known = {*keys.system_columns(table, options), *keys.replication_columns(table, options)}
    others = [c for c in range(table.width) if c not in known]
    top = table.cells[:1000]
    if not any(np.count_nonzero(top[1:, c] != top[:-1, c]) < len(top) / 2 for c in others):
        return []
    key = find_key(table, options)
    return [c for c in key.columns if c != key.inner and _changes(table.codes([c])) < len(table) / 2]


def restarts(table: Table) -> Ints | None:
    """Each row's run, where nothing numbers the runs but the rows' numbers start again, as after pd.concat."""
    for column, name in enumerate(table.names):
        if name in words.INDEX or words.says_thing(name):
            values = table.values[:, column]
            starts = np.append(True, values[1:] == values[0])
            counts = values[0] in (0, 1) and bool((starts[1:] | (np.diff(values) == 1)).all())
            if counts and len(table.files) < starts.sum() <= len(table) / 3:
                return np.cumsum(starts)
    return None


def _counts_steps(table: Table, column: int, known: list[int]) -> bool:
    """Whether a column called "iteration" goes on within the runs that another column numbers."""
    if table.names[column] not in words.ITERATION:
        return False
    return not table.is_steady(column, table.codes([c for c in known if c != column], table.file))


def _named_inner(table: Table, columns: list[int], options: ReadOptions, runs: Ints) -> int | None:
    if options.step:
        return table.column(options.step, "step")
    if distinct(runs):
        return None
    clocks = [c for c in columns if words.says_clock(table.names[c]) and _rises_by_row(table, c, runs)]
    shared = [c for c in clocks if levels(table.codes([c])) <= len(table) / 2]
    things = [c for c in columns if names_things(table, c) and _changes(table.codes([c])) >= len(table) / 2]
    return next(iter([c for c in shared if table.names[c] in words.STEP] + things + shared + clocks), None)


def _rises_by_row(table: Table, column: int, runs: Ints | None = None) -> bool:
    """Whether a column goes up from row to row, but for where it starts again."""
    values = table.codes([column]).astype(float) if is_text(table, column) else table.values[:, column]
    moves = np.diff(values if runs is None else values[np.argsort(runs, kind="stable")])
    if runs is None:
        return bool(np.count_nonzero(moves > 0) >= len(moves) / 2)
    return bool(np.count_nonzero(moves > 0) > 3 * (np.count_nonzero(moves < 0) - levels(runs) + 1) and moves.any())


def _stretches(table: Table, runs: Ints, inner: int | None) -> Ints:
    """Number the stretches of rows that look like one run each."""
    starts = np.diff(runs) != 0
    if inner is not None and table.names[inner] in words.CLOCK:
        starts |= np.diff(table.values[:, inner]) < 0
    return np.append(0, np.cumsum(starts))


def _next_regular(table: Table, columns: list[int], named: list[int], groups: Ints, stretches: Ints) -> int | None:
    for column in columns if not distinct(groups) else ():
        finer = table.codes([column], groups)
        if levels(finer) > levels(groups) and (column in named or _is_regular(table, column, groups, finer, stretches)):
            return column
    return None


def _is_regular(table: Table, column: int, groups: Ints, finer: Ints, stretches: Ints) -> bool:
    """Whether a column divides the groups as a setting or a counter does, and a result would not."""
    codes, sizes = table.codes([column]), np.bincount(finer)
    if np.mean(sizes == 1) > 0.5:  # the last of the key: it counts, or its values come again in other groups
        crossed = levels(groups) > 1 and levels(finer) >= _USUAL * levels(groups) * levels(codes)
        nested = is_text(table, column) and levels(codes) <= len(table) / 4
        return distinct(finer) and (crossed or nested or _counts_in(table, column, groups))
    is_log = 1 < levels(stretches) <= len(table) / 2
    if is_log and constant_within(codes, stretches):  # runs may differ in length, so each counts once
        sizes = np.bincount(finer[firsts(stretches)])
        if is_text(table, column):
            return True
    elif is_text(table, column) and not is_log:
        return True
    if len(sizes) >= MANY and sizes.min() == sizes.max() > 4 and np.ptp(np.bincount(groups)) > 0:
        return True  # no result would make uneven groups even
    if not is_log and _splits_off_strays(groups, finer):
        return False
    order = np.argsort(groups, kind="stable")
    in_blocks = sizes.min() > 1 and _changes(finer[order]) + 1 == levels(finer)
    in_turns = len(table) > MANY and sizes.min() > 1 and not is_log and _in_turns(finer[order], groups[order])
    # Common random numbers repeat a result's pattern in every group, so a short pattern proves little.
    long = len(table) >= 2 * MANY * levels(groups)
    if set(np.unique(table.values[firsts(codes), column])) <= {0, 1}:
        return bool((in_blocks and sizes.min() > 2) or (in_turns and long))
    usual = int(np.argmax(np.bincount(sizes)))
    even = np.mean(sizes == usual) >= _USUAL and (usual > 1 or _counts(table, column))
    exactly = in_turns or (sizes == usual).all()
    if in_blocks or (exactly and long) or (even and usual == 1):
        return True
    return bool(in_turns or even) and all(may_identify(table, before) for before in range(column))


def _splits_off_strays(groups: Ints, finer: Ints) -> bool:
    """A setting that only some systems have gives each value as many rows as the others get. A rare result does not."""
    sizes, parents = np.bincount(finer), groups[firsts(finer)]
    undivided = np.bincount(parents)[parents] == 1
    return bool(undivided.mean() > 0.5 and sizes[~undivided].min() <= np.median(sizes[undivided]) / 2)


def _in_turns(finer: Ints, groups: Ints) -> bool:
    """Whether each group goes through all its values before any comes again. The rows are in the groups' order."""
    turns = np.diff(occurrence(finer))[np.diff(groups) == 0]
    return bool((turns >= 0).all()) and levels(finer) >= 2 * levels(groups)


def _changes(codes: Ints) -> int:
    return int(np.count_nonzero(np.diff(codes)))


def _says_runs(table: Table, column: int) -> bool:
    """By its heading, or by labels such as "Simulation 7"."""
    first = str(table.cells[0, column]) if table.kinds[0, column] == Kind.TEXT else ""
    return words.says_counter(table.names[column]) or words.says_counter(first)


def _is_numbered(table: Table, column: int) -> bool:
    return bool(np.isfinite(keys.numbering(table, column)).all()) and levels(table.codes([column])) > 1


def _counts(table: Table, column: int) -> bool:
    """Whether its values are 0, 1, 2, ... or 1, 2, 3, ..., in any order."""
    if is_text(table, column):
        return False
    values = np.sort(table.values[firsts(table.codes([column])), column])
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _ticks_evenly(table: Table, column: int) -> bool:
    """Whether it goes up from zero, row by row, in more equal steps than anyone would give a setting."""
    values = np.sort(table.values[firsts(table.codes([column])), column])
    if len(values) < 2 * MANY or not np.allclose(np.diff(values), step := values[1] - values[0]):
        return False
    return bool(values[0] <= step) and _rises_by_row(table, column) and not _says_runs(table, column)


def _counts_in(table: Table, column: int, groups: Ints) -> bool:
    """Whether it goes up by one from each row of a group to the next."""
    moves = moves_within(table.values[:, column], groups)
    return len(moves) > 1 and bool((moves == 1).all())
