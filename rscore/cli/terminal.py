"""The terminal during a long job: Ctrl-C, a progress line, and a clean standard output."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout

_REFRESH_SECONDS = 0.5


@contextmanager
def long_job() -> Iterator[tuple[threading.Event, Callable[[str], None]]]:
    """Yields an event that the first Ctrl-C sets, and a function that shows progress."""
    cancel, shown = threading.Event(), time.monotonic()

    def interrupt(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.write(2, b"\nStopping, and keeping what has finished. Press Ctrl-C again to stop at once.\n")

    def show(text: str) -> None:
        nonlocal shown
        if sys.stderr.isatty() and time.monotonic() > shown + _REFRESH_SECONDS:
            shown = time.monotonic()
            print(f"\r{text:<70}\r", end="", file=sys.stderr, flush=True)

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        # What a simulator prints, even from C or a worker process, must not mix with the answer.
        output = os.dup(1)
        stack.callback(os.close, output)
        stack.callback(os.dup2, output, 1)
        os.dup2(2, 1)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield cancel, show
        shown = 0
        show("")
