"""Running a Python simulator here, in local processes or on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack
from functools import partial
from typing import Self

from rscore import settings, simulator
from rscore.errors import InputError
from rscore.simulator import Batch, Job

_TASK_SECONDS = 0.05  # quick replications travel in groups this long, to be worth the trip
_POLL_SECONDS = 0.1


class Workers:
    """Where replications run. Processes start on first use and end with the `with` block."""

    def __init__(self, count: int = 1, scheduler: str | None = None) -> None:
        self.count = settings.WORKERS.check(count)
        self._scheduler = scheduler
        self._executor: Executor | None = None
        self._cleanup = ExitStack()
        self._seconds = _TASK_SECONDS

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def run(
        self, simulate: simulator.Simulate, measures: Sequence[str], jobs: Sequence[Job], cancel: threading.Event
    ) -> Iterator[tuple[int, Batch]]:
        """Batches as they finish, each with its first job's position. A fault or a cancel starts no more."""
        task = partial(simulator.run_jobs, simulate, measures)
        if self.count > 1 or self._scheduler is not None:
            yield from self._spread(task, jobs, cancel)
            return
        for position, job in enumerate(jobs):
            if cancel.is_set():
                return
            batch = task([job])
            yield position, batch
            if batch.fault:
                return

    def _spread(
        self, task: Callable[[Sequence[Job]], Batch], jobs: Sequence[Job], cancel: threading.Event
    ) -> Iterator[tuple[int, Batch]]:
        executor = self._executor = self._executor or self._start()
        running: dict[Future[Batch], int] = {}
        sent, failed = 0, False
        while running or (sent < len(jobs) and not failed and not cancel.is_set()):
            # Two tasks a worker keep it busy, and leave little to wait for after a cancel.
            while sent < len(jobs) and len(running) < 2 * self.count and not failed and not cancel.is_set():
                size = max(1, min(int(_TASK_SECONDS / self._seconds), (len(jobs) - sent) // (2 * self.count)))
                try:
                    running[executor.submit(task, jobs[sent : sent + size])] = sent
                except Exception as error:  # the pool has broken, or the function cannot be sent
                    failed = True
                    yield sent, _lost(error)
                sent += size
            for future in sorted(wait(running, _POLL_SECONDS, FIRST_COMPLETED).done, key=running.__getitem__):
                try:
                    batch = future.result()
                except Exception as error:
                    batch = _lost(error)
                if batch.values:
                    self._seconds = max(batch.seconds / len(batch.values), 1e-6)
                failed = failed or batch.fault is not None
                yield running.pop(future), batch

    def _start(self) -> Executor:
        if self._scheduler is None:
            from loky import ProcessPoolExecutor

            pool = ProcessPoolExecutor(self.count, initializer=simulator.ignore_interrupts)
            self._cleanup.callback(pool.shutdown, kill_workers=True)
            return pool
        try:
            from distributed import Client
        except ImportError:
            raise InputError("A scheduler needs Dask: pip install distributed", "scheduler") from None
        try:
            client = self._cleanup.enter_context(Client(self._scheduler, timeout=10, set_as_default=False))
            client.wait_for_workers(1, timeout=60)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot use the Dask scheduler at {self._scheduler}: {error}", "scheduler") from None
        self.count = sum(client.nthreads().values())
        return client.get_executor(pure=False)


def _lost(error: Exception) -> Batch:
    cause = str(error).strip().partition("\n")[0]
    return Batch([], 0.0, f"lost its worker at or near this point ({type(error).__name__}: {cause})")
