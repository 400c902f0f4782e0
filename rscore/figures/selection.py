"""Pictures of the best system, and the one picture that tells any result."""

import numpy as np
import plotly.graph_objects as go

from rscore.advice import leaderboard
from rscore.figures import feasibility, style
from rscore.figures.portfolio import portfolio_map
from rscore.figures.scatter import framed, name_tag, points, stars
from rscore.procedures.findings import FEASIBLE, INFEASIBLE, UNDECIDED
from rscore.question import phrases
from rscore.runs.results import Result
from rscore.runs.tradeoffs import Portfolio


def at_level(result: Result, level: int, chosen: int = -1, across: int = 0) -> go.Figure:
    """Every system's objective against one constraint, marked by whether it meets all the level's limits."""
    study = result.study
    assert study.objective is not None
    constraint = study.constraints[across]
    x, y = (
        leaderboard.means(study, result.findings, constraint.measure),
        leaderboard.objective_means(study, result.findings),
    )
    states = result.findings.at_level(study.levels[level])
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
        figure.add_trace(points(result, systems, x, y, name, **look))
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
        figure.add_trace(stars(result, star, x, y, sure, "best choice" if sure else "leader, not guaranteed"))
        name_tag(
            figure, study.systems[chosen] + ("?" if not sure else ""), x[chosen], y[chosen], 32 * study.objective.sign
        )
    style.styled(figure, 400, xaxis=style.axis(constraint), yaxis=style.axis(study.objective))
    return framed(figure, x, y, np.append(x[star], threshold), y[star], study.objective.sign)


def objective_ranking(result: Result, chosen: int) -> go.Figure:
    """With no constraints to plot against: the leading systems' means."""
    study = result.study
    assert study.objective is not None
    x = leaderboard.objective_means(study, result.findings)
    order, y = np.argsort(-study.objective.sign * x)[:25], np.zeros(len(x))
    y[order] = np.arange(len(order))
    sure, star = result.status == "complete", order == chosen
    figure = go.Figure(points(result, order[~star], x, y, "others", color=style.BLUE))
    figure.add_trace(stars(result, order[star], x, y, sure, "best choice" if sure else "leader, not guaranteed"))
    names = style.labelled_axis([study.systems[n] for n in order], 25, autorange="reversed")
    return style.styled(figure, 140 + 22 * len(order), xaxis=style.axis(study.objective), yaxis=names)


def overview(result: Result) -> go.Figure:
    """The one picture that best tells a result."""
    study = result.study
    up = 1 if len(study.constraints) > 1 else None
    held = leaderboard.preferred_positions(study, result.findings)
    if study.method.answer == "feasibility":
        return feasibility.count_map(result, 0, up, held)
    if study.method.answer == "portfolio":
        return portfolio_map(Portfolio(result), 0, up, held)
    (chosen,), (level,) = leaderboard.leaders(study, result.findings)
    return at_level(result, level, chosen) if study.tested else objective_ranking(result, chosen)
