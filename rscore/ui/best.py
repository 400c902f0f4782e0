"""The Best system page, and the home page's picture."""

import numpy as np
import streamlit as st

from rscore.advice import leaderboard
from rscore.basics.errors import counted
from rscore.figures import selection, tradeoff
from rscore.procedures.findings import FEASIBLE, INFEASIBLE
from rscore.reports import sentences
from rscore.runs import tables
from rscore.runs.results import Result
from rscore.ui import widgets
from rscore.ui.workspace import Workspace


def overview_body(space: Workspace, result: Result) -> None:
    widgets.chart(selection.overview(result), "overview")
    widgets.caption(sentences.picture_caption(result))
    page = {"feasibility": "Feasibility", "best": "Best system", "portfolio": "Portfolio"}[result.study.method.answer]
    label = "See the shortlist, and what to simulate next" if result.status == "needs-data" else "See the details"
    widgets.link(page, label, icon=":material/arrow_forward:")


def best_body(space: Workspace, result: Result) -> None:
    study = result.study
    _, (level,) = leaderboard.leaders(study, result.findings)
    if study.tested:
        narrow = level and sum(len(tables.threshold_column(constraint)) for constraint in study.constraints) <= 32
        picture, levels = st.columns([3, 2], gap="large") if narrow else (st.container(), st.container())
        with picture:
            measures = [constraint.measure for constraint in study.constraints]
            across = st.selectbox("Plot against", measures, width=260) if len(measures) > 1 else measures[0]
            widgets.chart(tradeoff.picture(result, measures.index(across)), "best")
            widgets.caption(sentences.picture_caption(result))
        if level:
            with levels:
                _levels(result, level)
    else:
        widgets.chart(selection.overview(result), "best")

    table = tables.ranking(study, result.findings)
    counts = table["outcome"].value_counts(sort=False)
    st.subheader(
        "Why the others lost" if result.status == "complete" else "The shortlist, and who is out", anchor=False
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        table = widgets.system_filter(table, study, "ranking")
        shown = st.pills(
            "Show only", counts.index.tolist(), format_func=lambda outcome: f"{outcome} ({counts[outcome]:,})"
        )
    widgets.table(table[table["outcome"] == shown] if shown else table, "systems", study)


def _levels(result: Result, level: int) -> None:
    study = result.study
    states = leaderboard.level_states(study, result.findings)[: level + 1]
    table = tables.levels(study).head(level + 1)
    table.insert(1, "met?", np.select([states == FEASIBLE, states == INFEASIBLE], ["✓ yes", "✗ no"], "? undecided"))
    st.markdown(f"**This level, and the {counted(level, 'level')} that you prefer to it**")
    widgets.table(table.iloc[::-1], "levels-met", study, rows=11)
