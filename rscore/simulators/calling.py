"""Calling the user's simulator, and checking what it returns."""

import math
import signal
import sys
import time
import traceback
import types
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from rscore.basics import limits
from rscore.basics.errors import InputError, unknown

Simulate = Callable[..., Mapping[str, float]]
Job = tuple[int, Mapping[str, Any]]  # a replication's seed and its system's parameters


@dataclass(frozen=True)
class Script:
    """A function in a Python file. The text travels too, because a cluster's workers may lack the file."""

    path: Path
    name: str
    text: bytes

    def __call__(self, /, rng: np.random.Generator, **parameters: Any) -> Mapping[str, float]:
        return load(self)(rng, **parameters)


@lru_cache(maxsize=8)
def load(script: Script) -> Simulate:
    module = types.ModuleType(f"rscore_model_{script.path.stem}")
    module.__file__ = str(script.path)
    sys.modules[module.__name__] = module  # dataclasses look their module up here
    if str(script.path.parent) not in sys.path:
        sys.path.insert(0, str(script.path.parent))  # the model may import files beside it
    try:
        exec(compile(script.text, script.path, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(f"Loading {script.path.name} {_raised(error)}", "function") from error
    functions = {name: value for name, value in vars(module).items() if callable(value)}
    if script.name not in functions:
        raise unknown(f"function in {script.path.name}", script.name, functions, "function")
    return functions[script.name]


def _raised(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"raised {type(error).__name__}: {error}{where}."


def call(simulate: Simulate, job: Job) -> Mapping[str, Any]:
    """One replication. An InputError's message continues the words 'The simulator'."""
    seed, parameters = job
    function = load(simulate) if isinstance(simulate, Script) else simulate
    try:
        returned = function(np.random.default_rng(seed), **parameters)
    except (Exception, SystemExit) as error:
        raise InputError(_raised(error)) from error
    if not hasattr(returned, "keys"):
        raise InputError(f"returned a {type(returned).__name__}, not a mapping of measure to number.")
    return returned


def _values(returned: Mapping[str, Any], measures: Sequence[str]) -> list[float]:
    values = []
    for measure in measures:
        if measure not in returned:
            raise InputError(f"did not return '{measure}'. {unknown('measure', measure, map(str, returned.keys()))}")
        value = returned[measure]
        try:
            number = math.nan if isinstance(value, str | bytes) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not abs(number) < limits.MAGNITUDE:
            raise InputError(f"returned {str(value)[:40]} for '{measure}', where a finite number is needed.")
        values.append(number)
    return values


@dataclass(frozen=True)
class Batch:
    """The values of the jobs that finished. If there is a `fault`, it is that of the next job."""

    values: list[list[float]]
    seconds: float
    fault: str | None


def run_jobs(simulate: Simulate, measures: Sequence[str], jobs: Sequence[Job]) -> Batch:
    values, fault, start = [], None, time.perf_counter()
    try:
        for job in jobs:
            values.append(_values(call(simulate, job), measures))
    except InputError as error:
        fault = str(error)
    return Batch(values, time.perf_counter() - start, fault)


def ignore_interrupts() -> None:
    """Ctrl-C reaches every process; only the main one should act on it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
