"""Uploaded data: how it was read, and the means to correct that."""

from functools import partial

import streamlit as st

from rscore.basics.errors import counted, listing
from rscore.readers import LAYOUTS, DataFile, ReadOptions, template
from rscore.runs import tables
from rscore.sources import RecordedSource
from rscore.ui import opening, widgets
from rscore.ui.workspace import Workspace


def recorded_source(space: Workspace) -> None:
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    with left:
        opening.uploader(
            space, "Upload your replications", "systems-data", "One file or several: CSV, TSV, Excel or Parquet."
        )
    with right:
        widgets.download(
            "Template",
            template,
            "template.csv",
            help="The simplest layout, to fill in. Most tools' own exports work too.",
        )
    source = space.work.draft.source
    if space.unread:
        files, error = space.unread
        widgets.problem(error)
        widgets.caption(f"{listing([file.name for file in files])} could not be read yet, so the study is unchanged.")
        _corrections(
            space,
            files,
            list(getattr(error, "columns", ())),
            ReadOptions(),
            expanded=error.field in vars(ReadOptions()),
        )
    elif isinstance(source, RecordedSource):
        _reading(source)
        _short_runs(space, source)
        if space.work.files:
            _corrections(space, space.work.files, list(source.dataset.roles), source.options, expanded=False)


def _reading(source: RecordedSource) -> None:
    data = source.dataset
    fewest, most = data.counts.min(), data.counts.max()
    size = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    st.success(
        f"Read {counted(len(data.systems), 'system')} with {size} replications each, and "
        f"{counted(len(data.measures), 'measure')}."
    )
    roles = [
        f"{role.capitalize()}: {listing([column for column, taken in data.roles.items() if taken == role], 12)}."
        for role in dict.fromkeys(data.roles.values())
    ]
    widgets.bullets([f"Layout: {LAYOUTS.get(data.layout, data.layout).lower()}.", *roles, *data.notes[:12]])
    widgets.table(tables.recorded(data), "systems-read", rows=5)


def _short_runs(space: Workspace, source: RecordedSource) -> None:
    data, work = source.dataset, space.work
    if data.short.any():
        st.warning(
            f"{data.short.sum():,} of the {len(data.short):,} runs end before step {data.usual_end:g}, the usual end. "
            "Keep them if the model stops early on purpose; leave them out if they were cut short."
        )
        st.button(
            "Leave the short runs out",
            on_click=lambda: opening.use_source(space, source.without_short_runs(), work.title, work.files),
        )
    elif data.left_out is not None and work.files:
        options = {key: value for key, value in source.to_table().items() if key not in ("paths", "short_runs")}
        st.button("Keep the short runs after all", on_click=lambda: opening.read_data(space, work.files, **options))


def _corrections(
    space: Workspace, files: list[DataFile], columns: list[str], options: ReadOptions, expanded: bool
) -> None:
    key = f"corrections/{id(files)}/{hash(options)}"

    def read_again() -> None:
        chosen = {name: st.session_state.get(f"{key}/{name}", value) for name, value in vars(options).items()}
        opening.read_data(space, files, **{name: value for name, value in chosen.items() if value})

    def among(names: tuple[str, ...]) -> list[str]:
        return [name for name in names if name in columns]

    with st.expander("Correct how the files are read", expanded), st.form(key, border=False):
        pick = partial(st.multiselect, options=columns, placeholder="Guess", accept_new_options=not columns)
        left, right = st.columns(2)
        with left:
            pick("Columns that name a system", default=among(options.system), key=f"{key}/system")
            pick("Columns that are measures", default=among(options.measures), key=f"{key}/measures")
            st.text_input("Sheet of a workbook", options.sheet or "", key=f"{key}/sheet")
        with right:
            number = columns.index(str(options.replication)) if options.replication in columns else None
            st.selectbox(
                "Column that numbers the replications",
                columns,
                number,
                key=f"{key}/replication",
                placeholder="Guess",
                accept_new_options=not columns,
            )
            layout = list(LAYOUTS).index(str(options.layout)) if options.layout in LAYOUTS else None
            st.selectbox("Layout", list(LAYOUTS), layout, LAYOUTS.__getitem__, f"{key}/layout", placeholder="Guess")
        st.form_submit_button("Read again", on_click=read_again)
