"""The home page: the decision, for someone who has half a minute."""

import streamlit as st

from rscore.basics.grid import exact
from rscore.figures import selection, tradeoff
from rscore.question import phrases
from rscore.reports import sentences
from rscore.runs.landscape import Landscape
from rscore.runs.results import Result
from rscore.sources import Model
from rscore.ui import answer, widgets
from rscore.ui.workspace import Workspace

_TILES = 4


def home_body(space: Workspace) -> None:
    work, draft = space.work, space.work.draft
    example = space.is_untouched and isinstance(draft.source, Model) and not work.title.endswith(".toml")
    kind = "An example: " if example and not work.title.endswith(".rscore") else ""
    widgets.caption(f"{kind}{work.name}. {len(draft.source.system_names):,} simulated designs.")
    answer.moved_notice(space)
    if draft.objective.measure is None and not draft.constraints:
        st.info("There is no question yet. Say which measure matters, and you get a recommendation at once.")
        widgets.link("What if", "State the question", icon=":material/arrow_forward:")
    elif draft.objective.measure is None:
        space.refresh("feasibility")
        answer.answer_page(space, "feasibility", _who_meets_what)
    elif verdict := answer.verdict_or_why_not(space):
        _decision(space, verdict)


def _who_meets_what(space: Workspace, result: Result) -> None:
    widgets.chart(selection.overview(result), "overview")
    widgets.caption(sentences.picture_caption(result))
    widgets.link("Feasibility", "See the details", icon=":material/arrow_forward:")


def _decision(space: Workspace, verdict: Result) -> None:
    brief, land = space.work.show(verdict), Landscape(verdict)
    with st.container(key="answer" if brief.sureness == "proven" else "answer-open"):
        answer.lead(brief)
        st.markdown(widgets.plain(" ".join([brief.reason, brief.settings, *sentences.against_baseline(verdict)])))
        widgets.caption(_how_sure(verdict, brief.sureness))
    answer.doubts(space, verdict)
    if land.leader >= 0:
        tiles = {land.parts[n].measure: n for n in (-1, *range(len(land.limits)))}
        with st.container(horizontal=True, gap="large", key="tiles"):
            for n in list(tiles.values())[:_TILES]:
                part = land.parts[n]
                value = phrases.amount(part, land.mean[n, land.leader], unit=True)
                st.metric(widgets.plain(part.name), widgets.plain(value), width="content")
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        if st.button("What if the limits were different?", type="primary", icon=":material/tune:"):
            st.switch_page(widgets.PAGES["What if"])
        answer.downloads(space, verdict)
        answer.small_print(verdict)
    widgets.chart(tradeoff.picture(verdict, height=350), "overview")
    widgets.caption(tradeoff.caption(verdict))


def _how_sure(verdict: Result, sureness: str) -> str:
    """The promise, without the method and its cost."""
    if sureness == "proven":
        confidence = exact(verdict.study.confidence, True)
        return f"This is right, to within your tolerances, with at least {confidence} confidence."
    if sureness in ("steady", "leaning", "a toss-up"):
        odds = {"steady": "would probably not", "leaning": "could", "a toss-up": "could easily"}[sureness]
        return (
            f"More replications {odds} change this, and only they can prove it."
            if not verdict.doubts
            else "It is not proven, and there are doubts."
        )
    return sentences.promise(verdict)
