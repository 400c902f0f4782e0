"""All that one browser tab is working on. Widgets forget on a page switch; this does not."""

import os
import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from rscore.advice import preview
from rscore.advice.forecast import Estimate
from rscore.basics import bundle, limits
from rscore.basics.errors import InputError
from rscore.question.methods import MAIN, Answer
from rscore.question.study import Study
from rscore.readers import DataFile
from rscore.runs import runner, storage
from rscore.runs.results import Result
from rscore.runs.runner import Execution, SimulatorError
from rscore.runs.validation import Validation
from rscore.sampling.store import Store
from rscore.sources import Model, RecordedSource, Source
from rscore.ui import STUDY_VARIABLE, WORKERS_VARIABLE
from rscore.ui.draft import ConstraintDraft, Draft
from rscore.ui.jobs import Job

_BRIEF_SECONDS = 1.0  # a job this quick needs no progress bar


@dataclass
class Work:
    """One study, with what has been found out about it.

    Attributes:
        last: the kind of answer most recently asked for.
        files: the uploaded data, kept so that it can be read again another way.
        sequel: more data that comes with an example.
    """

    title: str
    draft: Draft
    last: Answer = "best"
    results: dict[Answer, Result] = field(default_factory=dict)
    files: list[DataFile] = field(default_factory=list)
    sequel: list[DataFile] = field(default_factory=list)
    store: Store | None = None
    estimate: tuple[Study, Estimate] | None = None
    _spreads: tuple[Source, preview.Spreads] | None = None

    def is_current(self, result: Result) -> bool:
        return self.draft.attempt(result.study.method.answer) == result.study

    def store_for(self, study: Study) -> Store:
        self.store = Store.for_study(study, self.store)
        return self.store

    def keep(self, result: Result) -> None:
        self.last = result.study.method.answer
        self.results[self.last], self.store = result, result.store

    @property
    def spreads(self) -> preview.Spreads:
        """A look at the source's measures. A Python simulator is not run unasked, so this may be empty."""
        source = self.draft.source
        if self._spreads is None or self._spreads[0] is not source:
            found: preview.Spreads = {}
            if isinstance(source, RecordedSource):
                found = preview.recorded_spreads(source)
            elif isinstance(source, Model):
                study = self.draft.probe((source.measure_names or ())[: limits.CONSTRAINTS])
                found = Execution().look(study, Store.for_study(study), preview.sampled_spreads)
            self._spreads = source, found
        return self._spreads[1]

    @spreads.setter
    def spreads(self, found: preview.Spreads) -> None:
        self._spreads = self.draft.source, found


class Workspace:
    """The present work, the one it replaced, and at most one job."""

    def __init__(self) -> None:
        self.work: Work
        self.previous: Work | None = None
        self.job: Job | None = None
        self.unread: tuple[list[DataFile], InputError] | None = None  # an upload that raised a question
        self.validations: list[Validation] = []
        self.messages: list[tuple[str, str]] = []  # (kind, text), shown once
        self.destination: str | None = None  # a page to go to next
        self._stops: list[threading.Event] = []
        weakref.finalize(self, _set_all, self._stops)  # a closed or reloaded tab must not leave its job running

    def switch(self, work: Work) -> None:
        if self.job:
            self.job.cancel.set()
        self.previous, self.work, self.unread = getattr(self, "work", None), work, None

    def open(self, title: str, opened: Study | Result) -> None:
        study = opened if isinstance(opened, Study) else opened.study
        self.switch(Work(title, Draft.of(study), study.method.answer))
        if isinstance(opened, Result):
            self.work.keep(opened)

    def start(self, title: str, work: Callable[[Job], Any], finish: Callable[[Any], None]) -> None:
        if self.job and self.job.cancel.is_set():
            self.job.done.wait(2 * _BRIEF_SECONDS)
        self.collect()
        if self.job:
            self.messages.append(("warning", "Another job is still running. Wait for it, or cancel it."))
            return
        self.job = Job(title, work, finish)
        self._stops[:] = [self.job.cancel]
        self.job.done.wait(_BRIEF_SECONDS)

    def collect(self) -> None:
        """Take in the job's outcome, if it has ended."""
        job = self.job
        if job is None or not job.done.is_set():
            return
        self.job = None
        if isinstance(job.error, SimulatorError):
            job.finish(job.error.result)
        elif isinstance(job.error, InputError):
            self.messages.append(("error", str(job.error)))
        elif job.error:
            raise job.error
        else:
            job.finish(job.value)

    def run(self, answer: Answer) -> None:
        work, study = self.work, self.work.draft.attempt(answer)
        if isinstance(study, Study):
            store = work.store_for(study)
            self.start(f"Running {study.procedure.upper()}", lambda job: execution(job).run(study, store), work.keep)

    def resume(self, result: Result, **changes: Any) -> None:
        """Continue a current result, and bring the draft along so that it stays current."""
        work = self.work

        def finish(new: Result) -> None:
            if work.is_current(result):
                work.draft.constraints = [ConstraintDraft.of(constraint) for constraint in new.study.constraints]
            if work.draft.source is result.study.source is not new.study.source:
                work.draft.source, work.files, work.sequel = new.study.source, [], []
            work.keep(new)

        self.start(
            "Continuing the run",
            lambda job: runner.resume(result, workers=_workers(), progress=job.report, cancel=job.cancel, **changes),
            finish,
        )


def _set_all(events: list[threading.Event]) -> None:
    for event in events:
        event.set()


def _workers() -> int:
    return int(os.environ.get(WORKERS_VARIABLE, "1"))


def execution(job: Job) -> Execution:
    return Execution(_workers(), None, job.report, job.cancel)


def _first_workspace() -> Workspace:
    space = Workspace()
    if path := os.environ.get(STUDY_VARIABLE):
        try:
            space.open(Path(path).name, storage.load_either(Path(path)))
        except InputError as error:
            space.messages.append(("error", str(error)))
        else:
            if not space.work.results:
                space.run(space.work.last)
            return space
    space.open(bundle.EXAMPLES["inventory"], storage.load_either(bundle.example_path("inventory")))
    for answer in sorted(MAIN, key=lambda answer: answer == "best"):
        space.work.keep(Execution().run(space.work.draft.study(answer), space.work.store))
    return space


def workspace() -> Workspace:
    """This tab's workspace. It lives in the session, so no other browser can see it."""
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = _first_workspace()
    return st.session_state["workspace"]
