"""An answer on a page: the sentence first, then what qualifies it. An outdated one is marked as such."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from rscore.basics.errors import counted
from rscore.question.methods import Answer
from rscore.readers import DataFile
from rscore.reports import document, sentences, spreadsheets
from rscore.runs import storage
from rscore.runs.answering import FAULT
from rscore.runs.results import Result
from rscore.ui import running, widgets
from rscore.ui.workspace import Workspace

_WARNINGS = {
    "no-variance": "No variation",
    "skew": "Skewed values",
    "correlation": "Correlated systems",
    "set-aside": "Replications set aside",
    "tie": "Exact ties",
}


def outdated_notice() -> None:
    st.warning(
        "**Out of date.** The study has changed since this was run. Run it again for a current answer.",
        icon=":material/history:",
    )


def answer_page(
    space: Workspace, answer: Answer, body: Callable[[Workspace, Result], None], brief: bool = False
) -> None:
    """Show the result of one kind through `body`, or the means to get one."""
    result = space.work.results.get(answer)
    current = result is not None and space.work.is_current(result)
    with st.container():
        if result and not current:
            outdated_notice()
        if not current:
            running.run_panel(space, answer)
    if result is None:
        return
    with st.container(key="current" if current else "outdated"):
        _sentence(result, current)
        with st.container(horizontal=True, gap="small", vertical_alignment="center"):
            if current:
                _actions(space, result, brief)
            _small_print(result)
        body(space, result)
        if current and result.status == "needs-data" and not brief:
            _more_data(space, result)


def _sentence(result: Result, current: bool) -> None:
    found = sentences.answer(result)
    with st.container(key="answer" if current and result.status == "complete" else "answer-open"):
        st.subheader(widgets.plain(("Out of date: " if not current else "") + found.headline), anchor=False)
        st.markdown(widgets.plain(" ".join(found.details)))
        widgets.caption(sentences.promise(result))
    for warning in result.warnings:
        if warning.name not in _WARNINGS:  # these change what the answer means, so they are never tucked away
            (st.error if warning.name == FAULT else st.warning)(widgets.plain(warning.message))


def _actions(space: Workspace, result: Result, brief: bool) -> None:
    answer = result.study.method.answer
    if result.status == "cancelled":
        st.button("Continue the run", on_click=space.resume, args=(result,), type="primary", disabled=bool(space.job))
    if result.status == "needs-data" and not brief:
        st.markdown("[**What to simulate next ↓**](#next)", width="content")
    if not brief:
        running.run_button(space, answer, again=True)
        with st.popover("Method"):
            running.method_choice(space, answer)
    portfolio = space.work.results.get("portfolio")
    if answer != "best" or not (portfolio and space.work.is_current(portfolio) and result.study.tested):
        portfolio = None
    with st.popover("Download", icon=":material/download:"):
        widgets.download(
            "Decision report (HTML)", partial(document.html, result, portfolio), "report.html", width="stretch"
        )
        widgets.download("Tables (Excel)", partial(spreadsheets.workbook, result), "tables.xlsx", width="stretch")
        widgets.download(
            "Saved run, to open again", partial(storage.run_to_bytes, result), f"run{storage.SUFFIX}", width="stretch"
        )


def _small_print(result: Result) -> None:
    with st.popover("What is guaranteed?"):
        st.markdown("**Right means**")
        widgets.bullets(sentences.guaranteed(result))
        st.markdown("**Limits**")
        widgets.bullets(sentences.not_guaranteed(result))
    if warnings := [warning for warning in result.warnings if warning.name in _WARNINGS]:
        with st.popover(f":orange[{counted(len(warnings), 'warning')}]", icon=":material/warning:"):
            for warning in warnings:
                st.markdown(f"**{_WARNINGS[warning.name]}.** {widgets.plain(warning.message)}")


def _more_data(space: Workspace, result: Result) -> None:
    needed = result.needed_table()
    st.subheader("What to simulate next", anchor="next")
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.markdown(
            f"{counted(len(needed), 'system')} of {len(result.study.systems):,} need{'s' if len(needed) == 1 else ''} "
            "more replications. "
            "The counts are estimates: if they fall short, you get a new list."
        )
        widgets.table(
            needed,
            "simulate-next",
            dress=lambda table: table.rename(columns=lambda name: name.replace("_", " ")),
            rows=7,
        )
    with right:
        # A new key empties the box, so that a refused file is not sent again with the next.
        key = f"more-data/{st.session_state.setdefault('appends', 0)}"
        files = widgets.data_files(
            st.file_uploader("Files with the new replications", key=key, accept_multiple_files=True)
        )

        def append(data: list[DataFile]) -> None:
            st.session_state["appends"] += 1
            space.resume(result, data=data)

        st.button(
            "Append and continue", on_click=append, args=(files,), type="primary", disabled=not files or bool(space.job)
        )
        if space.work.sequel:
            st.button(
                "Append the example's next batch", on_click=append, args=(space.work.sequel,), disabled=bool(space.job)
            )
