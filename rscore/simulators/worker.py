"""Inside a worker process: replications in, outcomes out, and no life after the parent's."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from typing import IO, Any


def send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def end_tree(pid: int) -> None:
    """End a worker and every program that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


def _follow_parent(lifeline: int, scratch: str) -> None:
    """`lifeline` is a pipe that only the parent holds open; on Windows, the parent's process id."""
    worker = os.getpid()
    if sys.platform == "win32":
        import _winapi

        def watch() -> None:
            _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, lifeline), _winapi.INFINITE)
            shutil.rmtree(scratch, ignore_errors=True)
            end_tree(worker)

        threading.Thread(target=watch, daemon=True).start()
    elif os.fork() == 0:  # not a thread, which compiled code that holds the interpreter's lock would keep waiting
        os.closerange(0, 3)
        os.read(lifeline, 1)
        shutil.rmtree(scratch, ignore_errors=True)
        end_tree(worker)
        os._exit(0)
    else:
        os.close(lifeline)


def serve(lifeline: int, scratch: str) -> None:
    _follow_parent(lifeline, scratch)
    # Whatever the model prints or reads must keep off the two pipes.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    from rscore.basics.errors import InputError
    from rscore.simulators.command import Command

    with suppress(EOFError, BrokenPipeError):
        packed = pickle.load(requests)
        try:
            simulator = pickle.loads(packed)
            takes_seed = simulator.prepare()
        except Exception as error:
            send(replies, str(error) if isinstance(error, InputError) else f"A worker cannot load the model: {error!r}")
            return
        if isinstance(simulator, Command):
            tempfile.tempdir = scratch
        send(replies, takes_seed)
        while True:
            for job in pickle.loads(pickle.load(requests)):
                outcome = simulator.attempt(job, takes_seed)
                sys.stdout.flush()
                send(replies, outcome)
