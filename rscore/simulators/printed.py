"""Measures from what a program printed or wrote."""

import codecs
import csv
import json
from contextlib import suppress
from typing import Any

from rscore.simulators.base import Failure

_WORDS = {"true": 1.0, "false": 0.0}


def decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def _value(text: str) -> float | str:
    text = text.strip()
    try:
        return float(text)
    except ValueError:
        return _WORDS.get(text.lower(), text)


def _object(text: str) -> dict[str, Any] | None:
    with suppress(ValueError, RecursionError):
        found = json.loads(text)
        return found if isinstance(found, dict) else None
    return None


def from_output(text: str) -> dict[str, Any]:
    """One JSON object, alone or on the last line; or else the `name=value` lines, of which the last counts."""
    lines = [line for line in text.splitlines() if line.strip()]
    if found := lines and (_object(lines[-1]) or _object(text)):
        return found
    pairs = (line.partition("=") for line in lines)
    return {name.strip(): _value(value) for name, equals, value in pairs if equals and name.strip()}


def from_file(text: str) -> dict[str, Any]:
    """The same, or a CSV with one row."""
    lines = [line for line in text.splitlines() if line.strip()]
    if len(lines) < 2 or lines[-1].rstrip().endswith("}") or any("=" in line for line in lines[1:]):
        return from_output(text)
    separator = max(",;\t", key=lines[0].count)
    try:
        names, *rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    except csv.Error as error:
        raise Failure(f"wrote a file that is not a CSV: {error}.") from None
    if len(rows) != 1:
        raise Failure(f"wrote {len(rows):,} rows under the header, where one replication is one row.")
    if len(rows[0]) != len(names):
        raise Failure(f"wrote {len(rows[0])} values under {len(names)} names.")
    cells = (cell.replace(",", ".") if separator == ";" else cell for cell in rows[0])
    return {name.strip(): _value(cell) for name, cell in zip(names, cells, strict=True) if name.strip()}
