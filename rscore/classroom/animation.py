"""A figure's frames. The page's player steps through them inside the browser."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

_MOST_FRAMES = 120

Scene = Mapping[int, Mapping[str, Any]]  # for each trace that moves, its properties at one stage


def frame_stages(first: int, last: int, moments: Sequence[int] = ()) -> list[int]:
    """Every stage if they are few; otherwise an even selection, with the `moments` that matter."""
    return sorted(
        {*np.linspace(first, last, min(last - first + 1, _MOST_FRAMES)).round().astype(int).tolist(), *moments}
    )


def animate(figure: go.Figure, stages: Sequence[int], scene: Callable[[int], Scene]) -> go.Figure:
    """Give `figure` a frame per stage, named as the player shows it. It opens on the first."""
    scenes = [scene(stage) for stage in stages]
    for trace, properties in scenes[0].items():
        figure.data[trace].update(properties)
    figure.frames = [
        {"name": f"Replications: {stage:,}", "data": list(moving.values()), "traces": list(moving)}
        for stage, moving in zip(stages, scenes, strict=True)
    ]
    return figure
