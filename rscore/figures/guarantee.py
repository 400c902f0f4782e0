"""The picture of repeated runs: how often each procedure is right, and at what cost."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from rscore.basics.grid import exact
from rscore.figures import style
from rscore.question.study import Study
from rscore.runs.validation import Validation

_BOXED_RUNS = 2_000  # the browser works out each box, and is sent them all again as results arrive


def label(study: Study) -> str:
    if study.method.guided:
        return "The guided search"
    return study.method.label + (f", {study.boundary}" if study.follows_variance else "")


def picture(validations: Sequence[Validation], final: bool = True) -> go.Figure:
    """A row for each procedure. A broken promise is marked only once the counts are `final`."""
    shares = np.array([validation.right.mean() for validation in validations])
    low, high = np.transpose([validation.interval for validation in validations])
    kept = [validation.keeps_promise or not final for validation in validations]
    promised, rows = validations[0].study.confidence, np.arange(len(shares))
    figure = make_subplots(1, 2, shared_yaxes=True, horizontal_spacing=0.08)
    figure.add_scatter(
        x=shares,
        y=rows,
        error_x={"array": high - shares, "arrayminus": shares - low, "color": style.GREY},
        mode="markers+text",
        text=[f"{share:.1%}" for share in shares],
        textposition="top center",
        cliponaxis=False,
        marker={"size": 12, "color": np.where(kept, style.BLUE, style.RED), "symbol": np.where(kept, "circle", "x")},
        hoverinfo="skip",
    )
    words = {"annotation_text": f"promised: {exact(promised, True)}", "annotation_position": "top"}
    figure.add_vline(promised, line={"color": style.GREY, "dash": "dash"}, row=1, col=1, **words)
    for row, validation in enumerate(validations):
        look = {"marker": {"color": style.BLUE, "size": 3}, "width": 0.4, "hoverinfo": "x"}
        figure.add_box(x=validation.replications[:_BOXED_RUNS], y0=row, orientation="h", row=1, col=2, **look)
        mean = validation.replications.mean()
        figure.add_annotation(x=mean, y=row - 0.38, text=f"mean {mean:,.0f}", showarrow=False, row=1, col=2)
    names = [label(validation.study) for validation in validations]
    return style.styled(
        figure,
        130 + 60 * len(rows),
        showlegend=False,
        xaxis={"title": "right answers", "tickformat": ".1~%", "range": [min(low.min(), promised) - 0.01, 1.004]},
        xaxis2={"title": "replications a run", "rangemode": "tozero"},
        yaxis={"tickvals": rows, "ticktext": names, "range": [len(rows) - 0.5, -0.7]},
    )
