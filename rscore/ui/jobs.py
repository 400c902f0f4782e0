"""Long work on a thread that never calls Streamlit."""

import threading
import time
from collections.abc import Callable
from typing import Any

from rscore.sampling.sampler import Progress


class Job:
    """`work` runs on the thread and gets the job; `finish` later runs on the page, with what it returned."""

    def __init__(self, title: str, work: Callable[["Job"], Any], finish: Callable[[Any], None]) -> None:
        self.title, self.finish = title, finish
        self.cancel, self.done = threading.Event(), threading.Event()
        self.share, self.text = 0.0, "Starting"
        self.value: Any = None
        self.error: Exception | None = None
        self.started = time.monotonic()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[["Job"], Any]) -> None:
        try:
            self.value = work(self)
        except Exception as error:  # shown on the page
            self.error = error
        finally:
            self.done.set()

    def report(self, progress: Progress) -> None:
        self.share = 1 - progress.running / progress.systems
        self.text = (
            f"{progress.replications:,} replications; "
            f"{progress.running:,} of {progress.systems:,} systems still running"
        )
