"""Systems as marks at their estimated means, with their intervals. A mark's `customdata` is its system's position."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from rscore.basics.arrays import Floats, Ints
from rscore.figures import style
from rscore.question import phrases
from rscore.runs.landscape import Landscape

CROWD = 120  # with more marks, they are small, and hovering shows only the name
_FEW = 30  # systems, which stay in view unless they are very far out
_DRAWN = 3_000  # the marks nearest to the view; more would only slow the browser
Trace = dict[str, Any]


def nothing_yet() -> go.Figure:
    note = {"text": "Nothing to draw until every system has its first replications.", "showarrow": False}
    return style.styled(go.Figure(), 120, xaxis_visible=False, yaxis_visible=False, annotations=[note])


def marks(land: Landscape, systems: Ints, x: Floats, y: Floats, name: str, **marker: Any) -> Trace:
    columns, means = land.listed.verdict.estimates.columns, np.full(len(land.study.measures), np.nan)

    def hint(system: int) -> str:
        if len(systems) > CROWD:
            return land.name(system)
        means[columns] = land.mean[:, system]
        return f"{land.name(system)}: {phrases.estimates(land.study, means)}"

    return {
        "x": x[systems],
        "y": y[systems],
        "mode": "markers",
        "name": name,
        "marker": marker,
        "customdata": systems.tolist(),
        "hovertext": [style.text(hint(system)) for system in systems.tolist()],
        "hovertemplate": style.OWN_TEXT,
        "unselected": {"marker": {"opacity": marker.get("opacity", 1)}},
    }


def ring(land: Landscape, system: int, x: Floats, y: Floats, look: dict[str, Any]) -> list[Trace]:
    """Around one system, if there is one."""
    return [marks(land, np.array([system]), x, y, "", **look) | {"showlegend": False}] if system >= 0 else []


def bars(systems: Ints, colour: str, *ends: tuple[Floats, Floats, Floats, Floats]) -> Trace:
    """Each of `ends` is x from, x to, y from and y to."""
    gaps = np.full(len(systems), np.nan)
    x, y = (
        np.concatenate([np.column_stack([bar[n][systems], bar[n + 1][systems], gaps]).ravel() for bar in ends])
        for n in (0, 2)
    )
    line = {"color": colour, "width": 1.3}
    return {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip", "showlegend": False}


def _ends(values: Floats, keep: Floats, least: float, room: tuple[float, ...], few: bool) -> list[float]:
    reach = (6 if few else 0.5) * max(float(np.ptp(keep)), least)
    inside = np.append(keep, values[(values >= keep.min() - reach) & (values <= keep.max() + reach)])
    span = max(float(np.ptp(inside)), least)
    return [float(inside.min() - span * room[0]), float(inside.max() + span * room[1])]


class View:
    """The objective against one constraint, zoomed in: far systems would squash those that the choice is between."""

    def __init__(self, land: Landscape, across: int, focus: Ints, limits: Floats) -> None:
        self._land, self._across = land, across
        self.x, self.y = land.mean[across], land.mean[-1]
        few = len(self.x) <= _FEW
        band = np.ptp(land.study.tested[across].open_range(limits[0]))
        self.x_range = _ends(self.x, np.append(self.x[focus], limits), 2 * float(band), (0.08, 0.08), few)
        among = self.y[(self.x >= self.x_range[0]) & (self.x <= self.x_range[1])]
        room = (0.1, 0.24)[:: land.objective.sign]
        self.y_range = _ends(among, self.y[focus], 4 * land.objective.indifference, room, few)
        axes = (self.x, self.x_range), (self.y, self.y_range)
        distance = np.maximum(*(abs(values - np.mean(ends)) / np.ptp(ends) for values, ends in axes))
        self.inside, self.drawn = distance <= 0.5, np.argsort(distance)[:_DRAWN]
        self.crowded = self.inside.sum() > CROWD

    def intervals(self, systems: Ints, colour: str) -> Trace:
        (low, high), n = self._land.interval, self._across
        return bars(systems, colour, (low[n], high[n], self.y, self.y), (self.x, self.x, low[-1], high[-1]))

    def figure(self, traces: list[Trace], shapes: list[Trace], notes: list[Trace], height: int) -> go.Figure:
        land = self._land
        if hidden := int((~self.inside).sum()):
            place = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "yanchor": "top", "yshift": -32}
            font = {"size": 11, "color": style.GREY}
            notes = [*notes, {"text": f"{hidden:,} out of view", "showarrow": False, "font": font, **place}]
        return style.styled(
            go.Figure(traces, {"shapes": shapes, "annotations": notes}),
            height,
            legend={"font": {"size": 11}, "y": 1.01},
            margin={"t": 24, "r": 12},
            xaxis=style.axis(land.study.tested[self._across], range=self.x_range, showgrid=False),
            yaxis=style.axis(land.objective, True, range=self.y_range, **style.ticks_within(self.y_range, self.y)),
        )


def upright_line(x: float, **line: Any) -> Trace:
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": line}
