"""Turn cells into numbers, under whichever decimal mark the file shows that it uses."""

import re
import unicodedata
from decimal import Decimal
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rscore.basics.arrays import Floats

Cells = NDArray[np.object_]  # stripped text, or the int or float of a source that has types
Kinds = NDArray[np.uint8]


class Kind(IntEnum):
    """What a cell holds. Every kind from NUMBER on has a value."""

    BLANK = 0
    MISSING = 1  # NA and its like: no value, but still a possible name
    TEXT = 2
    NUMBER = 3
    FLAG = 4  # true or false
    POINT = 5  # can only have a decimal point
    COMMA = 6  # can only have a decimal comma
    POINT_IN_DOUBT = 7  # 1.234
    COMMA_IN_DOUBT = 8  # 1,234


_MISSING = frozenset({"na", "n/a", "nan", "-nan", "null", "none", "#n/a", "<na>", "missing"})
_FLAGS = {"true": 1.0, "false": 0.0}
_IN_DOUBT = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_UNGROUPED = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d{1,4})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_COMMA_LINES = re.compile(r"(?:-?\d++(?:,\d++)?(?:[eE][+-]?\d++)?\n)++", re.ASCII)
_SURE_POINT = re.compile(r"-?\d+\.(?:\d\d?|\d{4,})", re.ASCII)
_SURE_COMMA = re.compile(r",(?!\d{3}\n)")
_CURRENCY = r"(?:us|r|c|a|au|ca|nz|hk)?\$|[€£¥₹₩₽₺₪₫₱฿]|usd|eur|gbp|chf|jpy|sek|nok|dkk|kr\.?|zł"
_AMOUNT = re.compile(rf"([-+(]?) *({_CURRENCY})? *([-+(]?)([\d.,'’ ]*\d|-) *({_CURRENCY})? *\)?")
_CHUNK = 2048


def read_cell(cell: Any) -> tuple[float, Kind]:
    """A cell's value and kind. A mark in doubt is taken as decimal until `read_cells` settles it."""
    if not isinstance(cell, str):
        return float(cell), Kind.NUMBER
    if _SURE_POINT.fullmatch(cell):  # most cells, so first
        return float(cell), Kind.POINT
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").lower()
    if not text:
        return np.nan, Kind.BLANK
    if text in _MISSING:
        return np.nan, Kind.MISSING
    if text in _FLAGS:
        return _FLAGS[text], Kind.FLAG
    if re.fullmatch(r"[+-]?(?:inf|infinity|∞)", text):
        return np.inf, Kind.NUMBER

    if sign := currency(text):
        text = _without_currency(text)
        if sign[-1] in "$£¥₹" and sign != "r$" and "," in text and _IN_DOUBT.fullmatch(text):
            text = text.replace(",", "")  # those who write these signs put no comma before decimals
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    if _IN_DOUBT.fullmatch(text) and not percent:
        kind = Kind.COMMA_IN_DOUBT if "," in text else Kind.POINT_IN_DOUBT
    elif _UNGROUPED.fullmatch(text):
        kind = Kind.COMMA if "," in text else Kind.POINT if "." in text else Kind.NUMBER
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
        comma, point = "," in text or grouped[1] == ".", "." in text or grouped[1] == ","
        kind = Kind.COMMA if comma else Kind.POINT if point else Kind.NUMBER
    else:
        return np.nan, Kind.TEXT
    text = text.replace(",", ".")
    # Shifting the decimal digits gives 0.007 for 0.7%, which dividing the float by 100 does not.
    return float(Decimal(text).scaleb(-2) if percent else text), kind


def currency(text: str) -> str:
    """The sign of an amount such as $5, -5 € or ($5), or else nothing."""
    amount = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", text).lower()) if len(text) < 40 else None
    if not amount or bool(amount[2]) == bool(amount[5]) or (amount[1] and amount[3]):
        return ""
    return amount[2] or amount[5] if ("(" in text) == (")" in text) else ""


def _without_currency(text: str) -> str:
    """Accountants put a negative amount in brackets, and write a dash for nothing."""
    before, after, digits = _AMOUNT.sub(r"\1|\3|\4", text).split("|")
    return "0" if digits == "-" else (before + after).replace("(", "-") + digits.strip()


def read_cells(cells: Cells, separator: str) -> tuple[Floats, Kinds, list[str]]:
    """The value and kind of every cell of a file, and notes on any judgement that it took."""
    flat = cells.ravel(order="F")
    flat_values, flat_kinds = np.empty(flat.size), np.empty(flat.size, np.uint8)
    for start in range(0, flat.size, _CHUNK):
        chunk = slice(start, start + _CHUNK)
        flat_values[chunk], flat_kinds[chunk] = _read_chunk(flat[chunk])
    values, kinds = flat_values.reshape(cells.shape, order="F"), flat_kinds.reshape(cells.shape, order="F")
    return values, kinds, _settle_marks(cells, values, kinds, separator)


def _read_chunk(cells: Cells) -> tuple[Any, Any]:
    """Read in bulk if all are ordinary numbers, else each distinct cell on its own."""
    try:
        text = "\n".join(cells) + "\n"
    except TypeError:
        text = "".join(cell for cell in cells if isinstance(cell, str))
    else:
        if text.count("\n") == len(cells) and _SURE_COMMA.search(text) and _COMMA_LINES.fullmatch(text):
            return np.array(text.replace(",", ".").split(), dtype=object).astype(float), Kind.COMMA
    if "_" not in text:  # Python alone reads 1_2 as 12
        try:
            values = cells.astype(float)
            return values, np.where(np.isnan(values), Kind.MISSING.value, Kind.NUMBER.value)
        except ValueError:
            pass
    codes, distinct = pd.factorize(cells)
    read = np.array([read_cell(cell) for cell in distinct])[codes]
    return read[:, 0], read[:, 1]


def _settle_marks(cells: Cells, values: Floats, kinds: Kinds, separator: str) -> list[str]:
    """Decide 1,234 and 1.234 by the rest of their column, else of the file. The rest stay in doubt."""
    if not ((kinds == Kind.COMMA) | (kinds == Kind.COMMA_IN_DOUBT)).any():
        kinds[kinds == Kind.POINT_IN_DOUBT] = Kind.POINT
        pointed = (cell for cell in cells.flat if isinstance(cell, str) and "." in cell)
        if separator != ";" or any(read_cell(cell)[1] == Kind.POINT for cell in pointed):
            return []
        example = next((c for c in cells.flat if isinstance(c, str) and _IN_DOUBT.fullmatch(c)), None)
        return [f"the point in numbers such as {example} is read as a decimal point."] if example else []

    in_bulk = kinds == Kind.NUMBER
    kinds[in_bulk] = [
        read_cell(cell)[1] if isinstance(cell, str) and "." in cell else Kind.NUMBER for cell in cells[in_bulk]
    ]
    points, commas = (kinds == Kind.POINT).any(axis=0), (kinds == Kind.COMMA).any(axis=0)
    notes: dict[Kind, str] = {}
    for doubt, own, other in ((Kind.POINT_IN_DOUBT, points, commas), (Kind.COMMA_IN_DOUBT, commas, points)):
        usual = separator == ("," if doubt == Kind.POINT_IN_DOUBT else ";")
        for column in np.flatnonzero((kinds == doubt).any(axis=0)):
            rows, local = kinds[:, column] == doubt, own[column] or other[column]
            decimal, thousands = (own[column], other[column]) if local else (own.any(), other.any())
            if usual and not local:
                decimal, thousands = True, False
            if decimal == thousands:
                continue
            if thousands:
                values[rows, column] = np.round(values[rows, column] * 1000)
            kinds[rows, column] = Kind.COMMA if decimal and doubt == Kind.COMMA_IN_DOUBT else Kind.NUMBER
            if thousands or (doubt == Kind.COMMA_IN_DOUBT and not own.any()):
                cell, value = cells[rows, column][0], values[rows, column][0]
                notes.setdefault(doubt, f"numbers such as {cell} are read as {value:g}.")
    return list(notes.values())
