"""The lesson in which the guided search races ZAK+, on the same replications of the same systems."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from rscore.basics.arrays import Ints
from rscore.classroom import lessons
from rscore.classroom.animation import Scene, animate, frame_stages
from rscore.classroom.strokes import DOTTED, UNDER, padded, xy
from rscore.figures import style
from rscore.procedures.family import perform
from rscore.procedures.findings import Findings
from rscore.question.study import Constraint, Objective, Study
from rscore.runs.validation import Scorer, true_means
from rscore.sampling.sampler import Sampler
from rscore.sources import NormalSource

FIELDS = {"many": "60, spread out", "close": "5 close calls"}
_LIMIT, _GAP = 5.0, 0.3


@dataclass(frozen=True, eq=False)
class Runner:
    """One procedure's run. `rounds` has a row for each step, with every system's replications by then."""

    name: str
    study: Study
    findings: Findings
    rounds: Ints

    @property
    def winner(self) -> int:
        assert self.findings.selection is not None
        return int(self.findings.selection.winner[0])

    @property
    def right(self) -> bool:
        return Scorer(self.study).correct(self.findings)

    def after(self, spent: int) -> Ints:
        """The replications of each system, at the last step that `spent` in all can pay for."""
        return self.rounds[np.searchsorted(self.rounds.sum(axis=1), spent, side="right") - 1]


def _means(field: str) -> Any:
    """Rows of output and cost. Close calls lie one tolerance from the limit and one indifference from each other."""
    if field == "close":
        steps = [[-1, -1], [0, -1], [1, 1], [2, 1], [3, 1]]
        return np.array([6, _LIMIT]) + _GAP * np.array(steps)
    rng = np.random.default_rng(4)  # the field is the same for every sample
    cost = rng.uniform(1, 9, 60)
    return np.c_[3.2 * np.sqrt(cost) - rng.uniform(0, 4, 60), cost]


def _zak(study: Study) -> Runner:
    """It takes all the systems that are still in along together, so its steps follow from where each stopped."""
    findings = perform(Sampler(lessons.supply(study), detailed=False))
    stages = np.arange(findings.replications.max() + 1)
    return Runner("ZAK+", study, findings, np.minimum(findings.replications, stages[:, None]))


def _guided(study: Study) -> Runner:
    rounds = [np.full(len(study.systems), stage) for stage in range(study.first_stage)]
    sampler = Sampler(lessons.supply(study), detailed=False, progress=lambda _: rounds.append(sampler.used.copy()))
    findings = perform(sampler)
    return Runner("Guided", study, findings, np.maximum.accumulate([*rounds, findings.replications]))


def runners(field: str, boundary: str, seed: int) -> tuple[Runner, Runner]:
    """Each has its own usual first stage."""
    keys: dict[str, Any] = {
        "source": NormalSource(["output", "cost"], _means(field)),
        "objective": Objective("output", indifference=_GAP),
        "constraints": [Constraint("cost", at_most=_LIMIT, tolerance=_GAP)],
        "seed": seed,
    }
    return _guided(Study(procedure="guided", **keys)), _zak(Study(procedure="zak+", boundary=boundary, **keys))


def picture(both: tuple[Runner, Runner]) -> go.Figure:
    """A bar of what each has spent, above the systems at their true means, each as large as its replications."""
    figure = make_subplots(
        2,
        2,
        specs=[[{"colspan": 2}, None], [{}, {}]],
        row_heights=[0.15, 0.85],
        vertical_spacing=0.12,
        horizontal_spacing=0.04,
        shared_yaxes=True,
        subplot_titles=["", *(runner.name for runner in both)],
    )
    (x, y), totals = true_means(both[0].study), [runner.findings.total for runner in both]
    largest = max(int(runner.rounds.max()) for runner in both)
    figure.add_bar(
        y=[runner.name for runner in both],
        orientation="h",
        marker_color=[style.GREEN, style.BLUE],
        textposition="outside",
        constraintext="none",
        cliponaxis=False,
        showlegend=False,
        hoverinfo="skip",
    )
    looks = {
        "more to come": (style.BLUE, "circle"),
        "no more needed": (style.GREY, "circle-open"),
        "picked": (style.GOLD, "star"),
    }
    for column in (1, 2):
        for name, (colour, symbol) in looks.items():
            marker = {
                "color": colour,
                "symbol": symbol,
                "opacity": 1 if symbol == "star" else 0.7,
                "line": {"width": 2 * ("open" in symbol)},
            }
            trace = go.Scatter(mode="markers", name=name, marker=marker, showlegend=column == 1, hoverinfo="skip")
            figure.add_trace(trace, 2, column)
        figure.add_vline(
            _LIMIT, line=DOTTED, row=2, col=column, annotation_text="limit", annotation_position="bottom right"
        )

    def scene(spent: int) -> Scene:
        words = [f"{total:,}: finished" if spent >= total else f"{spent:,}" for total in totals]
        moving: list[dict[str, Any]] = [{"type": "bar", "x": np.minimum(totals, spent), "text": words}]
        for runner, total in zip(both, totals, strict=True):
            counts = runner.after(spent)
            going, won = counts < runner.rounds[-1], (np.arange(len(x)) == runner.winner) & (spent >= total)
            sizes = np.where(won, 28, 4 + 40 * np.sqrt(counts / largest)).round(1)
            for who in (going, ~going & ~won, won):
                moving.append({**xy(x[who], y[who]), "marker": {"size": [*sizes[who], 12]}})
        return dict(enumerate(moving))

    figure.update_xaxes(title="cost", range=padded(np.append(x, _LIMIT), 0.15), showgrid=False, row=2)
    figure.update_yaxes(range=padded(y), row=2)
    style.styled(
        figure,
        470,
        legend=UNDER | {"itemsizing": "constant"},
        margin={"t": 10},
        xaxis={"visible": False, "range": [0, 1.35 * max(totals)]},
        yaxis={"autorange": "reversed"},
        yaxis2_title="output (higher is better)",
    )
    return animate(figure, frame_stages(0, max(totals), totals), scene)
