"""The Guarantee page: repeat a study whose truth is known, and count the right answers."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from rscore.basics import bundle, settings
from rscore.basics.errors import InputError, counted
from rscore.basics.grid import exact
from rscore.figures import guarantee
from rscore.question.methods import METHODS
from rscore.question.study import Study
from rscore.question.study_file import load_study
from rscore.runs.validation import Validation, require_truth, validate
from rscore.ui import answer, widgets
from rscore.ui.jobs import Job
from rscore.ui.workspace import Workspace

_OWN = "The present study"
_CASES = {
    "two-thresholds": "One system, with a threshold on each edge of its tolerance",
    "probability-common": "One probability, on the edge of its odds ratio",
    "passes-spread": "100 systems against 100 thresholds",
    "one-level-difficult-5": "The best of 5 systems, all close calls",
    "best-difficult-2": "The best of 100 systems, all close calls",
    "portfolio-spread": "A portfolio of 10 systems",
}
_BASELINES = {"feasibility": "restart-max", "best": "restart-hak+", "portfolio": "restart-hak+-portfolio"}


def _variants(study: Study) -> dict[str, Study]:
    """The study under every procedure and boundary that can answer its question."""
    published, found = "triangular" if study.boundary == "adaptive" else study.boundary, {}
    for method in METHODS.values():
        for boundary in (published, "adaptive"):
            if method.answer == study.method.answer and (method.name == "kn") == (study.procedure == "kn"):
                try:
                    variant = replace(study, procedure=method.name, boundary=boundary)
                except InputError:
                    continue
                found[guarantee.label(variant)] = variant
    return found


def _repeat(studies: list[Study], runs: int, job: Job) -> list[Validation]:
    def report(position: int, done: int) -> None:
        job.share = (position + done / runs) / len(studies)
        job.text = f"{guarantee.label(studies[position])}, run {done:,} of {runs:,}"

    found = (validate(study, runs, progress=partial(report, n), cancel=job.cancel) for n, study in enumerate(studies))
    return [validation for validation in found if len(validation.right)]


def guarantee_body(space: Workspace) -> None:
    st.markdown(
        "When a model's true means are known, every answer can be marked right or wrong. "
        "Repeat a study many times, and see whether the stated confidence is true."
    )
    left, right = st.columns([3, 1])
    case = left.selectbox("Study", [_OWN, *_CASES], format_func=lambda name: _CASES.get(name, name))
    runs = right.number_input(
        settings.RUNS.label, settings.RUNS.low, settings.RUNS.high, 100, 100, help=settings.RUNS.help
    )
    try:
        study = (
            space.work.draft.study(space.work.last)
            if case == _OWN
            else load_study(bundle.example_path(f"published/{case}"))
        )
        require_truth(study)
    except InputError as error:
        st.info(widgets.plain(f"{error} Choose one of the published studies above."))
        return
    variants = _variants(study)
    usual = [
        name
        for name, variant in variants.items()
        if variant.procedure in (study.procedure, _BASELINES[study.method.answer])
    ]
    chosen = [variants[name] for name in st.multiselect("Procedures to put side by side", list(variants), usual)]
    start = partial(space.start, "Checking", partial(_repeat, chosen, runs), partial(setattr, space, "validations"))
    st.button(
        "Check the guarantee",
        on_click=start,
        type="primary",
        icon=":material/play_arrow:",
        disabled=bool(space.job) or not chosen,
    )
    if space.validations:
        current = all(validation.study in variants.values() for validation in space.validations)
        if not current:
            answer.outdated_notice()
        with st.container(key="current" if current else "outdated"):
            _verdict(space.validations)


def _verdict(validations: list[Validation]) -> None:
    promised = exact(validations[0].study.confidence, True)
    broken = [guarantee.label(v.study) for v in validations if not v.keeps_promise]
    first, by_cost = (validations[0], sorted(validations, key=lambda validation: validation.replications.mean()))
    with st.container(key="answer-open" if broken else "answer"):
        verdict = (
            f"{'; '.join(broken)} fell significantly short of"
            if broken
            else "That is consistent with"
            if len(validations) == 1
            else "Every procedure is consistent with"
        )
        st.subheader(
            widgets.plain(
                f"{guarantee.label(first.study)} was right in {first.right.sum():,} of "
                f"{counted(len(first.right), 'run')}. {verdict} the {promised} promised."
            ),
            anchor=False,
        )
        if len(by_cost) > 1:
            cheap, dear = by_cost[0], by_cost[-1]
            saving = 1 - cheap.replications.mean() / dear.replications.mean()
            st.markdown(
                widgets.plain(
                    f"The cheapest is {guarantee.label(cheap.study)}, with {saving:.0%} fewer replications than "
                    f"{guarantee.label(dear.study)}."
                )
            )
    left, right = st.columns(2, gap="large")
    with left:
        widgets.chart(guarantee.correctness(validations), "correct")
    with right:
        widgets.chart(guarantee.cost(validations), "cost")
    rows = [
        {
            "procedure": guarantee.label(validation.study),
            **{
                key.replace("_", " "): value
                for key, value in validation.to_dict().items()
                if key in ("runs", "unfinished", "correct", "mean_replications", "standard_error")
            },
            "at least": validation.interval[0],
            "at most": validation.interval[1],
        }
        for validation in validations
    ]
    widgets.table(pd.DataFrame(rows), "guarantee")
