"""Play, pause and step, all inside the browser."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rscore.figures import style

_MOST_FRAMES, _MILLISECONDS = 120, 110

Scene = Mapping[int, Mapping[str, Any]]  # for each trace that moves, its properties at one stage


def frame_stages(first: int, last: int, moments: Sequence[int] = ()) -> list[int]:
    """Every stage if they are few; otherwise an even selection, with the `moments` that matter."""
    return sorted(
        {*np.linspace(first, last, min(last - first + 1, _MOST_FRAMES)).round().astype(int).tolist(), *moments}
    )


def _go_to(frames: list[Any] | None, **options: Any) -> dict[str, Any]:
    timing = {"mode": "immediate", "frame": {"duration": 0, "redraw": True}, "transition": {"duration": 0}}
    return {"method": "animate", "args": [frames, timing | options]}


def _buttons(following: int) -> list[dict[str, Any]]:
    buttons = [
        {"label": "Play", **_go_to(None, fromcurrent=True, frame={"duration": _MILLISECONDS, "redraw": True})},
        {"label": "Pause", **_go_to([None])},
        {"label": "Step", **_go_to([str(following)])},
    ]
    place = {"x": 0, "xanchor": "left", "y": -0.2, "yanchor": "top", "pad": {"t": 22}}
    look = {"bgcolor": style.FILLS[0], "font": {"color": style.INK}, "borderwidth": 0}
    return [{"type": "buttons", "direction": "left", "showactive": False, "buttons": buttons, **place, **look}]


def animate(figure: go.Figure, stages: Sequence[int], scene: Callable[[int], Scene]) -> go.Figure:
    """Give `figure` a frame per stage. It opens on the last, so that the picture is whole before it plays."""
    frames = []
    for n, stage in enumerate(stages):
        moving = scene(stage)
        # Plotly has no "next frame" action, so each frame points the Step button at the one after it.
        layout = {"updatemenus": _buttons(stages[(n + 1) % len(stages)])}
        frames.append({"name": str(stage), "data": list(moving.values()), "traces": list(moving), "layout": layout})
    for trace, properties in scene(stages[-1]).items():
        figure.data[trace].update(properties)
    clear = "rgba(0,0,0,0)"
    slider = {
        "steps": [{"label": f"{stage:,}", **_go_to([str(stage)])} for stage in stages],
        "active": len(stages) - 1,
        "currentvalue": {"prefix": "Replications: ", "font": {"color": style.GREY, "size": 15}},
        "font": {"color": clear, "size": 1},
        "tickcolor": clear,
        "x": 0.27,
        "len": 0.73,
        "y": -0.2,
        "yanchor": "top",
        "pad": {"t": 0},
    }
    figure.frames = frames
    return figure.update_layout(updatemenus=_buttons(stages[0]), sliders=[slider], margin={"b": 130})
