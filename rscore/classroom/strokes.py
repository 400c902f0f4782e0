"""What the lessons' pictures are drawn with."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from rscore.basics.arrays import Floats
from rscore.figures import style
from rscore.procedures.findings import DECISION_NAMES

DOTTED = {"color": style.GREY, "dash": "dot", "width": 1.5}
UNDER = {"yref": "container", "y": 0, "yanchor": "bottom"}  # a legend that keeps clear of the panels' titles


def line(name: str = "", colour: str = style.BLUE, width: float = 2.5, dash: str = "solid", **more: Any) -> go.Scatter:
    return go.Scatter(
        mode="lines",
        line={"color": colour, "width": width, "dash": dash},
        name=name,
        showlegend=bool(name),
        hoverinfo="skip",
        **more,
    )


def marks(code: int, **more: Any) -> go.Scatter:
    marker = {"color": style.COLOURS[code], "symbol": style.SYMBOLS[code], "size": 14}
    return go.Scatter(mode="markers", marker=marker, name=f"declared {DECISION_NAMES[code]}", hoverinfo="skip", **more)


def padded(values: Floats, share: float = 0.15) -> list[float]:
    low, high = np.min(values[np.isfinite(values)]), np.max(values[np.isfinite(values)])
    return [low - share * (high - low), high + share * (high - low)]


def xy(x: Any, y: Any) -> dict[str, Any]:
    """It ends in a gap: an empty trace would drop out of the legend, and the picture would jump."""
    return {"x": np.append(x, np.nan).astype(np.float32), "y": np.append(y, np.nan).astype(np.float32)}
