"""Small studies, and random ones."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import rscore
from rscore import Constraint, Objective, Study
from rscore.sampling import open_supply
from rscore.sampling.store import Store

CONTRACT = (
    "status",
    "total_replications",
    "replications",
    "thresholds",
    "feasibility",
    "best",
    "portfolio",
    "contenders",
)


def contract(result):
    """What must not depend on blocks, workers or passes."""
    found = result.to_dict()
    for row in found["portfolio"] or ():
        del row["leader"]  # the frozen runs' JSON has none
    return {key: found[key] for key in CONTRACT}


def warning_names(result):
    return [warning.name for warning in result.warnings]


def small_study(procedure="zak+", **changes):
    """Four clear cases. Nothing meets y ≤ -1; A and B meet y ≤ 1, and B is better; D is best of all."""
    keys = {
        "source": rscore.NormalSource(["x", "y"], [[0, 0], [1, 0], [2, 2], [3, 4]], systems=list("ABCD")),
        "objective": Objective("x", indifference=0.5),
        "constraints": [Constraint("y", at_most=[-1, 1, 3], tolerance=0.3)],
    }
    return Study(procedure=procedure, **keys | changes)


def frame_of(values, measures):
    """A plain table from an array of measures by systems by replications."""
    _, systems, count = values.shape
    return pd.DataFrame(
        {
            "system": np.repeat([f"S{n}" for n in range(systems)], count),
            "replication": np.tile(np.arange(1, count + 1), systems),
            **{measure: column.ravel() for measure, column in zip(measures, values, strict=True)},
        }
    )


def recorded(frame):
    return rscore.RecordedSource.from_frame(frame, system="system", replication="replication")


def replications(study, count):
    """Measures by systems by the first `count` replications."""
    return open_supply(study, Store.for_study(study)).fetch(np.arange(len(study.systems)), 0, count)


@st.composite
def studies(draw, procedures, *, ragged=True, budgets=True):
    """Recorded problems with every option, and with ties, constants, 0-or-1 measures and large offsets."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    procedure = draw(st.sampled_from(procedures))
    systems, count, n0 = int(rng.integers(1, 8)), 400, int(rng.integers(3, 13))
    columns, constraints = {}, []

    def measure():
        scale = rng.choice([0, 0.5, 1, 1.5], (systems, 1), p=[0.1, 0.3, 0.3, 0.3])
        values = rng.integers(-2, 3, (systems, 1)) / 2 + scale * rng.standard_normal((systems, count))
        if rng.random() < 0.3:
            values[-1] = values[0]
        return values

    for n in range(rng.integers(1, 4)):
        direction, size = rng.choice(["at_most", "at_least"]), rng.integers(1, 5)
        if rng.random() < 0.25:
            columns[f"y{n}"] = (rng.random((systems, count)) < rng.random((systems, 1))).astype(float)
            keys = {direction: rng.uniform(0.05, 0.95, size), "odds_ratio": rng.uniform(1.8, 4)}
        else:
            offset = rng.choice([0, 0, 1e9])
            columns[f"y{n}"] = offset + measure()
            keys = {direction: offset + rng.integers(-6, 7, size) / 4, "tolerance": rng.uniform(0.3, 1.5)}
        constraints.append(Constraint(f"y{n}", **keys))
    columns["x"] = measure()
    frame = frame_of(np.array(list(columns.values())), columns)
    if ragged and rng.random() < 0.3:
        frame = frame[frame.replication <= np.repeat(rng.integers(n0, 60, systems), count)]
    return Study(
        procedure=procedure,
        source=recorded(frame),
        objective=Objective("x", goal=str(rng.choice(["max", "min"])), indifference=rng.uniform(0.4, 1.5)),
        constraints=constraints,
        preference=str(rng.choice(["ranked", "equal", "total-violation"])),
        confidence=rng.choice([0.6, 0.95]),
        initial_replications=n0,
        boundary=str(rng.choice(["triangular", "straight", "adaptive", "robust"])),
        boundary_c=int(rng.choice([1, 1, 2])),
        split=str(rng.choice(["constraint", "threshold"])),
        common_random_numbers=bool(rng.integers(2)),
        max_replications=int(rng.integers(1, 400)) if budgets and rng.random() < 0.2 else 10**8,
    )


SMALL_TOML = """procedure = "zak+"

[source]
kind = "normal"
measures = ["x", "y"]
systems = ["A", "B", "C", "D"]
means = [[0, 0], [1, 0], [2, 2], [3, 4]]

[objective]
measure = "x"
indifference = 0.5

[[constraints]]
measure = "y"
at_most = [-1, 1, 3]
tolerance = 0.3
"""

AWKWARD_NAMES = ["<b>x</b>", "![a](b)", "$5-$10", "=1+1"]


def awkward_study(procedure):
    """`small_study`, under names that Markdown, HTML, TeX and spreadsheets would all act on."""
    source = rscore.NormalSource(["<i>x</i>", "=*y*"], [[0, 0], [1, 0], [2, 2], [3, 4]], systems=AWKWARD_NAMES[::-1])
    constraints = [Constraint("=*y*", at_most=[1, 3, 5], tolerance=0.3)]
    return small_study(
        procedure, source=source, objective=Objective("<i>x</i>", indifference=0.5), constraints=constraints
    )
