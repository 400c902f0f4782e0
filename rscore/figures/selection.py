"""Pictures of the best system, and of how it changes with the limits."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from rscore import answers, phrases, standings
from rscore.arrays import Floats, Ints
from rscore.figures import feasibility, style
from rscore.findings import FEASIBLE, INFEASIBLE, UNDECIDED
from rscore.results import Result
from rscore.tradeoffs import Portfolio, level_plane

_DESCRIBED = 300  # with more systems, hovering shows only the name


def _means(result: Result, measure: str) -> Floats:
    return result.findings.means[:, result.study.measures.index(measure)]


def _points(result: Result, systems: Ints, x: Floats, y: Floats, name: str, **marker: object) -> go.Scatter:
    names = result.study.systems
    hints = [
        f"{names[n]}: {answers.estimates(result, n)}" if len(systems) <= _DESCRIBED else names[n]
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


def _star(result: Result, systems: Ints, x: Floats, y: Floats, sure: bool, name: str) -> go.Scatter:
    outline = {"width": 1, "color": style.INK} if sure else {"width": 2}
    return _points(
        result,
        systems,
        x,
        y,
        name,
        symbol="star" if sure else "star-open",
        size=20,
        color=style.GOLD,
        line=outline,
    )


def _name(figure: go.Figure, words: str, x: float, y: float, lift: int) -> None:
    figure.add_annotation(
        x=x,
        y=y,
        text=f"<b>{style.text(words, 36)}</b>",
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


def _framed(figure: go.Figure, x: Floats, y: Floats, keep_x: Floats, keep_y: Floats, sign: int) -> go.Figure:
    """Zoom in on what matters, leave room for labels on the better side, and say how many systems are hidden."""
    ranges = _zoom(x, keep_x, 0.1, 0.1), _zoom(y, keep_y, *(0.1, 0.33)[::sign])
    hidden = np.zeros(len(x), dtype=bool)
    for values, ends in zip((x, y), ranges, strict=True):
        hidden |= (values < ends[0]) | (values > ends[1]) if ends else False
    if hidden.any():
        note = f"{int(hidden.sum()):,} out of view"
        place = {"x": 1, "y": 0, "xref": "paper", "yref": "paper", "yanchor": "top", "yshift": -34}
        figure.add_annotation(text=note, showarrow=False, font={"size": 11, "color": style.GREY}, **place)
    return figure.update_layout(xaxis_range=ranges[0], yaxis_range=ranges[1])


def at_level(result: Result, level: int, chosen: int = -1, across: int = 0) -> go.Figure:
    """Every system's objective against one constraint, marked by whether it meets all the level's limits."""
    study = result.study
    assert study.objective is not None
    constraint = study.constraints[across]
    x, y = _means(result, constraint.measure), _means(result, study.objective.measure)
    states = result.findings.at_levels(study.levels[[level]])[:, 0]
    figure = go.Figure()
    for code, name in (
        (INFEASIBLE, "fails a limit"),
        (UNDECIDED, "not settled at these limits"),
        (FEASIBLE, "meets the limits"),
    ):
        systems = np.setdiff1d(np.flatnonzero(states == code), [chosen])
        look = {
            "color": style.COLOURS[code],
            "symbol": style.SYMBOLS[code],
            "opacity": 0.55 if code == INFEASIBLE else 1,
        }
        figure.add_trace(_points(result, systems, x, y, name, **look))
    threshold = constraint.thresholds[study.levels[level, across]]
    label = style.text(f"{constraint.measure} {phrases.limit(constraint, threshold)}", 50)
    figure.add_vline(
        threshold,
        line={"color": style.GREY, "dash": "dash"},
        annotation_text=label,
        annotation_position=f"{'top' if study.objective.sign > 0 else 'bottom'} right",
        annotation_xshift=4,
    )
    star = np.array([chosen] if chosen >= 0 else [], dtype=int)
    if star.size:
        sure = result.status == "complete"
        figure.add_trace(_star(result, star, x, y, sure, "best choice" if sure else "leader, not guaranteed"))
        _name(
            figure,
            study.systems[chosen] + ("?" if not sure else ""),
            x[chosen],
            y[chosen],
            32 * study.objective.sign,
        )
    style.styled(figure, 400, xaxis=style.axis(constraint), yaxis=style.axis(study.objective))
    return _framed(figure, x, y, np.append(x[star], threshold), y[star], study.objective.sign)


def objective_ranking(result: Result, chosen: int) -> go.Figure:
    """With no constraints to plot against: the leading systems' means."""
    study = result.study
    assert study.objective is not None
    x = standings.objective_means(study, result.findings)
    order, y = np.argsort(-study.objective.sign * x)[:25], np.zeros(len(x))
    y[order] = np.arange(len(order))
    sure, star = result.status == "complete", order == chosen
    figure = go.Figure(_points(result, order[~star], x, y, "others", color=style.BLUE))
    figure.add_trace(
        _star(result, order[star], x, y, sure, "best choice" if sure else "leader, not guaranteed")
    )
    names = style.labelled_axis([study.systems[n] for n in order], 25, autorange="reversed")
    return style.styled(figure, 140 + 22 * len(order), xaxis=style.axis(study.objective), yaxis=names)


def _fills(portfolio: Portfolio) -> dict[int, int]:
    return {
        pick: n % len(style.FILLS)
        for n, pick in enumerate(dict.fromkeys(portfolio.picks[portfolio.picks >= 0].tolist()))
    }


def portfolio_map(portfolio: Portfolio, across: int, up: int | None, held: Sequence[int]) -> go.Figure:
    """The best system at each pair of two constraints' thresholds. Undecided levels stay grey."""
    study, fills = portfolio.result.study, _fills(portfolio)
    plane = level_plane(study, across, up, held)
    shade, labels, hints = np.full(plane.shape, np.nan), *np.full((2, *plane.shape), "", dtype=object)
    for row, column in np.argwhere(plane >= 0):
        level = int(plane[row, column])
        pick, sure = portfolio.picks[level], portfolio.decided[level]
        shade[row, column] = 1 if not sure else 0 if pick < 0 else 2 + fills[pick]
        labels[row, column] = portfolio.name(level)
        hints[row, column] = style.text(
            f"Level {level + 1}, {phrases.level(study, level)}: {portfolio.name(level)}", 400
        )
    room = 130 // min(plane.shape[1], 9)
    labels = np.vectorize(lambda name: style.wrapped(name, room), otypes=[object])(style.sparse(labels, 9, 9))
    colours = ["#f1f2f4", "#cfd3d9", *style.FILLS]
    scale = [[n / (len(colours) - 1), colour] for n, colour in enumerate(colours)]
    vertical = None if up is None else study.constraints[up]
    return style.plane(
        study.constraints[across],
        vertical,
        shade,
        labels,
        hints,
        colorscale=scale,
        zmin=0,
        zmax=len(colours) - 1,
    )


def wins(portfolio: Portfolio, most: int = 15) -> go.Figure:
    table, fills = portfolio.wins().head(most), _fills(portfolio)
    figure = go.Figure()
    looks = {
        "won": {"color": [style.FILLS[fills[pick]] for pick in table.index]},
        "led": {"color": "#cfd3d9", "pattern": {"shape": "/"}},
    }
    for column, name in (("won", "wins"), ("led", "leads, not guaranteed")):
        if table[column].any():
            counts = [str(count or "") for count in table[column]]
            figure.add_bar(
                x=table[column],
                orientation="h",
                name=name,
                marker=looks[column],
                text=counts,
                textfont={"color": style.INK},
                textposition="inside",
                textangle=0,
                hoverinfo="skip",
            )
    names = style.labelled_axis(table["system"].tolist(), most, autorange="reversed")
    return style.styled(
        figure,
        130 + 32 * len(table),
        barmode="stack",
        showlegend=bool(table["led"].any()),
        yaxis=names,
        xaxis={
            "title": "levels",
            "tickformat": "d",
            "dtick": max(1, int((table["won"] + table["led"]).max()) // 5) if len(table) else 1,
        },
    )


def tradeoff(portfolio: Portfolio, across: int, held: Sequence[int]) -> go.Figure:
    """The objective against one constraint: all systems, the portfolio, and the best on offer at each threshold."""
    result, study = portfolio.result, portfolio.result.study
    assert study.objective is not None
    constraint = study.constraints[across]
    x, y, thresholds = (
        _means(result, constraint.measure),
        _means(result, study.objective.measure),
        np.array(constraint.thresholds),
    )
    winners = np.unique(portfolio.picks[portfolio.decided & (portfolio.picks >= 0)])
    leaders = np.setdiff1d(portfolio.picks[portfolio.picks >= 0], winners)
    members = np.union1d(winners, leaders)
    figure = go.Figure(
        _points(
            result,
            np.setdiff1d(np.arange(len(x)), members),
            x,
            y,
            "others",
            color=style.GREY,
            opacity=0.45,
        )
    )
    for threshold in thresholds[:: -(-len(thresholds) // 25)]:
        figure.add_shape(
            type="line",
            x0=threshold,
            x1=threshold,
            y0=0,
            y1=1,
            yref="paper",
            line={"color": style.GREY, "dash": "dot", "width": 1},
        )

    path, steps = portfolio.path(across, held), portfolio.steps(across, held)
    limits = thresholds[study.levels[:, across]]
    figure.add_scatter(
        x=limits[path],
        y=portfolio.values[path],
        mode="lines+markers",
        name="best on offer",
        line={"shape": "hv", "color": style.BLUE, "width": 3},
        marker={"symbol": "square", "size": 7 if len(path) <= 25 else 1},
        hovertext=[style.text(f"{phrases.level(study, n)}: {portfolio.name(n)}", 400) for n in path],
        hovertemplate=style.OWN_TEXT,
    )
    figure.add_traces(
        [
            _star(result, winners, x, y, True, "portfolio"),
            _star(result, leaders, x, y, False, "leaders so far"),
        ]
    )
    gains = np.diff(portfolio.values[steps])
    real = np.flatnonzero(np.abs(gains) >= study.objective.indifference)
    for n in real[np.argsort(-np.abs(gains[real]))][
        :3
    ]:  # more labels would overlap; the table of gains has them all
        figure.add_annotation(
            x=limits[steps[n + 1]],
            y=portfolio.values[steps[n]],
            text=phrases.change(study.objective, gains[n]),
            ax=30,
            ay=28 * study.objective.sign,
            arrowcolor=style.BLUE,
            arrowwidth=1,
            bgcolor=style.FILLS[0],
            font={"color": style.INK, "size": 12},
        )
    for n, level in enumerate(steps[:3]):
        _name(
            figure,
            portfolio.name(level),
            x[portfolio.picks[level]],
            y[portfolio.picks[level]],
            (30 + 24 * (n % 2)) * study.objective.sign,
        )
    style.styled(figure, 400, xaxis=style.axis(constraint, showgrid=False), yaxis=style.axis(study.objective))
    return _framed(figure, x, y, np.append(x[members], thresholds), y[members], study.objective.sign)


def overview(result: Result) -> go.Figure:
    """The one picture that best tells a result."""
    study = result.study
    up = 1 if len(study.constraints) > 1 else None
    held = standings.preferred_positions(study, result.findings)
    if study.method.answer == "feasibility":
        return feasibility.count_map(result, 0, up, held)
    if study.method.answer == "portfolio":
        return portfolio_map(Portfolio(result), 0, up, held)
    (chosen,), (level,) = standings.leaders(study, result.findings)
    return at_level(result, level, chosen) if study.tested else objective_ranking(result, chosen)
