"""Running a Python simulator here, in local processes or on a Dask cluster."""

import itertools
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack
from functools import partial
from typing import NamedTuple, Self

from rscore.basics import settings
from rscore.basics.errors import InputError
from rscore.simulators import calling
from rscore.simulators.calling import Batch, Job

_TASK_SECONDS = 0.03  # quick replications travel in groups this long, to be worth the trip
_POLL_SECONDS = 0.1
_PARTING_SECONDS = 1.0  # how long a finished run waits for replications that it no longer needs

Task = Callable[[Sequence[Job]], Batch]


class Place(NamedTuple):
    """Which replication a job is."""

    sequence: int
    system: int
    replication: int


class Workers:
    """Where replications run. Processes start on first use and end with the `with` block.

    What has finished waits in `values`, and what has failed in `faults`.
    """

    def __init__(self, count: int = 1, scheduler: str | None = None) -> None:
        self.count = settings.WORKERS.check(count)
        self.values: dict[Place, list[float]] = {}
        self.faults: dict[Place, str] = {}
        self._scheduler = scheduler
        self._executor: Executor | None = None
        self._running: dict[Future[Batch], list[Place]] = {}
        self._cleanup = ExitStack()
        self._seconds = _TASK_SECONDS

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def run(
        self,
        simulate: calling.Simulate,
        measures: Sequence[str],
        jobs: Mapping[Place, Job],
        spare: Iterator[tuple[Place, Job]],
        cancel: threading.Event,
    ) -> None:
        """Return once all `jobs` are done, one has failed, or `cancel` is set.

        Workers that would otherwise wait for the last of them start on `spare` jobs, which may outlast the call.
        """
        task = partial(calling.run_jobs, simulate, measures)
        if self.count == 1 and self._scheduler is None:
            for place, job in jobs.items():
                if cancel.is_set() or self.faults:
                    break
                self._record([place], task([job]))
            return

        self._executor = self._executor or self._start()
        begun = {*self.values, *self.faults, *itertools.chain(*self._running.values())}
        queue = deque(item for item in jobs.items() if item[0] not in begun)
        spare = (item for item in spare if item[0] not in begun)
        while not cancel.is_set() and not any(place in jobs for place in self.faults):
            if not queue and not any(places[0] in jobs for places in self._running.values()):
                return
            # Two tasks a worker keep it busy, and leave little to wait for after a cancel.
            while len(self._running) < 2 * self.count:
                size = max(1, min(int(_TASK_SECONDS / self._seconds), len(queue) // (2 * self.count)))
                self._submit(task, dict([queue.popleft() for _ in range(size)] if queue else [next(spare)]))
            self._collect(_POLL_SECONDS)
        while self._running:
            self._collect(_POLL_SECONDS)

    def leftovers(self) -> dict[Place, list[float]]:
        """The spare jobs that were never asked for."""
        wait(self._running, _PARTING_SECONDS)
        self._collect(0)
        return self.values

    def _submit(self, task: Task, jobs: Mapping[Place, Job]) -> None:
        assert self._executor is not None
        try:
            future = self._executor.submit(task, list(jobs.values()))
        except Exception as error:  # the pool has broken, or the function cannot be sent
            future = Future()
            future.set_exception(error)
        self._running[future] = list(jobs)

    def _collect(self, seconds: float) -> None:
        for future in wait(self._running, seconds, FIRST_COMPLETED).done:
            try:
                batch = future.result()
            except Exception as error:
                cause = f"{type(error).__name__}: {error}".strip().partition("\n")[0]
                batch = Batch([], 0.0, f"lost its worker at or near this point ({cause})")
            self._record(self._running.pop(future), batch)

    def _record(self, places: list[Place], batch: Batch) -> None:
        self.values.update(zip(places, batch.values, strict=False))
        if batch.values:
            self._seconds = max(batch.seconds / len(batch.values), 1e-6)
        if batch.fault:
            self.faults[places[len(batch.values)]] = batch.fault

    def _start(self) -> Executor:
        if self._scheduler is None:
            from loky import ProcessPoolExecutor

            pool = ProcessPoolExecutor(self.count, initializer=calling.ignore_interrupts)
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
