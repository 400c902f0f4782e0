"""The Classroom page: short lessons, each with one picture."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from rscore.classroom import lessons, pictures
from rscore.classroom.lessons import Setup
from rscore.figures import trajectory
from rscore.procedures.findings import DECISION_NAMES, UNDECIDED
from rscore.reports import sentences
from rscore.runs.runner import run
from rscore.runs.validation import share_interval
from rscore.ui import address, widgets

_USUAL = Setup()
_BOUNDARIES = {"triangular": "Triangular", "straight": "Straight", "adaptive": "Adaptive"}


def _seed() -> int:
    return address.slider("seed", "Seed", 1, 100, _USUAL.seed, 1)


def _setup(with_mean: bool = True) -> Setup:
    mean = address.slider("mean", "True mean", -1.0, 1.0, _USUAL.mean, 0.05) if with_mean else 0.0
    spread = address.slider("spread", "Spread (standard deviation)", 0.25, 2.0, _USUAL.spread, 0.25)
    tolerance = address.slider("tolerance", "Tolerance", 0.1, 0.8, _USUAL.tolerance, 0.05)
    confidence = address.slider("confidence", "Confidence", 0.6, 0.99, _USUAL.confidence, 0.01)
    first_stage = address.slider("first", "First stage", 5, 40, _USUAL.first_stage, 1)
    boundary = address.choice("boundary", "Boundary", _BOUNDARIES)
    c = address.slider("c", "Triangle length (c)", 1, 10, _USUAL.c, 1) if boundary == "triangular" else 1
    return Setup(mean, spread, tolerance, confidence, first_stage, boundary, c, _seed())


def _one_test() -> Callable[[], None]:
    result = run(_setup().study([-0.75, 0, 0.75]))

    def show() -> None:
        st.markdown(
            "Is the mean at most 0? **Left:** add up each value's distance from 0, and stop when the sum leaves the "
            "shaded region. "
            "**Right:** divide by the number of replications, and the region becomes an interval around the mean. "
            "One interval answers every threshold, each at the moment that it is left behind."
        )
        widgets.chart(pictures.one_test(result), "lesson")
        rows = result.decisions_table("1", "value").to_numpy()
        st.caption(
            " ".join(
                f"At most {q:g}: {what}{'' if what == 'undecided' else f' after {n:,} replications'}."
                for q, what, n, _ in rows
            )
        )

    return show


def _many_paths() -> Callable[[], None]:
    setup, count = _setup(), address.slider("paths", "Paths", 50, 500, 200, 50)
    trials, wrong = lessons.trials(setup, np.full(count, setup.mean)), lessons.wrong_decision(setup)

    def show() -> None:
        errors = int((trials.decisions == wrong).sum())
        low, high = share_interval(errors, count)
        verdict = (
            f"**{errors} of {count} paths left on the wrong side: "
            f"{errors / count:.1%}** (95% interval {low:.1%} to {high:.1%}), "
            f"against a promise of at most {1 - setup.confidence:.0%}. "
            "The promise is hardest to keep when the true mean is exactly one tolerance from 0."
        )
        within = (
            "**The true mean is within the tolerance of 0, so neither exit is wrong.** Move it a tolerance away to "
            "put the promise to the test."
        )
        st.markdown(f"The same test, repeated on fresh replications. {within if wrong is None else verdict}")
        widgets.chart(pictures.many_paths(trials, wrong), "lesson")
        st.caption("Each path has a region of its own, sized by the variance that it has seen.")
        if (trials.decisions == UNDECIDED).any():
            st.caption("Some paths were still going when the lesson's budget ran out. They are shown as undecided.")

    return show


def _tolerance() -> Callable[[], None]:
    setup = _setup(with_mean=False)
    curve = lessons.operating_curve(setup)

    def show() -> None:
        st.markdown(
            "No amount of simulation can tell on which side of a threshold a mean lies, if it lies close enough. "
            "The tolerance says how close is too close to care: inside the grey band, either answer counts as right. "
            "That buys an end to the test. "
            f"Here the hardest case takes about **{curve['replications'].max():,.0f} replications**; "
            "halve the tolerance and it takes about four times as many."
        )
        widgets.chart(pictures.tolerance_curves(curve, setup.tolerance), "lesson")

    return show


def _thresholds() -> Callable[[], None]:
    two, hundred, restarts = lessons.many_thresholds(_setup())

    def show() -> None:
        st.markdown(
            "To get a far threshold wrong, the interval must first get a nearer one wrong. "
            "So only the nearest on each side need a share "
            "of the error, and the far ones are decided on the way. Here the two nearest thresholds took "
            f"**{two.total_replications:,} replications**, and all 100 took **{hundred.total_replications:,}**. "
            f"Starting again for each of the 100 took **{restarts.total_replications:,}**."
        )
        widgets.chart(trajectory.trajectory(hundred, "1", 0), "lesson")

    return show


def _later() -> Callable[[], None]:
    longest = 300
    count = address.slider("taken", "Replications already taken", 10, longest, 100, 5)
    threshold = address.slider("threshold", "New threshold", -1.0, 0.6, 0.2, 0.01)
    path = lessons.kept_bounds(lessons.full_path(Setup(seed=_seed()).study([-1, 1]), count))

    def show() -> None:
        floor, ceiling = path[["floor", "ceiling"]].iloc[-1]
        verdict = (
            "feasible, at no cost"
            if threshold >= ceiling
            else "infeasible, at no cost"
            if threshold <= floor
            else "still open, so this system's replications go on"
        )
        crossed = (
            "Here they have crossed. A threshold between them was passed by both, and the one that "
            "came first decides. So the point where they first met answers every threshold."
            if path["upper"].min() <= path["lower"].max()
            else "Take more replications to see them cross."
        )
        st.markdown(
            "Keep two numbers: the lowest upper end U and the highest lower end L that the interval has had. "
            "A threshold above U "
            "would have been declared feasible had you asked, and one below L infeasible. "
            f"**The new threshold is {verdict}.** {crossed}"
        )
        widgets.chart(pictures.later_threshold(path, threshold, longest), "lesson")

    return show


def _orders() -> Callable[[], None]:
    size = address.slider("size", "Thresholds per constraint", 2, 5, 3, 1)

    def show() -> None:
        st.markdown(
            f"Two constraints each have the thresholds 1 to {size}. "
            "A system's means put it somewhere in this plane, and the number there is "
            "the first level that it meets. "
            "**Ranked** gives up everything on constraint 2 before anything on constraint 1. "
            "**Equally important** relaxes both together. "
            "**Total violation** counts the steps, whichever constraint takes them."
        )
        widgets.chart(pictures.preference_regions(size), "lesson")

    return show


def _berf() -> Callable[[], None]:
    probability = address.slider("probability", "True probability", 0.01, 0.6, 0.12, 0.01)
    threshold = address.slider("limit", "Threshold", 0.01, 0.6, 0.2, 0.01)
    result, walk, barrier = lessons.berf_walk(
        probability, threshold, address.slider("odds", "Odds ratio", 1.2, 3.0, 1.5, 0.1), _seed()
    )

    def show() -> None:
        st.markdown(
            f"Is an event's probability at most {threshold:.0%}? With each replication, flip a coin that has exactly "
            "that chance. "
            "Step up when only the event happens, and down when only the coin does. "
            f"The first side to lead by {barrier} decides, "
            "with no variance to estimate. This walk was "
            f"**{DECISION_NAMES[result.findings.checks[0].decision[0, 0]]} after {len(walk):,} replications**."
        )
        widgets.chart(pictures.berf_walk(walk, barrier), "lesson")
        widgets.caption(sentences.guaranteed(result)[0])

    return show


def _zak() -> Callable[[], None]:
    result = lessons.zak_race(_seed())

    def show() -> None:
        st.markdown(
            "ZAK+ starts at the loosest level. "
            "Whenever a system proves feasible at a more preferred one, the solid line moves left. "
            "A system drops out when it fails every level still in play, or when a feasible rival beats it and it "
            "has no hope of an earlier level."
        )
        widgets.chart(pictures.zak_replay(result), "lesson")
        widgets.caption(sentences.answer(result).headline)

    return show


# Each lesson draws its controls, and returns the function that draws the lesson itself.
LESSONS: dict[str, tuple[str, Callable[[], Callable[[], None]]]] = {
    "one-test": ("1. One test, seen two ways", _one_test),
    "many-paths": ("2. How often is it wrong?", _many_paths),
    "tolerance": ("3. What a tolerance buys", _tolerance),
    "thresholds": ("4. Why 100 thresholds cost about the same as two", _thresholds),
    "later": ("5. Adding a threshold later", _later),
    "orders": ("6. Three preference orders", _orders),
    "berf": ("7. BerF's walk, for probabilities", _berf),
    "zak": ("8. ZAK+, replayed", _zak),
}


def classroom_body() -> None:
    address.begin()
    main, controls = st.columns([7, 2], gap="large")
    with main:
        lesson = address.choice(
            "lesson", "Lesson", {name: title for name, (title, _) in LESSONS.items()}, label_visibility="collapsed"
        )
    with controls, st.container(gap="xsmall"):
        show = LESSONS[lesson][1]()
        st.caption("The page's address holds these settings. Share it to share the lesson.")
    with main:
        show()
    address.publish()
