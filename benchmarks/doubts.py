"""How often clean data is doubted. Exits with 1 if that is 1% or more for any kind of data."""

import itertools
import sys
from collections.abc import Callable

import numpy as np

import rscore
from benchmarks.common import in_parallel, print_header, print_row
from rscore.readers.common.dataset import Dataset

STUDIES = 1_200
Shape = tuple[int, int, int]
CLEAN: dict[str, Callable[[np.random.Generator, Shape], np.ndarray]] = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "normal, sharing seeds": lambda rng, shape: rng.normal(size=shape) + 2 * rng.normal(size=shape[1:]),
    "normal, to one decimal": lambda rng, shape: rng.normal(size=shape).round(1),
    "exponential": lambda rng, shape: rng.exponential(size=shape),
    "lognormal": lambda rng, shape: rng.lognormal(size=shape),
    "small counts": lambda rng, shape: rng.poisson(2, shape) + 0.0,
    "0 or 1": lambda rng, shape: (rng.random(shape) < 0.3) + 0.0,
    "shares of 30": lambda rng, shape: (rng.binomial(30, 0.1, shape) / 30).round(6),
    "a price times a count": lambda rng, shape: (12.3456 * rng.poisson(3, shape)).round(2),
    "ratios of counts": lambda rng, shape: rng.poisson(3, shape) / (1 + rng.poisson(3, shape)),
    "often zero": lambda rng, shape: rng.exponential(size=shape) * (rng.random((*shape[:2], 1)) < 0.5),
}
# Skewed values are no clean data for a boundary that assumes bell-shaped ones.
METHODS = {"guided": CLEAN, "zak+ robust": CLEAN, "zak+ triangular": list(CLEAN)[:3], "rf adaptive": list(CLEAN)[:3]}


def clean_study(kind: str, method: str, systems: int, count: int, seed: int) -> rscore.Study:
    """All systems are alike, so that all are in the running and any warning on one is a doubt."""
    values = CLEAN[kind](np.random.default_rng(seed), (systems, count, 2)).reshape(-1, 2)
    rows = np.repeat(np.arange(systems), count), np.tile(np.arange(1, count + 1), systems)
    data = Dataset(tuple(map(str, range(systems))), ("x", "y"), *rows, values, numbered=True)
    procedure, _, boundary = method.partition(" ")
    step = float(values.std()) / 4 or 1
    return rscore.Study(
        procedure=procedure,
        source=rscore.RecordedSource(data),
        objective=rscore.Objective("x", indifference=step),
        constraints=[rscore.Constraint("y", at_most=values[:, 1].mean() + step, tolerance=step)],
        boundary=boundary or "robust",
        initial_replications=min(count, 20),
        common_random_numbers="sharing" in kind,
        seed=seed,
    )


def _share(case: tuple[str, str]) -> float:
    sizes = itertools.cycle(itertools.product((3, 10, 50), (5, 10, 20, 50)))
    return float(np.mean([bool(rscore.run(clean_study(*case, *next(sizes), seed)).doubts) for seed in range(STUDIES)]))


def main() -> int:
    cases = [(kind, method) for method, kinds in METHODS.items() for kind in kinds]
    shares = dict(zip(cases, in_parallel(_share, cases), strict=True))
    print_header(f"Share of {STUDIES:,} clean studies with a doubt", "Values", *METHODS)
    for kind in CLEAN:
        print_row([kind, *(f"{shares[kind, method]:.1%}" if (kind, method) in shares else "" for method in METHODS)])
    return int(max(shares.values()) >= 0.01)


if __name__ == "__main__":
    sys.exit(main())
