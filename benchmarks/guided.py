"""The guided search and the robust boundary, beside the figures of an independent implementation.

Exits with 1 if any is missed. The ward study's rows need the folder of its files.
"""

import argparse
import itertools
import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import rscore
from benchmarks import models
from benchmarks.common import PUBLISHED, in_parallel, print_header, print_row
from rscore.procedures import widths
from rscore.runs.validation import Validation, repetitions, share_interval

E = 1 / math.sqrt(20)
# Study, the published procedure, and replications under it, under the adaptive boundary and guided.
COSTS = {
    "77 policies, best": ("../inventory.toml", "zak+", 3_478, 1_780, 739),
    "77 policies, portfolio": ("../inventory.toml", "fap+", 9_549, 3_300, 2_400),
    "Increasing, level 2": ("best-increasing-2.toml", "zak+", 10_074, 5_503, 4_190),
    "Difficult, level 2": ("best-difficult-2.toml", "zak+", 21_889, 15_224, 14_100),
    "Portfolio, two in each region": ("portfolio-spread.toml", "fap+", 2_650, 1_828, 2_440),
    "One level, difficult, 5 systems": ("one-level-difficult-5.toml", "zak+", 556, 520, 719),
}
WARD_COSTS = 70_000, 27_000, 12_900
WARD_VERDICTS = {5: ("135", 467, 0.34), 10: ("207", 109, 0.42), 20: ("135", 14, 0.71), 49: ("135", 2, 0.83)}
# For each noise, the share correct and the replications a system.
ROBUST = {
    (10, "adaptive"): ((0.975, 104), (0.80, 98), (0.54, 78)),
    (10, "robust"): ((0.980, 108), (0.99, 172), (0.98, 209)),
    (100, "adaptive"): ((0.973, 136), (0.39, 130), (0.03, 106)),
    (100, "robust"): ((0.985, 141), (1.00, 232), (0.98, 299)),
}


def _validate(case: tuple[rscore.Study, int]) -> Validation:
    return rscore.validate(*case)


def _cost(found: Validation, target: float, each: int = 1) -> tuple[str, bool]:
    """Matched within 3% plus three standard errors."""
    summary = found.to_dict()
    mean, error = summary["mean_replications"] / each, summary["standard_error"] / each
    return f"{mean:,.0f} ± {error:,.0f} ({target:,})", abs(mean - target) <= 0.03 * target + 3 * error


def _row(matched: bool, *cells: object) -> bool:
    print_row([*cells, "yes" if matched else "NO"])
    return matched


def factors(_: Path | None) -> Iterator[bool]:
    print_header("Check values", "Factor", "Values", "Ours", "Target", "Matched")
    checks = {widths.fixed: {3: 6.284958, 5: 2.169437, 20: 0.658275}}
    checks[widths.sequence] = {6: math.inf, 20: 1.047005, 100: 0.375316, 1000: 0.122715}
    for factor, targets in checks.items():
        for count, target in targets.items():
            ours = float(factor(np.array([count]), 0.05 / 12)[0])
            yield _row(round(ours, 6) == target, factor.__name__, count, f"{ours:.6f}", target)


def _three_ways(study: rscore.Study, procedure: str) -> list[rscore.Study]:
    published = replace(study, procedure=procedure, initial_replications=20)
    guided = replace(study, procedure="guided-portfolio" if procedure == "fap+" else "guided", initial_replications=5)
    return [published, replace(published, boundary="adaptive"), guided]


def costs(folder: Path | None) -> Iterator[bool]:
    print_header("Replications (target)", "Case", "Published", "Adaptive", "Guided", "Runs", "Correct", "Matched")
    cases = {
        name: (_three_ways(rscore.load_study(PUBLISHED / file), procedure), targets, (200, 200, 400))
        for name, (file, procedure, *targets) in COSTS.items()
    }
    if folder:
        ward = models.redrawn(models.ward(folder, first=49))
        cases["Ward study, drawn again"] = _three_ways(ward, "zak+"), list(WARD_COSTS), (12, 12, 100)
    found = in_parallel(
        _validate, [pair for studies, _, runs in cases.values() for pair in zip(studies, runs, strict=True)]
    )
    for name, (_, targets, runs) in cases.items():
        ours = list(itertools.islice(found, 3))
        cells, close = map(list, zip(*map(_cost, ours, targets), strict=True))
        if name.startswith("Ward"):  # that target is a floor, so any excess matches too
            close[0] |= ours[0].replications.mean() > targets[0]
        yield _row(all(close) and ours[2].keeps_promise, name, *cells, runs[2], f"{ours[2].right.mean():.3f}")


def verdicts(folder: Path | None) -> Iterator[bool]:
    if folder is None:
        return
    print_header("The ward study's verdict (target)", "Replications", "Leader", "Rivals", "Agreement", "Matched")
    for first, (leader, rivals, agreement) in WARD_VERDICTS.items():
        result = rscore.run(models.ward(folder, first=first))
        choice, margins = result.recommendation, result.margins
        assert choice and choice.agreement is not None and margins
        matched = (choice.system, choice.level, len(result.contenders) - 1) == (leader, 1, rivals)
        matched &= abs(choice.agreement - agreement) <= 0.03 * agreement + 3 * math.sqrt(
            agreement * (1 - agreement) / 1000
        )
        rest = ""
        if first == 49:
            worst, lead = round(next(iter(margins.worst.values())), 2), round(margins.lead, 3)
            matched &= (result.contenders, worst, lead) == (("135", "199", "238"), 83.30, 0.343)
            rest = f"; utilisation from {worst:.2f} (83.30), lead up to {lead} (0.343)"
        cells = f"{choice.system} ({leader})", f"{len(result.contenders) - 1} ({rivals}){rest}"
        yield _row(matched, first, *cells, f"{choice.agreement:.2f} ({agreement})")


def on_the_edge(systems: int, boundary: str, noise: str) -> rscore.Study:
    """RF with every mean exactly a tolerance from two thresholds."""
    return rscore.Study(
        procedure="rf",
        source=models.Skewed(["y"], [0.0] * systems, noise=noise),
        constraints=[rscore.Constraint("y", at_most=[-E, E], tolerance=E)],
        boundary=boundary,
    )


def robust(_: Path | None) -> Iterator[bool]:
    runs = 1_000
    print_header(
        f"`rf`, {runs:,} runs: correct, and replications a system (target)",
        "Systems",
        "Boundary",
        *models.NOISES,
        "Matched",
    )
    found = in_parallel(_validate, [(on_the_edge(*case, noise), runs) for case in ROBUST for noise in models.NOISES])
    for (systems, boundary), targets in ROBUST.items():
        cells, matched = [], True
        for (correct, cost), ours in zip(targets, found, strict=False):
            text, close = _cost(ours, cost, systems)
            low, high = share_interval(int(ours.right.sum()), runs, 0.997)
            matched &= close and low <= 1.03 * correct and high >= 0.97 * correct
            cells.append(f"{ours.right.mean():.3f} ({correct}), {text}")
        yield _row(matched, systems, boundary, *cells)


def difficult(noise: str, side: int, procedure: str = "guided") -> rscore.Study:
    """Ten systems, five of them feasible, each exactly on an edge."""
    means = [[0, -E]] * 4 + [[E, -E]] + [[n * E, E] for n in range(5, 10)]
    return rscore.Study(
        procedure=procedure,
        source=models.Skewed(["x", "y"], means, noise=noise, side=side),
        objective=rscore.Objective("x", indifference=E),
        constraints=[rscore.Constraint("y", at_most=0, tolerance=E)],
        boundary="robust",
    )


def skewed(_: Path | None) -> Iterator[bool]:
    runs, procedures = 400, ("guided", "zak+", "fap+")
    print_header(f"Share correct of {runs} runs", "Noise", "Long tail", *(f"`{p}`" for p in procedures), "Kept")
    cases = list(itertools.product(models.NOISES[1:], (1, -1)))
    found = in_parallel(
        _validate, [(difficult(noise, side, procedure), runs) for noise, side in cases for procedure in procedures]
    )
    for noise, side in cases:
        ours = list(itertools.islice(found, len(procedures)))
        shares = (f"{one.right.mean():.3f}" for one in ours)
        yield _row(all(one.keeps_promise for one in ours), noise, "up" if side > 0 else "down", *shares)


def limit(_: Path | None) -> Iterator[bool]:
    """Where the allowance for skew ends. There is no target."""
    runs, spreads = 1_000, (0.5, 1, 1.5)
    print_header(f"One threshold, {runs:,} runs", "Noise", "Correct", "Warned of skew")
    constraints = [rscore.Constraint("y", at_most=-0.2, tolerance=0.2)]
    sources = (models.Skewed(["y"], [0.0] * 100, noise="lognormal", spread=spread) for spread in spreads)
    studies = [rscore.Study(procedure="rf", source=one, constraints=constraints, boundary="robust") for one in sources]
    for spread, ours in zip(spreads, in_parallel(_validate, [(study, runs) for study in studies]), strict=True):
        warned = np.mean([bool(rscore.run(one).warnings) for one in repetitions(ours.study, 100)])
        print_row([f"lognormal(0, {spread})", f"{ours.right.mean():.3f}", f"{warned:.0%}"])
    yield from ()


def main() -> int:
    parts = {part.__name__: part for part in (factors, verdicts, costs, robust, skewed, limit)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="that holds the ward study's bootcomp-*.csv files")
    parser.add_argument("--only", choices=parts, action="append")
    options = parser.parse_args()
    matched = [row for name in options.only or parts for row in parts[name](options.folder)]
    print(f"\n{sum(matched)} of {len(matched)} rows matched.")
    return int(not all(matched))


if __name__ == "__main__":
    sys.exit(main())
