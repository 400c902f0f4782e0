"""A rectangle of cells that remembers where each one came from."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from rscore.basics.arrays import Bools, Floats, Ints
from rscore.basics.errors import InputError, unknown
from rscore.readers.common.codes import combine, constant_within, firsts
from rscore.readers.common.inputs import DataFile, require_cells
from rscore.readers.common.numbers import Cells, Kind, Kinds, currency, read_cells
from rscore.readers.common.origin import Origin
from rscore.readers.common.questions import AmbiguousData, Way, quoted
from rscore.readers.common.ranges import END, Range
from rscore.readers.common.words import find, lacking


@dataclass(frozen=True, eq=False)
class Table:
    """The non-empty rows of one file, or of several files with the same columns.

    Attributes:
        files: the files, and `file` each row's position among them.
        cells: the cells as written, with their `values` as numbers and their `kinds`.
        lines: each cell's row number in its file.
        widths: how many cells each row had in a text file; 0 where that says nothing, or is known to be right.
        separator: that of a text file, else empty.
        names: the header, or empty if there is none.
        parameters: the columns known to be the model's inputs.
        outputs: the columns known to be its results.
        keyed: the parameters that a system's name spells out, as in slots=8, even where there is only one.
        roles: "system", "replication" or "ignored", for the columns whose role is known.
        layout: the tool's, if a tool with a layout of its own wrote it.
        from_path: the columns that come from the files' paths.
        logged: the columns of results, if many rows to a run have been made one.
        coded: the cells, with the codes that are known for some of their columns.
    """

    files: tuple[DataFile, ...]
    file: Ints
    cells: Cells
    values: Floats
    kinds: Kinds
    lines: Ints
    widths: Ints
    separator: str = ""
    names: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    keyed: tuple[str, ...] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
    layout: str = ""
    origin: Origin = field(default_factory=Origin)
    notes: tuple[str, ...] = ()
    from_path: tuple[str, ...] = ()
    logged: tuple[str, ...] = ()
    coded: tuple[Cells, dict[int, Ints]] | None = field(default=None, repr=False)

    @property
    def _codes(self) -> dict[int, Ints]:
        """The columns' codes found so far. Copies of the table share them for as long as they share the cells."""
        if self.coded is None or self.coded[0] is not self.cells:
            object.__setattr__(self, "coded", (self.cells, {}))
        assert self.coded
        return self.coded[1]

    def __post_init__(self) -> None:
        _ = self._codes  # let go of other cells at once

    @classmethod
    def of(cls, file: DataFile, cells: Cells, lines: Ints, widths: Ints, separator: str = "") -> Self:
        values, kinds, notes = read_cells(cells, separator)
        cell_lines = np.broadcast_to(lines[:, None], cells.shape)
        table = cls((file,), np.zeros(len(cells), int), cells, values, kinds, cell_lines, widths, separator)
        return replace(table, origin=Origin(tuple(range(table.width)))).without_blank_rows().noting(*notes)

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def width(self) -> int:
        return self.cells.shape[1]

    @property
    def name(self) -> str:
        return self.file_name(0)

    def file_name(self, position: int) -> str:
        name = self.files[position].name
        return f"{name}, sheet '{self.origin.sheet}'" if self.origin.sheet and len(self.files) == 1 else name

    @property
    def stem(self) -> str:
        return self.files[0].stem

    @property
    def numeric(self) -> Bools:
        """Which rows hold a number."""
        return np.asarray((self.kinds >= Kind.NUMBER).any(axis=1))

    def rows(self, which: Ints | Bools | slice) -> Self:
        if isinstance(which, np.ndarray) and which.dtype == bool and which.all():
            return self
        arrays = ("file", "cells", "values", "kinds", "lines", "widths")
        return replace(self, **{name: getattr(self, name)[which] for name in arrays})

    def columns(self, which: Sequence[int]) -> Self:
        if list(which) == list(range(self.width)):
            return self
        arrays = {name: getattr(self, name)[:, list(which)] for name in ("cells", "values", "kinds", "lines")}
        names = tuple(self.names[c] for c in which) if self.names else ()
        places = tuple(self.origin.columns[c] for c in which) if self.origin.columns else ()
        return replace(self, names=names, origin=replace(self.origin, columns=places), **arrays)

    def only(self, which: Sequence[int]) -> Self:
        """Some columns of a sheet, in order, as if the others had never been there."""
        widths = np.searchsorted(which, self.widths) if len(which) < self.width else self.widths
        return replace(self.columns(which), widths=widths).without_blank_rows()

    def without_blank_rows(self) -> Self:
        return self.rows((self.kinds != Kind.BLANK).any(axis=1))

    def with_columns(self, names: Sequence[str], cells: Cells) -> Self:
        """With further columns, which are not in the file."""
        return self._with(names, cells, *read_cells(cells, self.separator)[:2])

    def with_constants(self, texts: Mapping[str, str]) -> Self:
        cells = np.array([list(texts.values())], dtype=object)
        row = (cells, *read_cells(cells, ",")[:2])
        return self._with(list(texts), *(np.repeat(each, len(self), axis=0) for each in row))

    def with_numbers(self, columns: Mapping[str, Floats]) -> Self:
        values = np.array(list(columns.values()), dtype=float).reshape(len(columns), len(self)).T
        kinds = np.where(np.isnan(values), Kind.BLANK.value, Kind.NUMBER.value).astype(np.uint8)
        return self._with(list(columns), np.where(np.isnan(values), "", values.astype(object)), values, kinds)

    def _with(self, names: Sequence[str], cells: Cells, values: Floats, kinds: Kinds) -> Self:
        added = {"cells": cells, "values": values, "kinds": kinds, "lines": np.zeros(cells.shape, int)}
        added["lines"] += self.lines[:, :1] if self.width else 0
        arrays: dict[str, Any] = {name: np.hstack([getattr(self, name), more]) for name, more in added.items()}
        places = self.origin.columns + self.origin.columns[-1:] * len(names)
        return replace(self, names=(*self.names, *names), origin=replace(self.origin, columns=places), **arrays)

    def having(self, role: str) -> list[int]:
        return [column for column, name in enumerate(self.names) if self.roles.get(name) == role]

    def ask(self, cause: str, *ways: Way, field: str | None = None) -> AmbiguousData:
        return AmbiguousData(cause, self.names, field, ways)

    def ignoring(self, when: str, *names: str) -> Way:
        ignored = [name for name, role in self.roles.items() if role == "ignored" and name not in self.names]
        return Way(when, {"ignore": (*ignored, *names)})

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=self.notes + tuple(f"{self.name}: {note}" for note in notes))

    def column(self, name: str, option: str) -> int:
        """The position of a column that the user named in an option."""
        position = find(name, self.names)
        if position is None:
            raise InputError(f"{self.name}: {unknown('column', name, self.names)}", option)
        return position

    def place(self, row: int, column: int) -> str:
        label = f"'{self.names[column]}'" if self.names else (self.origin.columns or range(self.width))[column] + 1
        return f"{self.file_name(self.file[row])}, row {self.lines[row, column]}, column {label}"

    def labels(self, column: int) -> tuple[Ints, list[str]]:
        """A column as names: each row's code, and the names in the order first met."""
        codes = self._code(column)
        names = [label(cell) for cell in self.cells[firsts(codes), column]]
        kinds = self.kinds[:, column]
        if self.separator == ";" and (kinds >= Kind.NUMBER).all() and not (self.kinds == Kind.POINT).any():
            names = [name if "." in name else name.replace(",", ".") for name in names]
        merged, unique = pd.factorize(np.array(names, dtype=object))
        return merged[codes], list(unique)

    def codes(self, columns: Sequence[int], *others: Ints) -> Ints:
        """Number the distinct combinations of these columns, and of other codes, from 0."""
        parts = [*(codes for codes in others if codes.any()), *map(self._code, columns)]
        if len(parts) == len(columns) == 1:
            return parts[0]
        return combine(*parts) if parts else np.zeros(len(self), int)

    def is_steady(self, column: int, groups: Ints) -> bool:
        """Whether a column has one value in each group. The first rows mostly show that it has not."""
        top = np.nan_to_num(self.values[:100, column])
        if ((top[1:] != top[:-1]) & (np.diff(groups[:100]) == 0)).any():
            return False
        return constant_within(self._code(column), groups)

    def _code(self, column: int) -> Ints:
        """Cells are alike if written alike, so 1.1 is not 1.10. But 2.0 is 2, as programs differ there."""
        if column not in self._codes:
            codes, cells = pd.factorize(self.cells[:, column])
            values = self.values[firsts(codes), column]
            if len(respelled := np.flatnonzero(pd.Series(values).duplicated(keep=False) & ~np.isnan(values))):
                cells[respelled] = [_plainly(label(cell)) for cell in cells[respelled]]
                codes = pd.factorize(cells)[0][codes]
            self._codes[column] = codes
        return self._codes[column]

    def numbers(self, columns: Sequence[int]) -> Floats:
        """These columns' values, provided that each cell is a finite number or empty."""
        values, kinds = self.values[:, list(columns)], self.kinds[:, list(columns)]
        for faulty, problem in (
            (kinds == Kind.TEXT, "is not a number. Correct it, or empty the cell"),
            (np.isinf(values), "is infinite. Correct it, or empty the cell"),
            (
                kinds >= Kind.POINT_IN_DOUBT,
                "may have a decimal mark or a thousands separator, and the file does not show which. "
                "Save it with decimal points and no thousands separators",
            ),
        ):
            if faulty.any():
                row, position = np.argwhere(faulty)[0]
                column = columns[position]
                cause = f"{self.place(row, column)}: '{label(self.cells[row, column])[:60]}' {problem}."
                others = self.names and not faulty.any(axis=0).all()
                names = [self.names[c] for c in np.array(columns)[faulty.any(axis=0)]] if others else []
                raise self.ask(cause, *([self.ignoring(f"{quoted(names)} can be left out", *names)] if names else []))
        for column in columns:
            self._require_one_currency(column)
        return values

    def _require_one_currency(self, column: int) -> None:
        rows = np.flatnonzero(self.kinds[:, column] >= Kind.NUMBER)
        if any(currency(label(self.cells[row, column])) for row in (*rows[:1], *rows[-1:])):
            signs = {currency(label(cell)): cell for cell in pd.unique(self.cells[rows, column])}
            if len(amounts := [cell for sign, cell in signs.items() if sign]) > 1:
                place = self.place(int(np.argmax(self.cells[:, column] == amounts[1])), column)
                raise InputError(f"{place}: '{amounts[1]}' is in another currency than '{amounts[0]}'. Use one.")

    def require_whole_rows(self) -> None:
        """Nothing says which cell a row lacks or has too many, so its values may be under the wrong columns."""
        if (faulty := self.widths > 0).any():
            row = int(np.argmax(faulty))
            place, width, span = f"{self.name}, row {self.lines[row, 0]}", self.widths[row], self.origin.span
            columns = range(self.origin.columns[0], self.origin.columns[0] + span)
            if width < span:
                cause = (
                    f"{place}: only {width} of the {span} columns are there. "
                    "Complete or remove the row; an empty cell still needs its separator."
                )
                if not 1 < row == len(self) - 1:
                    raise InputError(cause)
                above = Range.around([(self.origin.top, self.lines[row - 1, 0])], columns)
                raise self.ask(cause, self.origin.way("the last row is no replication", above))
            where = Range.around([(self.origin.top, END)], columns)
            raise self.ask(
                f"{place}: there are {width} cells, but the header has {span}. "
                "A name or a number that holds the separator needs quotation marks.",
                self.origin.way("the further cells are notes", where),
            )


def from_rows(file: DataFile, flat: list[Any], widths: list[int], lines: list[int], separator: str = "") -> Table:
    """A table from its rows laid end to end. Short rows are padded."""
    lengths, width = np.array(widths, dtype=int), max(widths, default=0)
    require_cells(file.name, len(widths) * width)
    cells = np.full((len(widths), width), "", dtype=object)
    cells[np.arange(width) < lengths[:, None]] = np.array(flat, dtype=object)
    return Table.of(file, cells, np.array(lines, dtype=int), lengths * bool(separator), separator)


def from_records(file: DataFile, records: Sequence[Mapping[str, tuple[str, int]]], names: Sequence[str] = ()) -> Table:
    """A row for each record, which maps a column's name to its cell and that cell's row in the file."""
    names = names or list(dict.fromkeys(name for record in records for name in record))
    require_cells(file.name, len(records) * len(names))
    first = [min((line for _, line in record.values()), default=0) for record in records]
    pairs = [[record.get(name, ("", line)) for name in names] for record, line in zip(records, first, strict=True)]
    cells, lines = np.moveaxis(np.array(pairs, dtype=object), 2, 0)
    values, kinds, notes = read_cells(cells, ",")
    none = np.zeros(len(records), int)
    return Table((file,), none, cells, values, kinds, lines.astype(int), none, names=tuple(names)).noting(*notes)


def shared_columns(tables: Sequence[Table]) -> list[str]:
    """The first table's columns that all have; none, unless they are most of them."""
    missing = {name for names in {table.names for table in tables} for name in lacking(tables[0].names, names)}
    shared = [name for name in tables[0].names if name not in missing]
    widths = [table.width for table in tables]
    most = 3 * len(shared) > 2 * max(widths) or (len(shared) > 3 and 2 * len(shared) >= min(widths))
    return shared if most else []


def stack(tables: Sequence[Table]) -> Table:
    """Tables that have the first one's columns, in any order, as one."""
    first = tables[0]
    if len(tables) == 1:
        return first
    tables = [t if t.names == first.names else t.columns([t.column(n, "paths") for n in first.names]) for t in tables]
    arrays = ("cells", "values", "kinds", "lines", "widths")
    joined: dict[str, Any] = {name: np.concatenate([getattr(t, name) for t in tables]) for name in arrays}
    return replace(
        first,
        files=tuple(table.files[0] for table in tables),
        file=np.repeat(np.arange(len(tables)), [len(table) for table in tables]),
        notes=tuple(note for table in tables for note in table.notes),
        **joined,
    )


def label(cell: object) -> str:
    """A cell as a name: text as written, and a stored 2.0 as 2."""
    return str(cell + 0.0).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _plainly(number: str) -> str:
    return re.sub(r"[.,]0{1,2}$", "", unicodedata.normalize("NFKC", number))
