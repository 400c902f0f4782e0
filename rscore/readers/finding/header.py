"""Find a table's header below any title, and check the rows against it."""

import re
from dataclasses import replace

import numpy as np

from rscore.basics.errors import InputError
from rscore.readers.common import words
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table, counts_up, label

_SEARCHED_ROWS = 200
_UNIT = re.compile(
    r"\(.*\)|\[.*\]|[-%$€£#]|m?s|secs?|seconds|mins?|minutes|h|hrs?|hours|days|k?g|k?m|eur|usd|gbp|units?",
    re.I,
)


def with_header(table: Table) -> Table:
    """The table's body, under its column names if it has any."""
    if not table.names and len(table):
        header, start = _find_header(table)
        names = () if header is None else tuple(label(cell) for cell in table.cells[header])
        above = table.rows(slice(start if header is None else header))
        _refuse_split_decimals(table, start, header)
        if header is not None:
            _refuse_long_rows(table.rows(slice(header, None)))
        table = replace(table.rows(slice(start, None)), names=names)
        if (above.kinds >= Kind.NUMBER).any():
            table = table.noting(f"rows up to {above.lines[-1, 0]} are taken for a title, and left out.")
    if not len(table):
        raise InputError(f"{table.name} has no rows of data.")
    if not (table.kinds >= Kind.NUMBER).any():
        raise InputError(f"{table.place(0, table.width - 1)}: expected a number, but the file holds none.")
    _refuse_short_rows(table)
    return with_unique_names(table) if table.names else table


def _find_header(table: Table) -> tuple[int | None, int]:
    """The header's row, if any, and the first row of data."""
    top = table.rows(slice(_SEARCHED_ROWS))
    filled = (top.kinds != Kind.BLANK).sum(axis=1)
    texts = (top.kinds == Kind.TEXT).sum(axis=1)
    numeric, textual = (top.kinds >= Kind.NUMBER).sum(axis=1) > 0, texts > 0
    usual = np.median(filled[len(filled) // 2 :])
    # A line such as "Seed, 42" above a wider table is not yet data.
    data = ~textual | (numeric & (filled >= min(usual, 3)))
    first = int(np.argmax(data)) if data.any() else len(top)

    def keywords(row: int) -> int:
        cells = top.cells[row, :50]
        return any(cell in words.SYSTEM for cell in cells) + any(map(words.is_replication, cells))

    candidates = [row for row in range(first) if not numeric[row] and filled[row] >= max(usual / 2, min(usual, 2))]
    header = max(candidates, key=lambda row: (keywords(row), texts[row], row), default=None)
    if first < len(top) and (header is None or not keywords(header)) and _heads_with_numbers(top, first):
        header = first
    if header is None:  # the title may itself be as wide as the table
        header = next((row for row in range(len(top)) if not numeric[row] and keywords(row) == 2), None)
    if header is None:
        start = int(np.argmax(numeric | (filled > 1) | ~textual))
        return None, start
    below = [label(cell) for cell in top.cells[header + 1 : header + 2].flat if cell != ""]
    units = bool(below) and all(map(_UNIT.fullmatch, below))
    return header, header + 1 + units


def _heads_with_numbers(table: Table, row: int) -> bool:
    """Whether a row such as `replication,10,20` or `,0,1,2` is a header."""
    corner, below = table.cells[row, 0], table.rows(slice(row + 1, None))
    if not len(below) or corner in below.cells[:, 0]:
        return False
    if corner == "":
        return counts_up(below.values[:, 0]) or bool((below.kinds[:, 0] == Kind.TEXT).all())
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


def _refuse_long_rows(table: Table) -> None:
    """`table` starts with its header."""
    width = int(table.widths[0])
    if width and (beyond := (table.kinds[:, width:] != Kind.BLANK).any(axis=1)).any():
        row = int(np.argmax(beyond))
        raise InputError(
            f"{table.name}, row {table.lines[row, 0]}: there are {table.widths[row]} cells, but the header "
            f"has {width}. A name or a number that holds the separator needs quotation marks."
        )


def _refuse_short_rows(table: Table) -> None:
    """Nothing says which cell a short row lacks, so its values may be under the wrong columns."""
    needed = np.flatnonzero((table.kinds != Kind.BLANK).any(axis=0))[-1] + 1
    if (short := (table.widths > 0) & (table.widths < needed)).any():
        row = int(np.argmax(short))
        raise InputError(
            f"{table.name}, row {table.lines[row, 0]}: only {table.widths[row]} of the {needed} columns are "
            "there. Complete or remove the row; an empty cell still needs its separator."
        )


def with_unique_names(table: Table) -> Table:
    """Name unnamed columns by position, and drop them if empty. Drop or number repeated names."""
    kept: dict[str, int] = {}
    copies: dict[str, int] = {}
    notes = []
    for column, written in enumerate(table.names):
        name = " ".join(written.split())
        if not name and (table.kinds[:, column] == Kind.BLANK).all():
            continue
        name = base = name or f"column {column + 1}"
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
