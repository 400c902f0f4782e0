"""What surrounds every page: the navigation, the study in hand, and any running job."""

import time
from functools import partial

import streamlit as st

from rscore.phrases import counted
from rscore.study import Study
from rscore.study_file import study_to_toml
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
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 2.2rem 3rem 4rem; max-width: 1500px; }
[data-testid="stHeader"] { background: transparent; height: 2.5rem; min-height: 2.5rem; }
[data-testid="stSidebarHeader"] { height: 2rem; margin-bottom: 0; }
[data-testid="stCaptionContainer"] { opacity: 0.85; }
h1 { font-size: 1.9rem !important; padding: 0 0 1rem !important; }
h3 { font-size: 1.25rem !important; padding-bottom: 0.7rem !important; }
[class*="st-key-answer"] { border-left: 6px solid #1f83c4; padding-left: 1.1rem; gap: 0.4rem; }
[class*="st-key-answer"] h3 { font-size: 1.45rem !important; line-height: 1.3; padding: 0 0 0.9rem !important; }
.st-key-answer-open { border-left: 6px dashed #e69f00; }
[data-testid="stSidebar"] [data-testid="stCaptionContainer"] p { padding: 0.7rem 0 0.9rem; margin: 0; }
[data-testid="stSidebar"] [data-testid="stPageLink"] { margin: 2px 0; }
.st-key-outdated { opacity: 0.55; }
</style>"""


def page(name: str, title: str | None = None) -> Workspace:
    """Begin a page. Every page calls this, because a fresh server may be opened at any of them."""
    st.set_page_config(f"{name} · rscore", ":material/trophy:", "wide", 250)
    st.session_state["page"] = name
    st.html(_STYLE)
    space = workspace()
    space.collect()
    with st.sidebar:
        _sidebar(space)
    st.title(title or name, anchor=False)
    with st.container():  # always there, so that what follows keeps its place and its state
        while space.messages:
            kind, text = space.messages.pop(0)
            getattr(st, kind)(widgets.plain(text))
        if space.job:
            _progress()
    return space


def _sidebar(space: Workspace) -> None:
    with st.container(gap="xsmall"):
        for group, pages in _NAVIGATION.items():
            if group:
                st.caption(group, width="stretch")
            for name, icon in pages.items():
                widgets.link(name, icon=f":material/{icon}:", width="stretch")
    work, study = space.work, space.work.draft.attempt(space.work.last)
    with st.container(gap="xsmall"):
        st.divider()
        widgets.caption(f"{work.title} · {counted(len(work.draft.source.system_names), 'system')}")
        if isinstance(study, Study):
            widgets.download("Study file", partial(study_to_toml, study), "study.toml", type="tertiary")
        if space.previous:
            st.button(
                "Previous study",
                on_click=space.switch,
                args=(space.previous,),
                type="tertiary",
                icon=":material/undo:",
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
