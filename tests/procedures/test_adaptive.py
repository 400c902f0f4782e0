"""A quick, seeded part of benchmarks/guarantee.py."""

import pytest

import rscore
from benchmarks.common import PUBLISHED
from benchmarks.guarantee import edge_cases, edge_study, wrong_exits
from rscore.procedures.boundaries import Boundary
from rscore.procedures.intervals import LikelihoodInterval, MeanInterval
from rscore.question.methods import METHODS
from rscore.runs.validation import share_interval
from tests.support import small_study


@pytest.mark.parametrize("case", [case for case in edge_cases() if case[1:3] == (10, 5)], ids=str)
def test_the_promise_holds_on_the_edge(case):
    assert rscore.validate(edge_study(*case), 50).keeps_promise


@pytest.mark.parametrize("shape", ["adaptive", "triangular", "straight"])
@pytest.mark.parametrize("first_stage", [5, 20])
def test_one_test_errs_at_most_beta(shape, first_stage):
    wrong = wrong_exits(MeanInterval(20_000, Boundary(shape, 0.3, 0.025, first_stage)), 20_000, first_stage, 0.3)
    assert wrong > 0 and share_interval(wrong, 20_000)[0] <= 0.025


def test_the_likelihood_ratio_errs_at_most_beta():
    wrong = wrong_exits(LikelihoodInterval(20_000, 1.5, 0.025), 20_000, 1, 0.5, probability=0.4)
    assert wrong > 0 and share_interval(wrong, 20_000)[0] <= 0.025


def test_the_likelihood_ratio_needs_about_half_of_berf():
    path = PUBLISHED / "probability-common-halved.toml"
    walk, ratio = (rscore.validate(rscore.load_study(path, boundary=b), 600) for b in ("triangular", "adaptive"))
    assert ratio.replications.mean() < 0.6 * walk.replications.mean()


@pytest.mark.parametrize("name", [n for n, method in METHODS.items() if not (method.adaptive or method.one_level)])
def test_other_procedures_refuse_it(name):
    with pytest.raises(rscore.InputError, match="cannot use the adaptive boundary"):
        small_study(name, boundary="adaptive")
