"""Boundaries, budgets and preference orders, against values worked out independently."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from rscore import InputError
from rscore.procedures import budgets
from rscore.procedures.boundaries import Boundary, solve_eta, walk_barrier
from rscore.procedures.budgets import Shape
from rscore.procedures.contests import find_beaten
from rscore.question.preference import build_levels


@pytest.mark.parametrize(("c", "eta"), [(1, 0.185363), (2, 0.146822), (math.inf, 0.116016)])
def test_eta(c, eta):
    assert solve_eta(0.025, 20, c) == pytest.approx(eta, abs=5e-7)


@pytest.mark.parametrize(("error", "n0"), [(0.3, 2), (1e-3, 5), (1e-8, 20), (1e-4, 500)])
def test_straight_eta_solves_the_integral(error, n0):
    eta = solve_eta(error, n0, math.inf)
    chance = integrate.quad(
        lambda u: special.expit(-2 * eta * math.exp(u)) * stats.chi2.pdf(math.exp(u), n0 - 1) * math.exp(u),
        -60,
        8,
        points=[math.log(n0), -math.log(eta)],
        limit=500,
        epsabs=0,
    )[0]
    assert chance == pytest.approx(error, rel=1e-5)


def test_adaptive_factor():
    factor = Boundary("adaptive", 1, 0.00025, 20).spread_factor(np.array([2, 20, 100, 1000]))
    assert factor == pytest.approx([math.inf, 1.339008, 0.460873, 0.146476], abs=5e-7)


def test_walk_barrier_is_the_smallest_that_meets_the_error():
    assert (walk_barrier(1.2, 0.05), walk_barrier(2, 1 / 9), walk_barrier(2, 0.11)) == (17, 3, 4)


@pytest.mark.parametrize(
    ("errors", "beta"),
    [
        (budgets.zak_plus(0.05, Shape(100, 2, 9, False)), 1.288106e-4),
        (budgets.zak_plus(0.05, Shape(100, 2, 9, True)), 1.256281e-4),
        (budgets.fap_plus(0.05, Shape(10, 2, 9, False)), 2.087577e-4),
        (budgets.fap_plus(0.05, Shape(10, 2, 9, True)), 2.083333e-4),
        (budgets.fap_plus(0.05, Shape(10, 2, 9, True), adaptive=True), 3.846154e-4),
    ],
)
def test_budgets(errors, beta):
    assert errors == pytest.approx((beta, 2 * beta), rel=1e-6)


def levels(preference, *sizes):
    return " ".join("".join(map(str, row + 1)) for row in build_levels(preference, [range(n) for n in sizes]))


def test_preference_orders():
    assert levels("ranked", 2, 3) == "11 12 13 21 22 23"
    assert levels("equal", 2, 4) == "11 22 23 24"
    assert levels("total-violation", 3, 3) == "11 12 21 13 22 31 23 32 33"
    assert levels([[0, 1], [1, 0], [1, 1]], 2, 2) == "12 21 22"


@pytest.mark.parametrize(
    ("listed", "cause"),
    [
        ([[1, 1], [0, 1]], "Level 2 could never be chosen"),
        ([[0, 0], [0, 0]], "Level 2 could never be chosen"),
        ([[0]], "one threshold per constraint"),
        ([[0, 7]], "7, which is not among"),
        ([], "empty"),
    ],
)
def test_bad_lists_of_levels(listed, cause):
    with pytest.raises(InputError, match=cause):
        levels(listed, 2, 2)


def test_a_cycle_of_verdicts_spares_the_largest_mean():
    superior, everyone = np.roll(np.eye(3, dtype=bool), 1, axis=1), np.ones((3, 1), dtype=bool)
    losers, _, by = find_beaten(superior, np.arange(3), everyone, everyone, np.array([1.0, 3.0, 2.0]))
    assert dict(zip(losers, by, strict=True)) == {0: 2, 2: 1}
