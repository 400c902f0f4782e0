"""Plain text to HTML. Whatever is passed in stays text."""

from collections.abc import Iterable
from html import escape

import pandas as pd


def tag(name: str, text: str, kind: str = "") -> str:
    """An element of the class `kind`, or nothing if there is no text."""
    opening = f'{name} class="{kind}"' if kind else name
    return f"<{opening}>{escape(text)}</{name}>" if text else ""


def bullets(sentences: Iterable[str]) -> str:
    items = "".join(tag("li", sentence) for sentence in sentences)
    return f"<ul>{items}</ul>" if items else ""


def table(cells: pd.DataFrame) -> str:
    """Each cell carries its column's name, so that a phone can show a row as a card."""
    names = [escape(str(name)) for name in cells.columns]
    head = "".join(f"<th>{name}</th>" for name in names)
    rows = (
        "".join(f'<td data-name="{name}">{escape(str(cell))}</td>' for name, cell in zip(names, row, strict=True))
        for row in cells.itertuples(index=False)
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    kind = "wide" if len(names) > 3 else "narrow"
    return f'<table class="{kind}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
