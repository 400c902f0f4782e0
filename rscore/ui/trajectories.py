"""The Trajectories page: how each decision came about."""

import numpy as np
import streamlit as st

from rscore.advice import leaderboard
from rscore.basics.errors import counted
from rscore.figures import trajectory
from rscore.runs.results import Result
from rscore.ui import answer, widgets
from rscore.ui.workspace import Workspace


def _most_telling(result: Result) -> int:
    """The winner, or else the system that took longest."""
    if (
        result.study.method.answer == "best"
        and (leader := leaderboard.leaders(result.study, result.findings)[0][0]) >= 0
    ):
        return int(leader)
    return int(np.argmax(result.findings.replications))


def trajectories_body(space: Workspace) -> None:
    work = space.work
    runs = {kind: result for kind, result in work.results.items() if result.study.tested}
    if not runs:
        st.info("There is no run with constraints yet.")
        widgets.link("Feasibility", "Run one", icon=":material/play_arrow:")
        return
    kinds = sorted(runs, key=lambda kind: kind != work.last)
    run, system, constraint = st.columns(3)
    result = runs[
        run.selectbox(
            "Run",
            kinds,
            format_func=lambda kind: runs[kind].study.method.label + (" (the last run)" if kind == work.last else ""),
        )
    ]
    study, current = result.study, work.is_current(result)
    name = system.selectbox("System", study.systems, _most_telling(result))
    measures = [constraint.measure for constraint in study.constraints]
    measure = constraint.selectbox("Constraint", measures)
    if not current:
        answer.outdated_notice()

    with st.container(key="current" if current else "outdated"):
        row = study.systems.index(name)
        words = f"{name} took {counted(int(result.findings.replications[row]), 'replication')}."
        if study.method.answer == "best":
            words += f" {leaderboard.outcomes(study, result.findings)[row][1]}."
        st.markdown(
            widgets.plain(
                f"A threshold is decided at the moment that the interval lies wholly on one side of it. {words}"
            )
        )
        if len(result.trajectory_table(name, measure)):
            whole = st.toggle("Show all thresholds")
            widgets.chart(trajectory.trajectory(result, name, measures.index(measure), whole), "trajectory")
        else:
            st.info(
                "There is no path to draw: "
                "sampling stopped before the first stage, or this baseline starts again for every test."
            )
        widgets.table(result.decisions_table(name, measure), "decisions", study)
