"""A small recorded study with a plain trade-off: each more costly shop has a shorter wait."""

import numpy as np
import pandas as pd

import rscore

NAMES = ["Small", "Today", "Plus", "Large"]
COSTS, WAITS = [80, 100, 104, 130], [9, 6, 4, 1]


def table(replications=30, noise=0.3):
    rng = np.random.default_rng(1)
    each = {"system": NAMES, "tills": [1, 2, 3, 5], "cost": COSTS, "wait": WAITS, "busy": [0.95, 0.8, 0.7, 0.4]}
    frame = pd.DataFrame(each).loc[np.repeat(range(4), replications)].reset_index(drop=True)
    frame.insert(1, "replication", np.tile(np.arange(1, replications + 1), 4))
    for measure, scale in {"cost": 1, "wait": 1, "busy": 0.02}.items():
        frame[measure] = (frame[measure] + scale * noise * rng.standard_normal(len(frame))).round(4)
    return frame


def csv(**options):
    return table(**options).to_csv(index=False).encode()


def study(frame=None, **changes):
    keys = {
        "procedure": "guided",
        "source": rscore.RecordedSource.from_frame(table() if frame is None else frame),
        "objective": rscore.Objective("wait", goal="min", indifference=0.5),
        "constraints": [rscore.Constraint("cost", at_most=[70, 90, 110], tolerance=1)],
    }
    return rscore.Study(**keys | changes)
