"""Sources whose cells have types: workbooks, Parquet files and DataFrames."""

import io
import numbers
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rscore.basics import size_caps
from rscore.basics.errors import InputError
from rscore.readers.common.inputs import DataFile, require_cells
from rscore.readers.common.table import Table, from_rows, label

CellRows = Iterable[Iterable[object]]
Choose = Callable[[list[str]], list[str]]


def read_xlsx(file: DataFile, choose: Choose) -> dict[str, Table]:
    import openpyxl

    def rows(worksheet: Any) -> CellRows:
        worksheet.reset_dimensions()  # some writers declare too small a range
        yield from worksheet.iter_rows(values_only=True)

    with reading_as(file, "an Excel workbook"):
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            require_unpacked(file, sum(member.file_size for member in archive.infolist()))
        with closing(openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True)) as book:
            return _sheets(file, {each.title: rows(each) for each in book.worksheets}, choose)


def read_xls(file: DataFile, choose: Choose) -> dict[str, Table]:
    import xlrd
    import xlrd.compdoc

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:  # stored as a code, which must not pass for a number
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(name: str) -> CellRows:
        yield from (map(value, row) for row in book.sheet_by_name(name).get_rows())

    with reading_as(file, "an Excel workbook"):
        _require_chains_end(xlrd.compdoc.CompDoc(file.content, logfile=io.StringIO()).SSAT)
        book = xlrd.open_workbook(file_contents=file.content, logfile=io.StringIO(), on_demand=True, ragged_rows=True)
        return _sheets(file, {name: rows(name) for name in book.sheet_names()}, choose)


def _require_chains_end(links: Sequence[int]) -> None:
    """xlrd would follow a loop in a small workbook's chain of sectors for ever."""
    end = len(links)
    reached = np.array([link if 0 <= link < end else end for link in (*links, end)])
    for _ in range(end.bit_length()):
        reached = reached[reached]
    if (reached != end).any():
        raise ValueError("a chain of sectors loops")


def read_parquet(file: DataFile) -> Table:
    import pyarrow.parquet

    with reading_as(file, "a Parquet file"):
        metadata = pyarrow.parquet.read_metadata(io.BytesIO(file.content))
        # Only the schema and the row groups are asked: a damaged column chunk's metadata aborts the process.
        groups = [metadata.row_group(group) for group in range(metadata.num_row_groups)]
        columns = [metadata.schema.column(column) for column in range(metadata.num_columns)]
        if lists := [column.path for column in columns if column.max_repetition_level]:
            raise InputError(f"{file.name}, column '{lists[0].split('.')[0]}': each cell holds a list of values.")
        require_cells(file.name, max(metadata.num_rows, sum(group.num_rows for group in groups)) * len(columns))
        require_unpacked(file, sum(group.total_byte_size for group in groups))
        # Left as dictionaries, repeated strings are not unpacked once for every row.
        strings = [column.path for column in columns if column.physical_type == "BYTE_ARRAY"]
        content = pyarrow.parquet.ParquetFile(io.BytesIO(file.content), read_dictionary=strings)
        return from_frame(file, content.read(use_threads=False).to_pandas(use_threads=False))


def from_frame(file: DataFile, frame: pd.DataFrame) -> Table:
    """A frame's cells under its column names. CellRows count from 1, and an index that says something is kept."""
    require_cells(file.name, frame.size)
    names = [" ".join(map(label, n)) if isinstance(n, tuple) else label(_cell(n)) for n in frame.columns]
    columns = [column for _, column in frame.items()]
    headed = list(frame.columns) != list(range(len(names)))
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        if index.name is not None or frame.index.nlevels > 1 or index.dtype.kind not in "iu":
            names.insert(0, "" if index.name is None else label(_cell(index.name)))
            columns.insert(0, index.to_series())
            headed = headed or index.name is not None
    cells = np.empty((len(frame), len(columns)), dtype=object)
    for position, column in enumerate(columns):
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
            cells[:, position] = np.where(column.isna(), "", column.to_numpy().astype(object))
        else:
            cells[:, position] = [_cell(value) for value in column.astype(object)]
    table = Table.of(file, cells, np.arange(1, len(frame) + 1), np.zeros(len(frame), int))
    return replace(table, names=tuple(names) if headed else ())


def _cell(value: Any) -> str | float:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.replace("\0", "")).strip()
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, numbers.Integral) and abs(int(value)) < 2**64:
        return int(value)
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else float(value)
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value)


def _sheets(file: DataFile, sheets: Mapping[str, CellRows], choose: Choose) -> dict[str, Table]:
    tables, cells = {}, 0
    for name in choose(list(sheets)):
        tables[name] = _sheet(file, sheets[name])
        cells += tables[name].cells.size
        require_cells(file.name, cells)
    return tables


def _sheet(file: DataFile, rows: CellRows) -> Table:
    flat: list[str | float] = []
    widths, lines, seen = [], [], 0
    for line, row in enumerate(rows, start=1):
        cells = [_cell(value) for value in row]
        seen += max(len(cells), 1)
        require_cells(file.name, seen)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            flat += cells
            widths.append(len(cells))
            lines.append(line)
    return from_rows(file, flat, widths, lines)


def require_unpacked(file: DataFile, size: int) -> None:
    size_caps.require(size, size_caps.UNPACKED_BYTES, f"bytes in {file.name} once unpacked", "Save a smaller file.")


@contextmanager
def reading_as(file: DataFile, kind: str) -> Iterator[None]:
    """On a damaged file these libraries raise exceptions of every type."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{file.name} cannot be read as {kind}: it is damaged, protected or of another kind."
        ) from error
