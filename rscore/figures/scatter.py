"""Systems as marks at their estimated means."""

import numpy as np
import plotly.graph_objects as go

from rscore.advice.preview import round_step
from rscore.basics.arrays import Floats, Ints
from rscore.figures import style
from rscore.question import phrases
from rscore.runs.results import Result

_DESCRIBED = 300  # with more systems, hovering shows only the name


def points(result: Result, systems: Ints, x: Floats, y: Floats, name: str, **marker: object) -> go.Scatter:
    names = result.study.systems
    hints = [
        f"{names[n]}: {phrases.estimates(result.study, result.findings.means[n])}"
        if len(systems) <= _DESCRIBED
        else names[n]
        for n in systems
    ]
    return go.Scatter(
        x=x[systems],
        y=y[systems],
        mode="markers",
        name=name,
        hovertext=list(map(style.text, hints)),
        hovertemplate=style.OWN_TEXT,
        marker={"size": 9 if len(names) <= _DESCRIBED else 5, **marker},
    )


def stars(result: Result, systems: Ints, x: Floats, y: Floats, sure: bool, name: str) -> go.Scatter:
    outline = {"width": 1, "color": style.INK} if sure else {"width": 2}
    return points(
        result, systems, x, y, name, symbol="star" if sure else "star-open", size=20, color=style.GOLD, line=outline
    )


def name_tag(figure: go.Figure, words: str, x: float, y: float, lift: int) -> None:
    figure.add_annotation(
        x=x,
        y=y,
        text=f"<b>{style.wrapped(words, 20)}</b>",
        ax=0,
        ay=-lift,
        arrowcolor=style.GOLD,
        arrowwidth=1,
        standoff=8,
        bgcolor=style.FILLS[1],
        font={"color": style.INK},
        borderpad=2,
    )


def _zoom(values: Floats, keep: Floats, below: float, above: float) -> list[float] | None:
    """A range without the few extreme systems that would squash the rest, but with all that must be kept."""
    values, keep = values[np.isfinite(values)], keep[np.isfinite(keep)]
    if len(values) >= 20:
        low, high = np.quantile(values, [0.25, 0.75])
        values = values[np.abs(values - (low + high) / 2) <= 2.5 * (high - low)]
    inside = np.append(values, keep)
    span = np.ptp(inside) if inside.size else 0
    return [inside.min() - span * below, inside.max() + span * above] if span else None


def framed(figure: go.Figure, x: Floats, y: Floats, keep_x: Floats, keep_y: Floats, sign: int) -> go.Figure:
    """Zoom in on what matters, leave room for labels on the better side, and say how many systems are hidden."""
    ranges = _zoom(x, keep_x, 0.1, 0.1), _zoom(y, keep_y, *(0.1, 0.33)[::sign])
    hidden = np.zeros(len(x), dtype=bool)
    for values, ends in zip((x, y), ranges, strict=True):
        hidden |= (values < ends[0]) | (values > ends[1]) if ends else False
    if hidden.any():
        note = f"{int(hidden.sum()):,} out of view"
        place = {"x": 1, "y": 0, "xref": "paper", "yref": "paper", "yanchor": "top", "yshift": -34}
        figure.add_annotation(text=note, showarrow=False, font={"size": 11, "color": style.GREY}, **place)
    if ranges[1] and np.isfinite(y).any():  # the room for labels gets no ticks, which might read 100.2%
        low, high = max(ranges[1][0], np.nanmin(y)), min(ranges[1][1], np.nanmax(y))
        if high > low:
            step = round_step((high - low) / 7)
            figure.update_yaxes(tickvals=step * np.arange(round(low / step), round(high / step) + 1))
    return figure.update_layout(xaxis_range=ranges[0], yaxis_range=ranges[1])
