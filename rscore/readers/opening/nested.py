"""JSON, as a table: a list gives rows, and the keys of an object give columns such as queue.wait."""

import json
import re
from collections import Counter
from dataclasses import replace
from typing import Any

from rscore.basics.errors import InputError, listing
from rscore.readers.common import words
from rscore.readers.common.inputs import DataFile, require_cells
from rscore.readers.common.table import Table, from_rows
from rscore.readers.opening.text import decode

Row = dict[str, str]

_START = re.compile(rb'\s*(?:(?://|```).*\s+)*(?:\{\s*"|\[\s*[{\[]|\[\s*[-\d.]+\s*,)')
_MEASURED = re.compile(r"-?\d*\.\d{4,}.*")  # nobody types a setting with so many digits
_NEXT = re.compile(r"\S")


def is_json(file: DataFile) -> bool:
    return bool(_START.match(file.content[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))  # UTF-16 too


def read_json(file: DataFile) -> Table:
    """One value, or one on each line."""
    text, values, end = re.sub(r"(?m)^ *(?://|```).*", "", decode(file)), [], 0
    require_cells(file.name, text.count(","))
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)  # numbers keep their spelling
    flattener = _Flattener(file.name)
    try:
        while start := _NEXT.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
        rows = flattener.rows(values[0] if len(values) == 1 else values, "", outermost=True)
    except json.JSONDecodeError as error:
        raise InputError(f"{file.name}, row {error.lineno}: it is not valid JSON. {error.msg}.", "paths") from error
    except RecursionError:
        raise InputError(f"{file.name} is JSON that is nested too deeply to be a table.", "paths") from None
    names = list(dict.fromkeys(name for row in rows for name in row))
    if not names:
        raise InputError(f"{file.name} is JSON with no values.", "paths")
    require_cells(file.name, len(rows) * len(names))
    cells = [row.get(name, "") for row in rows for name in names]
    table = from_rows(file, cells, [len(names)] * len(rows), list(range(1, len(rows) + 1)))
    left_out = [f"left out, since they fit no row: {listing(sorted(flattener.left_out))}."]
    parameters = tuple(name for name in names if "." in name and name.partition(".")[0] in words.SETTINGS)
    return replace(table, names=tuple(names), parameters=parameters).noting(*(left_out if flattener.left_out else []))


class _Flattener:
    def __init__(self, source: str) -> None:
        self._source = source
        self.left_out: set[str] = set()

    def rows(self, node: Any, name: str, outermost: bool = False, is_run: bool = False) -> list[Row]:
        if isinstance(node := _as_list(node), list):
            items = [
                {str(n + 1): x for n, x in enumerate(i)} if isinstance(i, list) else i for i in map(_as_list, node)
            ]
            runs = any(map(_has_results, items))
            return [r for item in items for r in self.rows(item, "" if isinstance(item, dict) else name, is_run=runs)]
        if not isinstance(node, dict):
            return [{name or "value": "" if node is None else str(node).strip()}]
        if cases := _cases(node, outermost):
            self.left_out.update(f"'{key}'" for key in node if key not in cases)
            inner = [(key, row) for key in cases for row in self.rows(node[key], "")]
            column = "replication" if words.name_replications(cases) and not cases[0].isdecimal() else "group"
            while any(column in row for _, row in inner):
                column = f"outer {column}"
            return [{column: key, **row} for key, row in inner]
        return self._side_by_side(node, name, outermost, is_run or _has_results(node))

    def _side_by_side(self, node: dict[str, Any], name: str, outermost: bool, one_run: bool) -> list[Row]:
        """One run is one row. Otherwise the longest lists give the rows."""
        parts = {}
        for key, child in node.items():
            column = f"{name}.{key}" if name else key
            if one_run and isinstance(child, list) and all(isinstance(item, str) for item in child):
                child = f"[{', '.join(child)}]"  # a series, as a CSV file would have it
            parts[column] = self.rows(child, column, outermost and not words.A_MEASURE.among([key]), one_run)
        size = 1 if one_run else max(map(len, parts.values()), default=0)
        self.left_out.update(f"'{column}'" for column, rows in parts.items() if len(rows) not in (0, 1, size))
        fitting = [rows for rows in parts.values() if len(rows) in (1, size) and rows]
        require_cells(self._source, size * sum(len(rows[0]) for rows in fitting))
        return [{key: cell for rows in fitting for key, cell in rows[n % len(rows)].items()} for n in range(size)]


def _as_list(node: Any) -> Any:
    """An object whose keys count from 0 is a list, as pandas writes a column."""
    if isinstance(node, dict) and len(node) > 1 and all(str(n) in node for n in range(len(node))):
        return [node[str(n)] for n in range(len(node))]
    return node


def _cases(node: dict[str, Any], outermost: bool) -> list[str]:
    """The keys that name systems or runs, since each has the same things under it."""
    shapes = {key: shape for key, child in node.items() if (shape := _shape(child))}
    usual = Counter(shapes.values()).most_common(1)
    alike = [key for key, shape in shapes.items() if shape == usual[0][0]]
    if len(alike) < 2 or len(alike) <= len(node) / 2 or words.share(alike, words.A_MEASURE) == 1:
        return []
    listed = all(isinstance(node[key], list) or (outermost and _has_list(node[key])) for key in alike)
    return alike if listed or words.name_replications(alike) else []


def _has_results(node: Any) -> bool:
    """Whether an object holds results of its own, and not just settings or the summaries of its lists."""
    return isinstance(node, dict) and any(
        isinstance(child, str) and _MEASURED.fullmatch(child) and not any(map(words.is_summary, words.parts(key)))
        for key, child in node.items()
    )


def _shape(node: Any) -> frozenset[str]:
    if isinstance(node, list) and node:
        node = node[0]
    return frozenset(node if isinstance(node, dict) else ())


def _has_list(node: Any) -> bool:
    return isinstance(node, list) or (isinstance(node, dict) and any(map(_has_list, node.values())))
