"""On a Dask worker: each of its threads hands tasks to a process of its own.

So threads share no generator, a hung replication can be ended, and a crash leaves the Dask worker standing.
"""

import threading
import time
from collections.abc import Callable

from rscore.simulators.base import Outcome
from rscore.simulators.process import Process, Task

_IDLE_SECONDS = 30.0  # no word comes from a client that was killed
_WATCH_SECONDS = 0.5

_lock = threading.Lock()
_idle: dict[Process, tuple[str, float]] = {}  # whose run it serves, and since when it has had nothing to do
_busy: dict[Process, Callable[[], bool]] = {}  # whether its task is still wanted


def perform(run: str, task: Task) -> list[Outcome]:
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    with _lock:
        if not _idle and not _busy:
            threading.Thread(target=_watch, daemon=True).start()
        process = next((process for process, (owner, _) in _idle.items() if owner == run), None) or Process()
        _idle.pop(process, None)
        _busy[process] = lambda: getattr(worker.state.tasks.get(key), "state", None) != "cancelled"
    try:
        return list(process.run(task))
    finally:
        with _lock:
            del _busy[process]
            _idle[process] = run, time.monotonic()


def release(run: str | None = None) -> None:
    """End the processes that wait for `run` or have waited long, and those whose task nobody wants."""
    with _lock:
        long_ago = time.monotonic() - _IDLE_SECONDS
        spent = [process for process, (owner, since) in _idle.items() if owner == run or since < long_ago]
        for process in spent:
            del _idle[process]
        spent += [process for process, wanted in _busy.items() if not wanted()]
    for process in spent:
        process.close()


def _watch() -> None:
    while True:
        time.sleep(_WATCH_SECONDS)
        release()
        with _lock:
            if not _idle and not _busy:
                return
