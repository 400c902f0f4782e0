from dataclasses import replace

import numpy as np
import pytest

import rscore
from rscore.classroom import lessons, race, skew, slides


@pytest.mark.parametrize("boundary", ["triangular", "straight", "adaptive"])
def test_a_lessons_path_is_the_real_runs(boundary):
    result = rscore.run(lessons.Setup(boundary=boundary).study([-0.75, 0, 0.75]))
    recorded = result.trajectory_table("1", "value").set_index("replications")
    path = lessons.full_path(result.study, result.total_replications).set_index("replications")
    assert np.allclose(path.loc[recorded.index], recorded)


def test_the_lessons_walk_ends_on_its_barrier():
    _, walk, barrier = lessons.berf_walk(0.12, 0.2, 1.5, seed=1)
    assert walk[-1] == -barrier and (np.abs(walk[:-1]) < barrier).all()


@pytest.mark.parametrize("shape", [0, 0.5])
def test_the_skewed_values_have_the_mean_and_variance_that_the_lesson_states(shape):
    values = lessons.values(skew.outcomes(shape, 10, 1)[0].result.study, 20_000)
    assert values.mean() == pytest.approx(skew.TOLERANCE, abs=0.01) and values.var() == pytest.approx(1, abs=0.03)


def test_skew_breaks_the_adaptive_promise_and_not_the_robust_one():
    assert [one.repeats.keeps_promise for one in skew.outcomes(0, 100, 1)] == [True, True]
    adaptive, robust = found = skew.outcomes(1, 100, 1)
    assert adaptive.repeats.right.mean() < 0.2 and robust.repeats.keeps_promise
    crosses = [np.isfinite(trace.x).sum() for trace in skew.picture(found).data if trace.name == "wrongly passed"]
    assert crosses == [adaptive.wrong, robust.wrong] and adaptive.wrong > robust.wrong


@pytest.mark.parametrize("field", race.FIELDS)
def test_the_race_replays_the_real_runs(field):
    for runner in race.runners(field, "triangular", seed=2):
        result = rscore.run(runner.study)
        assert runner.study.systems[runner.winner] == result.best.system
        assert np.array_equal(runner.after(result.total_replications), result.findings.replications)
        budget = result.total_replications * 9 // 10
        stopped = rscore.run(replace(runner.study, max_replications=budget))
        assert np.array_equal(runner.after(budget), stopped.findings.replications)


def test_an_animation_opens_on_its_first_frame():
    picture = slides.berf(0.12, 0.2, 1.5, seed=1).picture
    assert picture.frames[0].name == "Replications: 1"
    assert np.array_equal(picture.data[0].x, picture.frames[0].data[0].x, equal_nan=True)
