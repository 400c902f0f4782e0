import numpy as np
import pytest

import rscore
from rscore.classroom import contest
from rscore.runs.validation import Validation
from tests.support import small_study


def scores(procedure, replications, wrong=0, **more):
    runs = len(replications)
    return Validation(small_study(procedure), np.arange(runs) >= wrong, np.array(replications), **more)


def test_each_procedure_enters_once_with_its_own_first_stage():
    entrants = contest.entrants(small_study("guided", boundary="robust"))
    assert contest.usual(list(entrants)) == ["The guided search", "ZAK+, robust"]
    assert {"ZAK+", "ZAK+, adaptive"} < set(entrants) and "KN" not in entrants
    assert [study.first_stage for study in entrants.values() if study.procedure in ("guided", "zak+")] == [
        5,
        20,
        20,
        20,
    ]


def test_without_constraints_the_guided_search_meets_kn():
    entrants = contest.entrants(small_study("guided", constraints=[]))
    assert list(entrants) == ["The guided search", "KN", "KN, adaptive", "KN, robust"]


def test_a_formula_is_scored_under_every_usual_entrant():
    limit = rscore.Constraint("extra", at_most=3, tolerance=0.5)
    study = small_study(formulas={"extra": "2 * (y - baseline(y))"}, baseline="A", constraints=[limit])
    entrants = contest.entrants(study)
    found = [rscore.validate(entrants[name], 20) for name in contest.usual(list(entrants))]
    assert len(found) == 3 and "Every procedure is consistent" in contest.score(found, final=True)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ([1000, 2000, 3000], "They took the same replications."),
        ([1001, 2001, 3001], "No difference in cost is clear."),
        ([3000, 1000, 2500], "No difference in cost is clear."),
        ([3000, 4000, 5000], "The cheapest is ZAK+, with 50% fewer replications than the guided search."),
    ],
)
def test_a_saving_is_claimed_only_if_the_runs_show_one(other, words):
    assert contest.costs([scores("zak+", [1000, 2000, 3000]), scores("guided", other)]) == words


def test_running_out_of_budget_is_no_saving():
    words = contest.costs([scores("zak+", [10, 10], wrong=2, unfinished=2), scores("guided", [50, 50])])
    assert "fewer" not in words and "count as wrong: 2 of ZAK+" in words


def test_there_is_no_verdict_before_the_end_or_from_too_few_runs():
    poor = [scores("zak+", [10] * 100, wrong=20)]
    assert contest.score(poor, final=False) == "ZAK+ was right in 80 of 100 runs so far."
    assert contest.score(poor, final=True).endswith("Significantly short of the 95% promised: ZAK+.")
    assert "too few runs" in contest.score([scores("zak+", [10] * 19)], final=True)
