"""Starting from an example, a study file, a saved run or uploaded data."""

import copy
from typing import Any

import streamlit as st

from rscore.basics import bundle
from rscore.basics.errors import InputError, listing
from rscore.question.study_file import load_study, read_uploaded_study
from rscore.readers import DataFile
from rscore.runs import storage
from rscore.sources import RecordedSource, Source
from rscore.ui import widgets
from rscore.ui.draft import Draft
from rscore.ui.workspace import Work, Workspace


def use_source(space: Workspace, source: Source, title: str, files: list[DataFile] | None = None) -> None:
    """Put the present question to other systems, as far as it applies to them."""
    old, measures = space.work, set(source.measure_names or ())
    shared = [measure in measures for measure in old.draft.used_measures]
    # One shared name, such as "cost", does not make an example's limits fit somebody's data.
    related = all(shared) or (any(shared) and source.kind == old.draft.source.kind)
    draft = copy.deepcopy(old.draft, {id(old.draft.source): source}) if related else Draft(source)
    work = Work(title, draft, old.last, dict(old.results) if related else {}, files or [])
    if isinstance(source, RecordedSource) and not (related and isinstance(old.draft.source, RecordedSource)):
        draft.common_random_numbers, draft.boundary = True, "adaptive"
    draft.fit_to(work.spreads)
    space.switch(work)
    if isinstance(source, RecordedSource):
        fewest = int(source.usable(draft.used_measures, draft.common_random_numbers).counts.min()) // draft.batch_size
        if 2 <= fewest < draft.initial_replications:
            draft.initial_replications = fewest
            space.messages.append(
                ("info", f"Some systems have only {fewest} replications, so the first stage was lowered to {fewest}.")
            )


def read_data(space: Workspace, files: list[DataFile], **options: Any) -> None:
    try:
        use_source(space, RecordedSource.from_files(files, **options), listing([file.name for file in files], 1), files)
    except InputError as error:
        space.unread = files, error


def _open_upload(space: Workspace, key: str) -> None:
    files = widgets.data_files(st.session_state[key])
    studies = [
        f for f in files if f.name.lower().endswith((".toml", storage.SUFFIX)) or storage.is_saved_run(f.content)
    ]
    if not studies:
        if files:
            read_data(space, files)
            space.destination = "Systems"  # to see how it was read
        return
    file = studies[-1]
    try:
        if file.name.lower().endswith(".toml"):
            space.open(file.name, read_uploaded_study(file, files))
            space.run(space.work.last)
        else:
            space.open(file.name, storage.read_uploaded_run(file))
    except InputError as error:
        st.session_state[f"{key}-error"] = error


def uploader(space: Workspace, label: str, key: str, help_text: str) -> None:
    """Takes data, studies and saved runs alike, so that the wrong box is no mistake."""
    st.file_uploader(
        label, key=key, accept_multiple_files=True, on_change=_open_upload, args=(space, key), help=help_text
    )
    widgets.problem(st.session_state.pop(f"{key}-error", None))


def _open_example(space: Workspace) -> None:
    name, st.session_state["example"] = st.session_state["example"], None
    if name in bundle.EXAMPLES:
        space.open(bundle.EXAMPLES[name], load_study(bundle.example_path(name)))
        more = bundle.example_path(name).with_name(f"{name}-more.csv")
        space.work.sequel = [DataFile.from_path(more)] if more.is_file() else []
        space.run(space.work.last)


def starting_points(space: Workspace) -> None:
    st.subheader("Ask your own question", anchor=False)
    example, data, study = st.columns(3, gap="medium")
    with example:
        st.selectbox(
            "Pick an example",
            list(bundle.EXAMPLES),
            None,
            bundle.EXAMPLES.__getitem__,
            "example",
            on_change=_open_example,
            args=(space,),
            placeholder="Choose one",
        )
        widgets.link("Thresholds", "Or change this study's limits", icon=":material/tune:")
    with data:
        uploader(
            space,
            "Upload your replications",
            "home-data",
            "CSV, TSV, Excel or Parquet, as your simulation tool wrote them.",
        )
    with study:
        uploader(
            space,
            "Open a study or a saved run",
            "home-study",
            "A .toml study with any data files that it names, or a .rscore run.",
        )
