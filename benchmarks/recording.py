"""What recording a simulator's replications costs, and what workers gain. Exits with 1 if a target is missed."""

import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import rscore
from benchmarks.common import print_header, print_row

SECONDS = 0.02
PAIRS = 5


def busy(rng: np.random.Generator, mean: float) -> dict[str, float]:
    end = time.process_time() + SECONDS
    while time.process_time() < end:
        pass
    return {"x": rng.normal(mean), "y": rng.normal(mean)}


STUDY = rscore.Study(
    procedure="zak+",
    source=rscore.PythonSource(busy, grid={"mean": "0:2.1:0.3"}),
    objective=rscore.Objective("x", indifference=0.2),
    constraints=[rscore.Constraint("y", at_most=[1.35, 1.95], tolerance=0.15)],
)


def seconds(study: rscore.Study, **options: Any) -> float:
    start = time.perf_counter()
    rscore.run(study, **options)
    return time.perf_counter() - start


def rows() -> Iterator[tuple[str, float, str, float]]:
    study = replace(STUDY, max_replications=400)
    seconds(replace(STUDY, max_replications=160))  # so that no run pays for the imports
    with tempfile.TemporaryDirectory() as folder:
        pairs = [(seconds(study, save=Path(folder, str(n))), seconds(study)) for n in range(PAIRS)]
    recorded, plain = map(min, zip(*pairs, strict=True))  # the quickest of each: other programs only ever add time
    yield "A 20 ms simulator: the time with recording, over that without", recorded / plain, "≤", 1.03
    study = replace(STUDY, procedure="guided", initial_replications=5, max_replications=1000)
    yield (
        "The same under `guided`: one worker's time over two workers'",
        seconds(study) / seconds(study, workers=2),
        "≥",
        1.5,
    )


def main() -> int:
    print_header("Recording and workers", "Measurement", "Measured", "Target", "Met")
    missed = False
    for what, value, sign, target in rows():
        met = value >= target if sign == "≥" else value <= target
        missed |= not met
        print_row([what, f"{value:.4g}", f"{sign} {target}", "yes" if met else "NO"])
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
