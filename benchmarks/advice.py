"""How good is the estimate of a run's cost?"""

import numpy as np

import rscore
from benchmarks.common import PUBLISHED, in_parallel, print_header, print_row
from rscore.runs.validation import repetitions

ESTIMATES = 100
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


def _accuracy(study: rscore.Study) -> str:
    ratios = [
        rscore.estimate(one).replications / rscore.run(one).total_replications for one in repetitions(study, ESTIMATES)
    ]
    low, middle, high = np.quantile(ratios, [0.1, 0.5, 0.9])
    return f"{middle:.2f} ({low:.2f} to {high:.2f})"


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

    searches = [(name, "guided-portfolio" if p == "fap+" else "guided") for name, p in CASES if p != "rf"]
    studies = [
        rscore.load_study(PUBLISHED / f"{name}.toml", procedure=p, initial_replications=5) for name, p in searches
    ]
    print_header("The same for the guided search", "Study", "Procedure", "Estimate over actual")
    for (name, procedure), accuracy in zip(searches, in_parallel(_accuracy, studies), strict=True):
        print_row([name.removeprefix("../"), f"`{procedure}`", accuracy])


if __name__ == "__main__":
    main()
