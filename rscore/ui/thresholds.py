"""The Thresholds page: the objective, the constraints, the preference order and the settings."""

from functools import partial

import streamlit as st

from rscore.basics import limits, settings
from rscore.basics.errors import InputError, counted
from rscore.figures import setup
from rscore.question import phrases
from rscore.question.preference import ORDERS
from rscore.question.study import Constraint, Objective, Study
from rscore.runs import tables
from rscore.ui import systems, widgets
from rscore.ui.draft import OWN, ConstraintDraft, Draft, levels_text
from rscore.ui.workspace import Work, Workspace

_DIRECTIONS = {"at_most": "at most", "at_least": "at least"}
_GOALS = {"max": "maximise", "min": "minimise"}
_SPLITS = {"constraint": "equally among constraints", "threshold": "equally among thresholds"}


def _study_problem(draft: Draft) -> InputError | None:
    study = draft.attempt("feasibility" if draft.constraints else "best")
    return study if isinstance(study, InputError) else None


def _seen(work: Work, part: Constraint | Objective) -> str:
    if part.measure not in work.spreads:
        return ""
    means = work.spreads[part.measure]["mean"]
    return (
        f" So far, the systems' means run from {phrases.amount(part, means.min())} to "
        f"{phrases.amount(part, means.max())}."
    )


def objective_editor(space: Workspace) -> None:
    work, draft = space.work, space.work.draft.objective
    st.subheader("What makes a system best?", anchor=False)
    with st.container(border=True):
        goal, measure, indifference = st.columns([2, 4, 3])
        with goal:
            widgets.bound(st.selectbox, "Goal", draft, "goal", options=list(_GOALS), format_func=_GOALS.get)
        with measure:
            widgets.bound(
                st.selectbox,
                "Objective",
                draft,
                "measure",
                lambda: draft.suggest(work.spreads),
                options=[*work.draft.measures, None],
                format_func=lambda measure: "None: only check the limits" if measure is None else measure,
                placeholder="None: only check the limits",
                accept_new_options=work.draft.source.measure_names is None,
            )
        with indifference:
            setting = settings.INDIFFERENCE
            widgets.bound(
                st.text_input, setting.label, draft, setting.key, help=setting.help, disabled=draft.measure is None
            )
        try:
            if objective := draft.build():
                widgets.caption(phrases.indifference_meaning(objective) + _seen(work, objective))
        except InputError as error:
            widgets.problem(error)


def constraints_editor(space: Workspace) -> None:
    work, draft = space.work, space.work.draft
    st.subheader("Which limits should it meet?", anchor=False)
    st.caption(
        "The most important comes first. Give each the values that you could live with: "
        "a list like `1%, 5%` or a range like `100:135:5`."
    )
    for position, constraint in enumerate(draft.constraints):
        with st.container(border=True, key=f"constraint-{position + 1}"):
            _constraint(work, constraint, position)
    widgets.problem(_study_problem(draft), "constraints", "measure")

    def add() -> None:
        taken = [constraint.measure for constraint in draft.constraints]
        free = sorted(draft.measures, key=lambda measure: (measure in taken, measure == draft.objective.measure))
        draft.constraints.append(ConstraintDraft(free[0] if free else "measure"))
        draft.constraints[-1].suggest(work.spreads)

    with st.container(horizontal=True):
        st.button(
            "Add a constraint",
            on_click=add,
            icon=":material/add:",
            disabled=len(draft.constraints) >= limits.CONSTRAINTS,
        )
        if not work.spreads:
            systems.sample_button(space)


def _constraint(work: Work, draft: ConstraintDraft, position: int) -> None:
    suggest, listed = partial(draft.suggest, work.spreads), work.draft.constraints
    measure, direction, thresholds, tolerance = st.columns([3, 2, 4, 2])
    with measure:
        free_text = work.draft.source.measure_names is None
        widgets.bound(
            st.selectbox,
            f"Constraint {position + 1}",
            draft,
            "measure",
            suggest,
            options=work.draft.measures,
            accept_new_options=free_text,
        )
    with direction:
        widgets.bound(
            st.selectbox, "Direction", draft, "direction", options=list(_DIRECTIONS), format_func=_DIRECTIONS.get
        )
    with thresholds:
        widgets.bound(st.text_input, "Thresholds", draft, "thresholds")
    with tolerance:
        setting = settings.ODDS_RATIO if draft.probability else settings.TOLERANCE
        widgets.bound(st.text_input, setting.label, draft, setting.key, help=setting.help)
    try:
        constraint = draft.build()
        count = counted(len(constraint.thresholds), "threshold")
        widgets.caption(f"{count}. {phrases.tolerance_meaning(constraint)}{_seen(work, constraint)}")
    except InputError as error:
        widgets.problem(error)

    def remove() -> None:
        listed[:] = [other for other in listed if other is not draft]

    def move_up() -> None:
        listed.insert(max(listed.index(draft) - 1, 0), listed.pop(listed.index(draft)))
        work.draft.swap_level_columns(position - 1, position)

    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        button = partial(st.button, type="tertiary")
        button(
            "Suggest from the data",
            f"{draft.key}/suggest",
            on_click=suggest,
            icon=":material/auto_fix_high:",
            disabled=draft.measure not in work.spreads,
        )
        button(
            "More important",
            f"{draft.key}/up",
            on_click=move_up,
            icon=":material/arrow_upward:",
            disabled=position == 0,
        )
        button("Remove", f"{draft.key}/remove", on_click=remove, icon=":material/delete:")
        if draft.probability or (draft.measure in work.spreads and work.spreads[draft.measure]["binary"].all()):
            why = "A test made for 0-or-1 values. It needs no first stage, and is safe for rare events."
            widgets.bound(st.toggle, "Only ever 0 or 1: treat as a probability", draft, "probability", help=why)


def preference_editor(space: Workspace) -> None:
    draft = space.work.draft
    before = draft.attempt("feasibility")
    st.subheader("Which combinations do you prefer?", anchor=False)
    st.caption("A level is one threshold for each constraint. Level 1 is the most preferred.")

    def start_own_list() -> None:
        if (
            draft.preference == OWN
            and not draft.own_levels
            and isinstance(before, Study)
            and before.level_count <= limits.LEVELS
        ):
            draft.own_levels = levels_text(before, 50)

    orders = ORDERS | {OWN: "My own list of levels"}
    widgets.bound(
        st.radio,
        "Preference order",
        draft,
        "preference",
        start_own_list,
        options=list(orders),
        format_func=orders.get,
        label_visibility="collapsed",
    )
    if draft.preference == OWN:
        columns = ", ".join(constraint.measure for constraint in draft.constraints)
        widgets.bound(
            st.text_area,
            widgets.plain(f"One level a line, most preferred first: {columns}"),
            draft,
            "own_levels",
            height=160,
        )
    widgets.problem(_study_problem(draft), "preference")
    if isinstance(before, Study):
        _levels(before)


def _levels(study: Study) -> None:
    try:
        table = tables.levels(study)
    except InputError as error:
        st.error(widgets.plain(f"{error} Feasibility can still be run."))
        return
    left, right = st.columns([2, 3], gap="large") if len(study.constraints) <= 2 else (st.container(), st.container())
    with left:
        widgets.table(table, "levels", study, rows=7)
    with right:
        across, up = widgets.two_axes(study, "levels")
        others = [n for n in range(len(study.constraints)) if n not in (across, up)]
        held = widgets.threshold_sliders(study, [0] * len(study.constraints), "levels", others)
        widgets.chart(setup.levels(study, across, up, held), "levels")


def settings_editor(space: Workspace) -> None:
    draft = space.work.draft
    error = _study_problem(draft)
    st.subheader("How sure do you need to be?", anchor=False)
    confidence, first_stage, budget = st.columns(3)
    with confidence:
        widgets.bound(st.text_input, settings.CONFIDENCE.label, draft, "confidence", help=settings.CONFIDENCE.help)
        widgets.problem(error, "confidence")
    with first_stage:
        widgets.whole_number(settings.INITIAL_REPLICATIONS, draft)
        widgets.problem(error, "initial_replications")
    with budget:
        widgets.whole_number(settings.MAX_REPLICATIONS, draft)
    with st.expander("More settings"):
        for column, setting in zip(
            st.columns(3), (settings.SEED, settings.BATCH_SIZE, settings.BOUNDARY_C), strict=True
        ):
            with column:
                widgets.whole_number(setting, draft)
        shared = (
            "Whether replication r of every system shares its randomness. For recorded data, on is safe either way."
        )
        widgets.bound(st.toggle, "Common random numbers", draft, "common_random_numbers", help=shared)
        widgets.bound(
            st.radio,
            "RF shares the chance of error",
            draft,
            "split",
            options=list(_SPLITS),
            format_func=_SPLITS.get,
            horizontal=True,
        )
    widgets.problem(error, "batch_size", "boundary", "procedure")


def next_steps() -> None:
    st.subheader("Get an answer", anchor=False)
    with st.container(horizontal=True):
        widgets.link("Feasibility", "Which systems meet which limits?", icon=":material/checklist:")
        widgets.link("Best system", "Which is best?", icon=":material/trophy:")
        widgets.link("Portfolio", "What does relaxing a limit buy?", icon=":material/grid_view:")
