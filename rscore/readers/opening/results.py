"""Tools' own files of results, turned into the table that the tool would export."""

import csv
import gzip
import io
import re
import tarfile
import zlib
from dataclasses import replace

import numpy as np

from rscore.basics import size_caps
from rscore.basics.arrays import Floats
from rscore.basics.errors import InputError, listing
from rscore.readers.common.inputs import DataFile, require_cells
from rscore.readers.common.statistics import of_series
from rscore.readers.common.table import Table, from_rows
from rscore.readers.opening.text import decode

_WORD = re.compile(r'"((?:[^"\\]|\\.)*+)"|(\S+)')
_EXPORT = ["run", "type", "module", "name", "attrname", "attrvalue", "value"]


def is_scalar_file(file: DataFile) -> bool:
    head = file.content[:20_000].lstrip()
    return bool(re.match(rb"(?:version [23]\s+)?run \S+\s+attr ", head)) and not re.search(rb"\nvector \d", head)


def read_scalars(file: DataFile) -> Table:
    """An OMNeT++ .sca file, with a row for each scalar and each attribute of a run."""
    rows, lines, run, in_header = [_EXPORT], [0], "", False
    for number, line in enumerate(decode(file).split("\n"), start=1):
        kind, *rest = [re.sub(r"\\(.)", r"\1", quoted) or bare for quoted, bare in _WORD.findall(line)] or [""]
        found = []
        if kind == "run" and rest:
            run, in_header = rest[0], True
        elif kind in ("scalar", "statistic", "par"):
            in_header = False  # attributes from here on describe a result
            found = [[run, kind, *rest[:2], "", "", [*rest, ""][2]]] if len(rest) >= 2 else []
        elif in_header and kind == "attr" and len(rest) == 2 and rest[0] == "iterationvars":
            pairs = re.findall(r"\$(\w+)=(.*?)(?=, \$|$)", rest[1])  # older files list them only here
            found = [[run, "itervar", "", "", name, value, ""] for name, value in pairs]
        elif in_header and kind in ("attr", "itervar") and len(rest) == 2:
            found = [[run, "runattr" if kind == "attr" else kind, "", "", *rest, ""]]
        rows += found
        lines += [number] * len(found)
    return from_rows(file, [cell for row in rows for cell in row], [len(_EXPORT)] * len(rows), lines)


def read_workbench_archive(file: DataFile) -> Table | None:
    """What EMA Workbench's save_results wrote: the experiments, then each outcome. None for any other archive."""
    members = _text_members(file)
    if not (experiments := members.pop("experiments", None)):
        return None
    header, rows = list(experiments[0]), experiments[1:]
    skipped = []
    for name, outcome in members.items():
        values = outcome[len(outcome) - len(rows) :] if len(outcome) - len(rows) in (0, 1) else []
        if values and all(len(row) == 1 for row in values):
            header.append(name)
            for row, (value,) in zip(rows, values, strict=True):
                row.append(value)
        elif (series := _series(values)) is not None:
            results = of_series(name, list(series), ("sum", "mean", "last"))
            header += results
            for row, own in zip(rows, np.column_stack(list(results.values())).tolist(), strict=True):
                row += map(repr, own)
        elif "metadata" not in name:
            skipped.append(f"'{name}'")
    if not rows or any(len(row) != len(header) for row in rows):
        raise InputError(f"{file.name}: its experiments.csv is not a table with a row for each experiment.", "paths")
    flat = [cell.strip() for row in rows for cell in row]
    table = from_rows(file, flat, [len(header)] * len(rows), list(range(2, len(rows) + 2)))
    table = replace(table, names=tuple(header), outputs=tuple(header[len(experiments[0]) :]))
    if skipped and len(skipped) == sum("metadata" not in name for name in members):
        raise InputError(
            f"{file.name} has no outcome with a row of numbers for each run: {listing(skipped)}. "
            "Save one value of each for every experiment.",
            "paths",
        )
    return (
        table.noting(f"left out, since they have no row of numbers for each run: {listing(skipped)}.")
        if skipped
        else table
    )


def _series(rows: list[list[str]]) -> Floats | None:
    """An outcome with a number for each time step, if that is what the rows are."""
    try:
        return np.array(rows, dtype=float) if rows and rows[0] else None
    except ValueError:
        return None


def _text_members(file: DataFile) -> dict[str, list[list[str]]]:
    """The rows of each CSV file in a .tar.gz archive, by its name. Some versions call them .cls.

    Nothing is written to disk.
    """
    members, cells = {}, 0
    try:
        packed = gzip.GzipFile(fileobj=io.BytesIO(file.content)).read(size_caps.FILE_BYTES + 1)
        size_caps.require(len(packed), size_caps.FILE_BYTES, f"bytes or more in {file.name} once unpacked")
        with tarfile.open(fileobj=io.BytesIO(packed), mode="r:") as archive:
            for member in archive:
                if member.isfile() and not member.issparse() and member.name.endswith((".csv", ".cls")):
                    content = packed[member.offset_data : member.offset_data + member.size]
                    cells += content.count(b",") + content.count(b"\n") + content.count(b"\r")
                    require_cells(file.name, cells)
                    lines = [line for line in decode(DataFile(member.name, content)).split("\n") if line]
                    name = member.name.rpartition("/")[2].rpartition(".")[0]
                    members[name] = list(csv.reader(line for line in lines if not line.startswith("# ")))
    except (OSError, EOFError, zlib.error, tarfile.TarError, csv.Error):
        return {}
    return members
