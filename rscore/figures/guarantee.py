"""Pictures of repeated runs: how often each procedure is right, and at what cost."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from rscore.basics.grid import exact
from rscore.figures import style
from rscore.question.study import Study
from rscore.runs.validation import Validation


def label(study: Study) -> str:
    return study.method.label + (", adaptive" if study.boundary == "adaptive" else "")


def _rows(validations: Sequence[Validation], figure: go.Figure, **xaxis: object) -> go.Figure:
    names = {
        "tickvals": list(range(len(validations))),
        "ticktext": [label(v.study) for v in validations],
        "range": [len(validations) - 0.5, -0.7],
    }
    return style.styled(figure, 150 + 60 * len(validations), showlegend=False, xaxis=xaxis, yaxis=names)


def correctness(validations: Sequence[Validation]) -> go.Figure:
    shares = np.array([validation.right.mean() for validation in validations])
    low, high = np.transpose([validation.interval for validation in validations])
    kept, promised = [validation.keeps_promise for validation in validations], validations[0].study.confidence
    figure = go.Figure()
    figure.add_scatter(
        x=shares,
        y=np.arange(len(shares)),
        error_x={"array": high - shares, "arrayminus": shares - low, "color": style.GREY},
        mode="markers+text",
        text=[f"{share:.1%}" for share in shares],
        textposition="top center",
        cliponaxis=False,
        marker={"size": 12, "color": np.where(kept, style.BLUE, style.RED), "symbol": np.where(kept, "circle", "x")},
        hoverinfo="skip",
    )
    figure.add_vline(
        promised,
        line={"color": style.GREY, "dash": "dash"},
        annotation_text=f"promised: {exact(promised, True)}",
        annotation_position="top",
    )
    return _rows(
        validations,
        figure,
        title="share of correct answers, with its 95% interval",
        tickformat=".1~%",
        range=[min(low.min(), promised) - 0.01, 1.004],
    )


def cost(validations: Sequence[Validation]) -> go.Figure:
    figure = go.Figure()
    for row, validation in enumerate(validations):
        figure.add_box(
            x=validation.replications,
            y0=row,
            orientation="h",
            marker={"color": style.BLUE, "size": 3},
            boxmean=True,
            width=0.45,
            hoverinfo="x",
        )
        mean = validation.replications.mean()
        figure.add_annotation(x=mean, y=row - 0.38, text=f"mean {mean:,.0f}", showarrow=False)
    return _rows(validations, figure, title="replications in a run", rangemode="tozero")
