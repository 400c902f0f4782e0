"""What surrounds every page: the navigation, the study in hand, and any running job."""

import time
from functools import partial
from pathlib import Path

import streamlit as st

from rscore.question.study import Study
from rscore.question.study_file import study_to_toml
from rscore.ui import widgets
from rscore.ui.workspace import Workspace, workspace

_NAVIGATION = {
    "": {"Home": "home"},
    "The question": {"Systems": "category", "Thresholds": "tune"},
    "The answers": {
        "Feasibility": "checklist",
        "Best system": "trophy",
        "Portfolio": "grid_view",
        "Trajectories": "timeline",
    },
    "Why it works": {"Guarantee": "verified", "Classroom": "school"},
}
_STYLE = Path(__file__).with_name("page.css")


def page(name: str, title: str | None = None) -> Workspace:
    """Begin a page. Every page calls this, because a fresh server may be opened at any of them."""
    st.set_page_config(f"{name} · rscore", "🏆", "wide", 250)  # a Material icon here would be fetched from the web
    st.session_state["page"] = name
    st.html(_STYLE)
    space = workspace()
    space.collect()
    destination, space.destination = space.destination, None
    if destination and destination != name:
        st.switch_page(widgets.PAGES[destination])
    with st.sidebar:
        _sidebar(space)
    st.title(title or name, anchor=False)
    with st.container(key="status"):  # always there, so that what follows keeps its place and its state
        if space.job:
            _progress()
        while space.messages:
            kind, text = space.messages.pop(0)
            getattr(st, kind)(widgets.plain(text))
    return space


def _sidebar(space: Workspace) -> None:
    with st.container(gap="xsmall"):
        for group, pages in _NAVIGATION.items():
            if group:
                st.caption(group, width="stretch")
            for name, icon in pages.items():
                widgets.link(name, icon=f":material/{icon}:", width="stretch")
    work, study = space.work, space.work.draft.attempt(space.work.last)
    if not isinstance(study, Study):  # without an objective it is still a question of feasibility
        study = work.draft.attempt("feasibility")
    with st.container(gap="xsmall"):
        st.divider()
        widgets.caption(work.title)
        if isinstance(study, Study):
            widgets.download("Study file", partial(study_to_toml, study), "study.toml", type="tertiary")
        if space.previous:
            st.button(
                "Previous study", on_click=space.switch, args=(space.previous,), type="tertiary", icon=":material/undo:"
            )


@st.fragment(run_every=0.5)
def _progress() -> None:
    job = workspace().job
    if job is None or job.done.is_set():
        st.rerun()
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        doing = "Stopping" if job.cancel.is_set() else job.title
        st.progress(job.share, f"{doing}: {job.text} ({time.monotonic() - job.started:.0f} s)")
        st.button("Cancel", on_click=job.cancel.set, help="Stops now, and keeps all that is decided.")
