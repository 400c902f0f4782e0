"""The Portfolio page: the best system under any limits, and the price of each."""

import streamlit as st

from rscore.advice import leaderboard
from rscore.basics.errors import counted
from rscore.figures.portfolio import portfolio_map, tradeoff
from rscore.question import phrases
from rscore.runs.results import Result
from rscore.runs.tradeoffs import Portfolio
from rscore.ui import widgets
from rscore.ui.workspace import Workspace


def portfolio_body(space: Workspace, result: Result) -> None:
    study, portfolio = result.study, Portfolio(result)
    with st.container(border=True, key="what-if"):
        held = widgets.threshold_sliders(study, study.levels[portfolio.preferred].tolist(), "portfolio")
        _best_there(portfolio, held)

    st.subheader("The best system under each set of limits", anchor=False)
    across, up = widgets.two_axes(study, "map")
    widgets.chart(portfolio_map(portfolio, across, up, held), "map")
    notes = [widgets.held_note(study, across, up, held)]
    if not portfolio.decided.all():
        notes.append("A name with a question mark is only the leader so far, and is not guaranteed.")
    if (portfolio.decided & (portfolio.picks < 0)).any():
        notes.append("“None” means that no system meets those limits.")
    widgets.caption(" ".join(notes))

    if (portfolio.picks[:-1] >= 0).any():
        st.subheader("What each relaxation buys", anchor=False)
        st.caption(
            "Each picture relaxes one limit from the position of the sliders above. Dotted lines are thresholds; "
            "gains are estimates."
        )
        for start in range(0, len(held), 2):
            for n, column in zip(range(start, len(held)), st.columns(min(len(held), 2), gap="large"), strict=False):
                with column:
                    widgets.chart(tradeoff(portfolio, n, held), f"tradeoff-{n}")
        if len(gains := portfolio.gains(held)):
            widgets.table(gains, "gains", rows=6)
        st.subheader("How many levels each system wins", anchor=False)
        widgets.table(portfolio.wins(), "wins")

    st.subheader("Every level", anchor=False)
    table = result.portfolio_table()
    unmet = table["outcome"] == "none feasible"
    hide = unmet.any() and st.toggle(
        f"Hide the {counted(int(unmet.sum()), 'level')} that no system meets", not unmet[:-1].all()
    )
    widgets.table(table[~unmet] if hide else table, "portfolio", study)
    st.caption("The last level has no limits.")


def _best_there(portfolio: Portfolio, held: list[int]) -> None:
    result, study = portfolio.result, portfolio.result.study
    level, base = portfolio.level_within(held), portfolio.preferred
    if level is None or study.levels[level].tolist() != held:
        fallback = "" if level is None else f" Shown is the best of the tighter levels: {phrases.level(study, level)}."
        st.info(
            widgets.plain(
                f"These limits are not a level of your preference order, so no best was sought for them.{fallback}"
            )
        )
    if level is None:
        return
    pick, sure = portfolio.picks[level], portfolio.decided[level]
    if pick < 0:
        st.markdown(
            f"**Level {level + 1}: {'no system meets these limits' if sure else 'undecided, with no leader yet'}.**"
        )
        return
    name, compare = phrases.system(study.systems[pick]), level != base and portfolio.picks[base] >= 0
    verdict = f"the best system is {name}" if sure else f"undecided. The leader so far is {name}, not guaranteed"
    against = (
        f" Changes are against {portfolio.name(base)} at level {base + 1}, the most preferred with a pick."
        if compare
        else ""
    )
    st.markdown(
        f"**{widgets.plain(f'Level {level + 1}: {verdict}.')}**{' ' + widgets.plain(against) if against else ''}"
    )
    assert study.objective is not None
    better = {c.measure: (c, -c.sign) for c in study.constraints}
    with st.container(horizontal=True):
        for measure, (part, sign) in (
            {study.objective.measure: (study.objective, study.objective.sign)} | better
        ).items():
            means = leaderboard.means(study, result.findings, measure)
            change = means[pick] - means[portfolio.picks[base]] if compare else 0
            delta = f"{phrases.change(part, change)} ({'better' if change * sign > 0 else 'worse'})" if change else None
            st.metric(
                widgets.plain(measure), phrases.amount(part, means[pick]), delta, "normal" if sign > 0 else "inverse"
            )
