"""Plain text to HTML. Whatever is passed in stays text."""

from collections.abc import Iterable
from html import escape

import pandas as pd

_LONG_WORD = 14


def tag(name: str, text: str, kind: str = "") -> str:
    """An element of the class `kind`, or nothing if there is no text."""
    opening = f'{name} class="{kind}"' if kind else name
    return f"<{opening}>{escape(text)}</{name}>" if text else ""


def bullets(sentences: Iterable[str]) -> str:
    items = "".join(tag("li", sentence) for sentence in sentences)
    return f"<ul>{items}</ul>" if items else ""


def _cell(name: str, text: str, column: str) -> str:
    # Only a long word may break anywhere: a number must stay whole.
    kind = ' class="long"' if max(map(len, text.split()), default=0) > _LONG_WORD else ""
    return f'<{name}{kind} data-name="{escape(column)}">{escape(text)}</{name}>'


def table(cells: pd.DataFrame, cards: bool = True) -> str:
    """With `cards`, a phone shows each row of a wide table as a card, its cells under their columns' names."""
    if cells.empty:
        return ""
    names = list(map(str, cells.columns))
    head = "".join(_cell("th", name, "") for name in names)
    rows = (
        "".join(_cell("td", str(cell), name) for name, cell in zip(names, row, strict=True))
        for row in cells.itertuples(index=False)
    )
    kind, body = ' class="cards"' if cards and len(names) > 3 else "", "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table{kind}><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
