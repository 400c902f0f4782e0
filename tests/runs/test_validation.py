import threading
from dataclasses import replace

import numpy as np
import pytest

import rscore
from benchmarks import published
from benchmarks.common import PUBLISHED
from rscore import Constraint
from rscore.procedures.boundaries import Boundary
from rscore.procedures.findings import FEASIBLE, INFEASIBLE, NOBODY, UNDECIDED
from rscore.runs.validation import Scorer, share_interval
from tests.support import frame_of, recorded, small_study


def verdict(means, procedure, winners):
    """Score made-up winners, for y ≤ 0 or 2 with tolerance 0.5, and indifference 0.5."""
    constraints = [Constraint("y", at_most=[0, 2], tolerance=0.5)]
    study = small_study(procedure, source=rscore.NormalSource(["x", "y"], means), constraints=constraints)
    findings = rscore.run(study).findings
    return Scorer(study).correct(replace(findings, selection=replace(findings.selection, winner=np.array(winners))))


def test_best_system_scoring():
    # At level 2: the best desirable, one within δ, one exactly δ behind, a better one on the unacceptable
    # edge, a better acceptable one, and a poor one that is acceptable at level 1.
    means = [[5, 1.5], [4.6, 1], [4.5, 1], [9, 2.5], [9, 2.4], [0, 0.4]]
    assert [verdict(means, "zak+", [n]) for n in [*range(6), NOBODY]] == [True, True, False, False, True, True, False]


def test_best_system_scoring_when_nothing_is_desirable():
    assert [verdict([[0, 2.2], [1, 3]], "zak+", [n]) for n in (NOBODY, 0, 1)] == [True, True, False]


def test_portfolio_scoring():
    means = [[0, 0.2], [1, 1], [2, 5]]
    assert verdict(means, "fap+", [NOBODY, 1, 2]) and verdict(means, "fap+", [0, 1, 2])
    for wrong in ([1, 1, 2], [0, 0, 2], [0, NOBODY, 2], [0, 2, 2], [0, 1, 1]):
        assert not verdict(means, "fap+", wrong)


@pytest.mark.parametrize(
    ("source", "constraint"),
    [
        (rscore.NormalSource(["y"], [0]), Constraint("y", at_most=[-0.1, 0.05, 0.1], tolerance=0.1)),
        (rscore.NormalSource(["y"], [0]), Constraint("y", at_least=[0.1, 0.05, -0.1], tolerance=0.1)),
        (rscore.BernoulliSource(["y"], [0.5]), Constraint("y", at_most=[1 / 3, 0.6, 2 / 3], odds_ratio=2)),
    ],
)
def test_feasibility_scoring(source, constraint):
    study = rscore.Study(procedure="rf", source=source, constraints=[constraint])
    findings = rscore.run(study).findings

    def score(*decisions):
        return Scorer(study).correct(
            replace(findings, checks=(replace(findings.checks[0], decision=np.array([decisions])),))
        )

    assert score(INFEASIBLE, FEASIBLE, FEASIBLE) and score(INFEASIBLE, INFEASIBLE, FEASIBLE)
    assert not score(FEASIBLE, FEASIBLE, FEASIBLE) and not score(INFEASIBLE, INFEASIBLE, INFEASIBLE)
    assert not score(INFEASIBLE, FEASIBLE, UNDECIDED)


@pytest.mark.parametrize("boundary", ["triangular", "adaptive"])
def test_a_narrowed_boundary_fails_validation(boundary, monkeypatch):
    study = rscore.load_study(PUBLISHED / "two-thresholds.toml", boundary=boundary)
    assert rscore.validate(study, 300).keeps_promise
    honest = Boundary.half_width
    monkeypatch.setattr(Boundary, "half_width", lambda *arguments: 0.4 * honest(*arguments))
    assert not rscore.validate(study, 300).keeps_promise


def test_unfinished_runs_count_as_wrong_and_a_cancel_keeps_the_finished():
    assert rscore.validate(small_study(max_replications=10), 3).to_dict()["correct"] == 0
    cancel = threading.Event()
    found = rscore.validate(small_study(), 50, cancel=cancel, progress=lambda done: done == 4 and cancel.set())
    assert found.to_dict()["runs"] == 4


def test_recorded_data_has_no_true_means():
    source = recorded(frame_of(np.random.default_rng(0).normal(size=(2, 2, 20)), ["x", "y"]))
    with pytest.raises(rscore.InputError, match="true means"):
        rscore.validate(small_study(source=source), 5)


def test_the_interval_of_a_share():
    assert share_interval(954, 1000) == pytest.approx((0.939, 0.966), abs=5e-4)


@pytest.mark.parametrize("figure", published.figures(), ids=lambda f: f"{f['with']['procedure']}: {f['case']}")
def test_published_figures_from_a_few_runs(figure):
    figure = figure | {"runs": max(figure["runs"] // 40, 8)}
    assert published.reproduced(figure, published.measure(figure))
