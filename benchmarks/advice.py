"""How good is the advice: the estimate of a run's cost, and the warnings on clean data?"""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

import rscore
from benchmarks.common import PUBLISHED, in_parallel, print_header, print_row
from rscore.runs.validation import repetitions

ESTIMATES, CLEAN_STUDIES = 100, 1_000
CASES = [
    ("inventory-feasibility", "rf"),
    ("passes-spread", "rf"),
    ("../inventory", "zak+"),
    ("best-increasing-2", "zak+"),
    ("best-difficult-2", "zak+"),
    ("../inventory", "fap+"),
    ("portfolio-spread", "fap+"),
    ("two-thresholds", "rf"),
    ("../suppliers", "rf"),
]
NAMES = ("no-variance", "skew", "correlation")


def _accuracy(study: rscore.Study) -> str:
    ratios = [
        rscore.estimate(one).replications / rscore.run(one).total_replications for one in repetitions(study, ESTIMATES)
    ]
    low, middle, high = np.quantile(ratios, [0.1, 0.5, 0.9])
    return f"{middle:.2f} ({low:.2f} to {high:.2f})"


def _false_alarms(case: tuple[int, int, bool]) -> list[str]:
    systems, first_stage, common = case
    rng, count = np.random.default_rng(systems), 60
    constraints = [rscore.Constraint(measure, at_most=[-0.3, 0.3], tolerance=0.3) for measure in ("a", "b")]
    frame = pd.DataFrame(
        {"system": np.repeat(np.arange(systems), count), "replication": np.tile(np.arange(count), systems)}
    )
    template = rscore.RecordedSource.from_frame(frame.assign(a=rng.random(len(frame)), b=rng.random(len(frame))))
    fired = []
    for seed in range(CLEAN_STUDIES):
        values = (rng.standard_normal((systems, count, 2)) + 2 * common * rng.standard_normal((count, 2))).reshape(
            -1, 2
        )
        study = rscore.Study(
            procedure="rf",
            source=replace(template, dataset=replace(template.dataset, values=values)),
            constraints=constraints,
            seed=seed,
            initial_replications=first_stage,
            common_random_numbers=common,
        )
        fired.append({warning.name for warning in rscore.run(study).warnings})
    shares = [np.mean([name in names for names in fired]) for name in NAMES]
    return [f"{share:.1%}" for share in [*shares, np.mean(list(map(bool, fired)))]]


def main() -> None:
    boundaries = ("triangular", "adaptive")
    studies = [
        rscore.load_study(PUBLISHED / f"{name}.toml", procedure=p, boundary=b) for name, p in CASES for b in boundaries
    ]
    print_header(
        f"Estimate over actual: median (10% to 90%) of {ESTIMATES} runs", "Study", "Systems", "Procedure", *boundaries
    )
    found = list(in_parallel(_accuracy, studies))
    for n, (name, procedure) in enumerate(CASES):
        print_row([name.removeprefix("../"), len(studies[2 * n].systems), f"`{procedure}`", *found[2 * n : 2 * n + 2]])

    cases = list(itertools.product((2, 10, 100), (5, 20), (False, True)))
    columns = "Systems", "First stage", "Common random numbers", *NAMES, "any"
    print_header(f"Warnings on {CLEAN_STUDIES:,} studies of clean normal data", *columns)
    for (systems, first_stage, common), shares in zip(cases, in_parallel(_false_alarms, cases), strict=True):
        print_row([systems, first_stage, "yes" if common else "no", *shares])


if __name__ == "__main__":
    main()
