"""Asking for an answer: the method, the boundary, the expected cost and the button."""

from functools import partial

import streamlit as st

from rscore.advice import forecast
from rscore.basics import limits
from rscore.basics.errors import InputError
from rscore.question import phrases
from rscore.question.methods import MAIN, METHODS, Answer
from rscore.question.study import Study
from rscore.runs.runner import Execution
from rscore.sources import Model, PythonSource, RecordedSource
from rscore.ui import widgets
from rscore.ui.workspace import Workspace, execution

_BOUNDARIES = {
    "adaptive": ("Adaptive", "Settles clear cases early: often half the replications."),
    "triangular": ("Published", "Triangular, as in the papers. Best for a few very close calls."),
    "straight": ("Published, straight", "The papers' other shape. It sets no upper limit on a close call."),
}
_SLOW_TO_ESTIMATE = 10_000_000  # random numbers in the first stage, or cells of the answer


def run_button(space: Workspace, answer: Answer, again: bool) -> None:
    study = space.work.draft.attempt(answer)
    st.button(
        f"Run {getattr(space.work.draft, answer).upper()}{' again' if again else ''}",
        on_click=space.run,
        args=(answer,),
        type="secondary" if again else "primary",
        icon=":material/play_arrow:",
        disabled=bool(space.job) or isinstance(study, InputError),
    )


def method_choice(space: Workspace, answer: Answer) -> None:
    draft = space.work.draft
    names = {
        shape: name + (" (recommended)" if shape == "adaptive" and draft.favours_adaptive else "")
        for shape, (name, _) in _BOUNDARIES.items()
    }
    left, right = st.columns([3, 2], gap="large")
    with left:
        widgets.bound(
            st.radio,
            "When to stop sampling (the boundary)",
            draft,
            "boundary",
            options=list(names),
            format_func=names.get,
            captions=[meaning for _, meaning in _BOUNDARIES.values()],
            help="All keep the same guarantee. Choose before you see results.",
        )
    with right:
        methods = [name for name, method in METHODS.items() if method.answer == answer]
        widgets.bound(
            st.selectbox, "Method", draft, answer, options=methods, format_func=lambda name: METHODS[name].label
        )
        method = METHODS[getattr(draft, answer)]
        usual = "" if method.name == MAIN[answer] else f" {MAIN[answer].upper()} is the usual choice."
        widgets.caption(f"{method.name.upper()}: {method.summary}.{usual}")


def run_panel(space: Workspace, answer: Answer) -> None:
    """Everything to decide before a run."""
    study = space.work.draft.attempt(answer)
    with st.container(border=True):
        if isinstance(study, Study):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{widgets.plain(phrases.question(study))}**")
                widgets.link("Thresholds", "Change", icon=":material/tune:")
        method_choice(space, answer)
        if isinstance(study, InputError):
            widgets.problem(study)
            if study.field not in ("boundary", "procedure"):
                widgets.link("Thresholds", "Mend this on the Thresholds page", icon=":material/tune:")
        elif not space.job and study.procedure in forecast.PROCEDURES:
            _cost(space, study)
        run_button(space, answer, again=False)


def _cost(space: Workspace, study: Study) -> None:
    work = space.work
    if work.estimate is None or work.estimate[0] != study:
        store, first = (work.store_for(study), len(study.systems) * study.initial_replications * study.batch_size)
        effort = study.source.effort if isinstance(study.source, Model) else 1
        cells = len(study.systems) * min(study.level_count, limits.LEVELS) * (len(study.measures) + 1)
        if isinstance(study.source, PythonSource) or max(first * effort, cells) > _SLOW_TO_ESTIMATE:
            ask = partial(
                space.start,
                "Estimating the cost",
                lambda job: execution(job).estimate(study, store),
                lambda found: setattr(work, "estimate", (study, found)),
            )
            st.button(
                "Estimate the cost first",
                on_click=ask,
                help=f"Takes the first {first:,} replications, which the run then reuses.",
            )
            return
        with st.spinner("Estimating the cost"):
            work.estimate = study, Execution().estimate(study, store)
    found = work.estimate[1]
    words = f"Expect about {phrases.about(found.replications)} replications in all, give or take a factor of two."
    if isinstance(study.source, RecordedSource):
        words += (
            f" The closest calls need about {phrases.about(found.longest)} each, "
            f"and your data has up to {study.source.dataset.counts.max():,}."
        )
    if found.replications > study.max_replications:
        words += f" That is more than the budget of {study.max_replications:,}."
    if driver := found.driver:
        what = "tolerance" if any(constraint.measure == driver for constraint in study.tested) else "indifference"
        words += (
            f" The {what} of {driver} matters most: "
            f"twice as wide, it would take about {phrases.about(found.if_doubled[driver])}."
        )
    st.markdown(f":material/hourglass_top: {widgets.plain(words)}")
