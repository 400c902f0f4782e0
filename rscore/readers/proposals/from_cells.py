"""Replications within a worked sheet, found by what numbers them: a column 1, 2, 3 or headings such as y1 to y4."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rscore.readers.columns import keys
from rscore.readers.common import words
from rscore.readers.common.codes import whole
from rscore.readers.common.inputs import DataFile, ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.questions import Way
from rscore.readers.common.ranges import Range, by_file
from rscore.readers.common.table import Table, label

_SEARCHED_ROWS, _SEARCHED_COLUMNS = 2000, 300
FEW_FILES = 3  # each of these can have a range of its own
_MOST_KINDS = 3  # of table, for which readings are offered


@dataclass(frozen=True)
class _Numbered:
    """A table whose rows a column counts. `bare` is its range without that column."""

    where: Range
    bare: Range
    counter: str
    headings: tuple[str, ...]
    size: float  # of its values


def range_ways(sheets: Mapping[str, Table]) -> list[Way]:
    """Tables with the same headings are systems: clearly so if each has a sheet, and only they number runs."""
    kinds: dict[tuple[str, ...], list[_Numbered]] = {}
    sheets = {name: sheet for name, sheet in sheets.items() if len(sheet)}
    for name, sheet in sheets.items():
        for table in _counted_down(sheet, name):
            kinds.setdefault(table.headings, []).append(table)
    ways = []
    for tables in sorted(kinds.values(), key=lambda own: (not _count_runs(own), -len(own)))[:_MOST_KINDS]:
        # A system's name may stand over its counter, and is then no heading.
        ranges = [each.where if len({each.counter for each in tables}) == 1 else each.bare for each in tables]
        on = tuple(dict.fromkeys(where.of for where in ranges if where.of))
        options = {"range": tuple(map(str, ranges)) if len(ranges) > 1 else str(ranges[0])}
        options |= {"sheet": on} if len(on) > 1 else {}
        when = f"the replications are in {ranges[0]}"
        if len(tables) > 1:
            when = f"each table like that in {ranges[0]} is a system"
        alone = not any(_count_runs(others) for others in kinds.values() if others is not tables)
        measures = words.share(on, words.A_MEASURE) > 0.5 or words.name_systems(tables[0].headings)
        measures |= max(each.size for each in tables) > 4 * min(each.size for each in tables)
        sure = len(tables) == 1 or (len(on) == len(tables) and not measures)
        ways.append(Way(when, options, sure=sure and alone and _count_runs(tables)))
        if measures and len(tables) > 1:
            ways.append(Way(f"each table like that in {ranges[0]} is a measure", options | {"layout": "matrix"}))
    across = [
        replace(where, of=name) for name, sheet in sheets.items() if (where := next(_counted_across(sheet), None))
    ]
    return ways + [Way(f"the replications are in {where}", {"range": str(where)}) for where in across]


def for_every_file(ways: Sequence[Way], files: Sequence[DataFile]) -> list[Way]:
    """The ranges that get past one file's question, for files that may all be laid out like it."""
    if len(files) <= FEW_FILES or len({file.content.count(b"\n") for file in files if file.content[:2] != b"PK"}) > 1:
        return []
    general = []
    for way in (way for way in ways if set(way.options) == {"range"}):
        own = by_file(ReadOptions(**way.options).ranges, [files[0].name])[files[0].name]
        general.append(Way(f"{way.when}, in every file", {"range": tuple(map(str, own))}))
    return general


def _count_runs(tables: list[_Numbered]) -> bool:
    return all(words.says_counter(table.counter) for table in tables)


def _counted_down(sheet: Table, name: str) -> Iterator[_Numbered]:
    """Each column that starts 1, 2, 3 below a row of headings, with the headed columns on either side."""
    values, follows = sheet.values[:_SEARCHED_ROWS, :_SEARCHED_COLUMNS], np.diff(sheet.lines[:, 0]) == 1
    starts = np.isin(values[1:-2], (0, 1)) & (values[2:-1] == values[1:-2] + 1) & (values[3:] == values[1:-2] + 2)
    taken: set[tuple[int, int]] = set()
    for row, counter in np.argwhere(starts).tolist():
        if sheet.kinds[row, counter] >= Kind.NUMBER or (row, counter) in taken:
            continue
        size = int(np.logical_and.accumulate(whole(sheet.values[row + 1 :, counter]) & follows[row:]).sum())
        body = sheet.kinds[row + 1 : row + 1 + size]
        belongs = (sheet.kinds[row] == Kind.TEXT) & (2 * (body != Kind.BLANK).sum(axis=0) > size)
        belongs[counter + 1 :] &= sheet.cells[row, counter + 1 :] != sheet.cells[row, counter]  # the next table's
        right = list(range(counter + 1, counter + 1 + int(np.logical_and.accumulate(belongs[counter + 1 :]).sum())))
        left = list(range(counter - int(np.logical_and.accumulate(belongs[:counter][::-1]).sum()), counter))
        left = [column for column in left if (row, column) not in taken]
        if size > 2 and (body[:, right] >= Kind.NUMBER).any():
            taken.update((row, column) for column in (*left, counter, *right))
            lines = [(sheet.lines[row, 0], sheet.lines[row + size, 0])]
            where, bare = (replace(Range.around(lines, c), of=name) for c in ([*left, counter, *right], left + right))
            headings = tuple(words.fold(label(cell)) for cell in sheet.cells[row, left + right])
            typical = float(np.abs(np.nan_to_num(sheet.values[row + 1 : row + 1 + size, right], posinf=0)).mean())
            yield _Numbered(where, bare, label(sheet.cells[row, counter]), headings, typical)


def _counted_across(sheet: Table) -> Iterator[Range]:
    """Each row of headings that number replications, with the rows of numbers below it."""
    for row in np.flatnonzero((sheet.kinds[:200] == Kind.TEXT).sum(axis=1) > 2):
        names = [label(cell) for cell in sheet.cells[row, :_SEARCHED_COLUMNS]]
        runs = words.numbered_columns(names)
        headings = [names[column] for column in runs]
        if len(runs) < 3 or not (words.name_replications(headings) or words.share(headings, words.A_RESPONSE) == 1):
            continue
        follows = (sheet.kinds[row + 1 :, runs] >= Kind.NUMBER).all(axis=1) & (np.diff(sheet.lines[row:, 0]) == 1)
        body = sheet.rows(slice(row + 1, row + 1 + int(np.logical_and.accumulate(follows).sum())))
        filled = [c for c in range(runs[0]) if names[c] and (body.kinds[:, c] != Kind.BLANK).all()]
        if len(body) > 1 and filled:
            yield Range.around([(sheet.lines[row, 0], body.lines[-1, 0])], keys.telling_apart(body, filled) + runs)
