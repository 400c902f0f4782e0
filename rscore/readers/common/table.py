"""A rectangle of cells that remembers where each one came from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from rscore.basics.arrays import Bools, Floats, Ints
from rscore.basics.errors import InputError, unknown
from rscore.readers.common.inputs import DataFile, require_cells
from rscore.readers.common.numbers import Cells, Kind, Kinds, read_cells
from rscore.readers.common.words import find


@dataclass(frozen=True, eq=False)
class Table:
    """The non-empty rows of one file, or of several files with the same columns.

    Attributes:
        files: the files, and `file` each row's position among them.
        cells: the cells as written, with their `values` as numbers and their `kinds`.
        lines: each cell's row number in its file.
        widths: how many cells each row had in a text file; 0 where rows have no length of their own.
        separator: that of a text file, else empty.
        names: the header, or empty if there is none.
        parameters: the columns known to be the model's inputs.
        outputs: the columns known to be its results.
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
    notes: tuple[str, ...] = ()
    _codes: dict[int, Ints] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, file: DataFile, cells: Cells, lines: Ints, widths: Ints, separator: str = "") -> Self:
        values, kinds, notes = read_cells(cells, separator)
        cell_lines = np.broadcast_to(lines[:, None], cells.shape)
        table = cls((file,), np.zeros(len(cells), int), cells, values, kinds, cell_lines, widths, separator)
        return table.rows((kinds != Kind.BLANK).any(axis=1)).noting(*notes)

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def width(self) -> int:
        return self.cells.shape[1]

    @property
    def name(self) -> str:
        return self.files[0].name

    @property
    def stem(self) -> str:
        return self.files[0].stem

    def rows(self, which: Ints | Bools | slice) -> Self:
        if isinstance(which, np.ndarray) and which.dtype == bool and which.all():
            return self
        arrays = ("file", "cells", "values", "kinds", "lines", "widths")
        return replace(self, **{name: getattr(self, name)[which] for name in arrays})

    def columns(self, which: Sequence[int]) -> Self:
        if list(which) == list(range(self.width)):
            return self
        arrays = {name: getattr(self, name)[:, list(which)] for name in ("cells", "values", "kinds", "lines")}
        return replace(self, names=tuple(self.names[c] for c in which) if self.names else (), **arrays)

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=self.notes + tuple(f"{self.name}: {note}" for note in notes))

    def column(self, name: str, option: str) -> int:
        """The position of a column that the user named in an option."""
        position = find(name, self.names)
        if position is None:
            raise InputError(f"{self.name}: {unknown('column', name, self.names)}", option)
        return position

    def place(self, row: int, column: int) -> str:
        label = f"'{self.names[column]}'" if self.names else column + 1
        return f"{self.files[self.file[row]].name}, row {self.lines[row, column]}, column {label}"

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
        parts = [*others, *map(self._code, columns)]
        return combine(*parts) if parts else np.zeros(len(self), int)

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
                raise InputError(f"{self.place(row, column)}: '{label(self.cells[row, column])[:60]}' {problem}.")
        return values


def from_rows(file: DataFile, flat: list[Any], widths: list[int], lines: list[int], separator: str = "") -> Table:
    """A table from its rows laid end to end. Short rows are padded."""
    lengths, width = np.array(widths, dtype=int), max(widths, default=0)
    require_cells(file.name, len(widths) * width)
    cells = np.full((len(widths), width), "", dtype=object)
    cells[np.arange(width) < lengths[:, None]] = np.array(flat, dtype=object)
    return Table.of(file, cells, np.array(lines, dtype=int), lengths * bool(separator), separator)


def stack(tables: Sequence[Table]) -> Table:
    """Tables with the same columns, in any order, as one."""
    first = tables[0]
    if len(tables) == 1:
        return first
    tables = [table.columns([table.column(name, "paths") for name in first.names]) for table in tables]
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


def combine(first: Ints, *others: Ints) -> Ints:
    """Number the distinct combinations of codes from 0, in the order first met."""
    codes = pd.factorize(first)[0]
    for other in others:
        codes = pd.factorize(codes * len(other) + pd.factorize(other)[0])[0]
    return codes


def levels(codes: Ints) -> int:
    return int(codes.max(initial=-1)) + 1


def distinct(codes: Ints) -> bool:
    """Whether every row has a code of its own."""
    return levels(codes) == len(codes)


def constant_within(codes: Ints, groups: Ints) -> bool:
    return levels(combine(groups, codes)) == levels(groups)


def firsts(codes: Ints) -> Ints:
    """The first row with each code."""
    rows = np.full(levels(codes), len(codes))
    np.minimum.at(rows, codes, np.arange(len(codes)))
    return rows


def occurrence(codes: Ints) -> Ints:
    """For each row, how many earlier rows have its code."""
    return pd.Series(codes).groupby(codes).cumcount().to_numpy().astype(int)


def first_repeat(codes: Ints) -> tuple[int, int]:
    """The first row whose code came before, preceded by the row that it repeats."""
    later = int(np.argmax(occurrence(codes) > 0))
    return int(np.argmax(codes == codes[later])), later


def whole(values: Floats) -> Bools:
    """Which values are whole numbers that a float holds exactly."""
    return (values == np.round(values)) & (np.abs(values) < 2**53)


def counts_up(values: Floats) -> bool:
    """Whether the values are 0, 1, 2, ... or 1, 2, 3, ..."""
    return len(values) > 0 and values[0] in (0, 1) and bool((values == values[0] + np.arange(len(values))).all())
