"""Find a table's header below any title, and check the rows against it."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rscore.basics.errors import InputError
from rscore.readers.common import words
from rscore.readers.common.codes import counts_up, whole
from rscore.readers.common.numbers import Kind
from rscore.readers.common.ranges import Range
from rscore.readers.common.table import Table, label

_SEARCHED_ROWS = 200
_UNIT = re.compile(
    r"\(.*\)|\[.*\]|[-%$€£#]|m?s|secs?|seconds|mins?|minutes|h|hrs?|hours|days|k?g|k?m|eur|usd|gbp|units?",
    re.I,
)


def with_header(table: Table) -> Table:
    """The table's body, under its column names if it has any."""
    if not table.names and len(table):
        header, start = find_header(table)
        top = start if header is None else header
        above = table.rows(slice(top))
        _refuse_split_decimals(table, start, header)
        if header is not None and not table.origin.pointed:
            _refuse_tables_side_by_side(table, header)
        origin = replace(table.origin, top=int(table.lines[top, 0]), span=int(table.widths[top]) * (header is not None))
        names = () if header is None else tuple(label(cell) for cell in table.cells[header])
        table = replace(table.rows(slice(start, None)), names=names, origin=origin)
        if (above.kinds >= Kind.NUMBER).any():
            table = table.noting(f"rows up to {above.lines[-1, 0]} are taken for a title, and left out.")
    if not len(table):
        raise InputError(f"{table.name} has no rows of data.")
    if not (table.kinds >= Kind.NUMBER).any():
        raise InputError(f"{table.place(0, table.width - 1)}: expected a number, but the file holds none.")
    table = _with_odd_widths(table)
    return with_unique_names(table) if table.names else table


def find_header(table: Table) -> tuple[int | None, int]:
    """The header's row, if any, and the first row of data."""
    top = table.rows(slice(_SEARCHED_ROWS))
    text, number, numeric = top.kinds == Kind.TEXT, top.kinds >= Kind.NUMBER, top.numeric
    # Rows are judged by the columns that most of the table fills, whatever else stands on their lines.
    body = top.kinds[number[:, np.argmax(number.sum(axis=0))] if numeric.any() else slice(None)] != Kind.BLANK
    share = np.minimum(body.mean(axis=0), body[: len(body) // 2 + 1].mean(axis=0))  # a footer's labels come late
    core = share >= min(0.5, share.max())
    filled, texts, usual = (top.kinds[:, core] != Kind.BLANK).sum(axis=1), text[:, core].sum(axis=1), core.sum()
    # A line such as "Seed, 42" is not yet data: it is narrower than the table, or has text where that has none.
    misfit = text[:, : np.argmax(core)].any(axis=1)
    misfit |= (text & core & (number.sum(axis=0) > text.sum(axis=0))).any(axis=1) | (filled < min(usual, 3))
    data = (~text.any(axis=1) & (filled >= min(usual, 2))) | (numeric & ~misfit)
    first = int(np.argmax(data)) if data.any() else len(top)

    def keywords(row: int) -> int:
        cells = top.cells[row, :50]
        pairs = any(cell in words.MEASURE for cell in cells) and any(cell in words.VALUE for cell in cells)
        return max(any(cell in words.SYSTEM for cell in cells) + any(map(words.is_replication, cells)), pairs)

    def units(row: int) -> bool:
        cells = [label(cell) for cell in top.cells[row : row + 1].flat if cell != ""]
        return bool(cells) and all(map(_UNIT.fullmatch, cells))

    wide = (filled >= max(usual / 2, min(usual, 2))) & ~number[:, core].any(axis=1)
    if first:  # where most runs failed, their empty columns have headings all the same
        wide[first - 1] |= not numeric[first - 1] and (text[first - 1] & number.any(axis=0)).sum() >= 2
    candidates = [row for row in range(first) if wide[row]]
    header = max(
        candidates, key=lambda row: (not numeric[row], keywords(row), not units(row), texts[row], row), default=None
    )
    if header is None or not keywords(header):
        rows = [row for row in (first - 1, first) if 0 <= row < len(top) and numeric[row] and filled[row] >= usual - 1]
        fuller = [row for row in rows if header is None or row == header + 1 or filled[row] > 2]
        header = next((row for row in fuller if _heads_with_numbers(top, row)), header)
    if header is None:  # the title may itself be as wide as the table
        header = next((row for row in range(len(top)) if not numeric[row] and keywords(row) == 2), None)
    if header is None:
        return None, int(np.argmax(numeric | ((top.kinds != Kind.BLANK).sum(axis=1) > 1) | ~text.any(axis=1)))
    return header, header + 1 + units(header + 1)


def _heads_with_numbers(table: Table, row: int) -> bool:
    """Whether a row such as `replication,10,20` or `,0,1,2` is a header."""
    corner, below = table.cells[row, 0], table.rows(slice(row + 1, None))
    if not len(below) or corner in below.cells[:, 0]:
        return False
    counter = below.values[below.kinds[:, 0] >= Kind.NUMBER, 0]
    if table.kinds[row, 0] == Kind.TEXT and table.width > 3 and counts_up(table.values[row, 1:]):
        return not whole(below.values[:, 1:]).all() or table.width > 5  # "instance,0,1,2,..." numbers the runs
    if corner == "":
        return counts_up(counter) or bool((below.kinds[:, 0] == Kind.TEXT).all())
    named = table.kinds[row, 0] == Kind.TEXT and below.kinds[0, 0] >= Kind.NUMBER and not words.is_summary(corner)
    if named and (table.origin.pointed or (counts_up(counter) and len(counter) > 2 and table.width > 2)):
        return True
    return corner in words.SYSTEM or corner in words.MEASURE or words.is_replication(corner)


def _refuse_split_decimals(table: Table, start: int, header: int | None) -> None:
    """One column of decimal commas under its name looks like two columns under a title."""
    if header is None and start and table.separator == "," and table.width == 2:
        body = table.cells[start : start + _SEARCHED_ROWS]
        if table.widths[start - 1] == 1 and not any("." in label(cell) for cell in body.flat):
            raise InputError(
                f"{table.name}, row {table.lines[start, 0]}: the comma may be a decimal mark or a separator. "
                "Use decimal points, or give each column a name."
            )


def _refuse_tables_side_by_side(table: Table, header: int) -> None:
    """The same headings again and again are those of several systems, and no further measures."""
    names = [words.fold(label(cell)) for cell in table.cells[header]]
    counts = Counter(filter(None, names))
    again = next((name for name in counts if counts[name] > 1), None)
    starts = [column for column, name in enumerate(names) if name == again]
    groups = [[c for c in range(start, end) if names[c]] for start, end in pairwise([*starts, len(names)])]
    if not groups or any([names[c] for c in group] != [names[c] for c in groups[0]] for group in groups):
        return
    if len(groups[0]) > 1 or (header and (table.kinds[header - 1, starts] == Kind.TEXT).all()):
        rows, shared = [(table.lines[header, 0], table.lines[-1, 0])], [c for c in range(starts[0]) if names[c]]
        ranges = [Range.around(rows, [table.origin.columns[c] for c in shared + group]) for group in groups]
        raise table.ask(
            f"{table.name}, row {table.lines[header, 0]}: the same headings come {len(groups)} times.",
            table.origin.way("each set is a system or a measure", *ranges),
            table.origin.way("each column is a measure of its own", Range.around(rows, table.origin.columns)),
        )


def _with_odd_widths(table: Table) -> Table:
    """Keep only the widths of rows with too few or too many cells. They are refused unless they are summaries."""
    if table.names and not table.origin.span and not table.widths.any():
        return table
    filled, span = table.kinds != Kind.BLANK, table.origin.span
    long = filled[:, span:].any(axis=1) & (span > 0)
    if long.any():  # a separator too many pushes a number out, and a note beside the numbers does not
        long &= (table.kinds[:, span] != Kind.TEXT) | (table.kinds[:, span - 1] < Kind.NUMBER)
    # What only summaries fill, such as a column of labels, is not missing from the other rows.
    counts = (table.kinds[:, : span or None] >= Kind.NUMBER) | filled[:, : span or None] & filled[0, : span or None]
    needed = np.flatnonzero(counts.any(axis=0)).max(initial=-1) + 1
    widths = np.where(long | (table.widths < needed), table.widths, 0)
    return replace(table, widths=widths, origin=replace(table.origin, span=span or int(needed)))


def with_unique_names(table: Table) -> Table:
    """Name unnamed columns by position, and drop them if empty. Drop or number repeated names."""
    kept: dict[str, int] = {}
    copies: dict[str, int] = {}
    notes = []
    for column, written in enumerate(table.names):
        name = " ".join(written.split())
        if not name and (table.kinds[:, column] == Kind.BLANK).all():
            continue
        name = base = name or f"column {(table.origin.columns or range(table.width))[column] + 1}"
        if name in kept and (table.cells[:, kept[name]] == table.cells[:, column]).all():
            notes.append(f"'{name}' appears twice with the same values, and is read once.")
            continue
        while name in kept:
            copies[base] = copies.get(base, 1) + 1
            name = f"{base} ({copies[base]})"
        if name != base:
            notes.append(f"'{base}' appears again with other values, and is then called '{name}'.")
        kept[name] = column
    return replace(table.columns(list(kept.values())), names=tuple(kept)).noting(*notes)
