"""Pictures of how the best system changes with the limits."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from rscore.advice import leaderboard
from rscore.figures import style
from rscore.figures.scatter import framed, name_tag, points, stars
from rscore.question import phrases
from rscore.runs.tradeoffs import Portfolio, level_plane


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
    labels = np.vectorize(lambda name: style.wrapped(name, room), otypes=[object])(style.one_per_region(labels, 10))
    colours = ["#f1f2f4", "#cfd3d9", *style.FILLS]
    scale = [[n / (len(colours) - 1), colour] for n, colour in enumerate(colours)]
    vertical = None if up is None else study.constraints[up]
    return style.plane(
        study.constraints[across], vertical, shade, labels, hints, colorscale=scale, zmin=0, zmax=len(colours) - 1
    )


def wins(portfolio: Portfolio, most: int = 15) -> go.Figure:
    table, fills = portfolio.wins().head(most), _fills(portfolio)
    figure, totals = go.Figure(), (table["won"] + table["led"]).to_numpy()
    won = {"color": [style.FILLS[fills[pick]] for pick in table.index]}
    led = {"color": style.GREY, "pattern": {"shape": "/"}}
    for column, name, look in (("won", "wins", won), ("led", "leads, not guaranteed", led)):
        if table[column].any():
            figure.add_bar(x=table[column], orientation="h", name=name, marker=look, hoverinfo="skip")
    for row, total in enumerate(totals):
        figure.add_annotation(x=total, y=row, text=f"{total:,}", xanchor="left", showarrow=False)
    return style.styled(
        figure,
        90 + 32 * len(table),
        barmode="stack",
        showlegend=bool(table["led"].any()),
        yaxis=style.labelled_axis(table["system"].tolist(), most, autorange="reversed"),
        xaxis={"visible": False, "range": [0, 1.08 * totals.max(initial=1)]},
    )


def tradeoff(portfolio: Portfolio, across: int, held: Sequence[int]) -> go.Figure:
    """The objective against one constraint: all systems, the portfolio, and the best on offer at each threshold."""
    result, study = portfolio.result, portfolio.result.study
    assert study.objective is not None
    constraint = study.constraints[across]
    x, y, thresholds = (
        leaderboard.means(study, result.findings, constraint.measure),
        leaderboard.objective_means(study, result.findings),
        np.array(constraint.thresholds),
    )
    winners = np.unique(portfolio.picks[portfolio.decided & (portfolio.picks >= 0)])
    leaders = np.setdiff1d(portfolio.picks[portfolio.picks >= 0], winners)
    members = np.union1d(winners, leaders)
    figure = go.Figure(
        points(result, np.setdiff1d(np.arange(len(x)), members), x, y, "others", color=style.GREY, opacity=0.45)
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
        [stars(result, winners, x, y, True, "portfolio"), stars(result, leaders, x, y, False, "leaders so far")]
    )
    gains = np.diff(portfolio.values[steps])
    real = np.flatnonzero(np.abs(gains) >= study.objective.indifference)
    for n in real[np.argsort(-np.abs(gains[real]))][:3]:  # more labels would overlap; the table of gains has them all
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
    named, room = np.empty(0), np.ptp(np.append(x[members], thresholds)) / 4
    for level, pick in zip(steps, portfolio.picks[steps], strict=True):
        if (np.abs(named - x[pick]) >= room).all():
            named = np.append(named, x[pick])
            name_tag(figure, portfolio.name(level), x[pick], y[pick], 32 * study.objective.sign)
    style.styled(figure, 400, xaxis=style.axis(constraint, showgrid=False), yaxis=style.axis(study.objective))
    return framed(figure, x, y, np.append(x[members], thresholds), y[members], study.objective.sign)
