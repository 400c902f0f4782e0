"""The user's own simulator, as a Python function."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from rscore.basics import limits, settings
from rscore.basics.errors import InputError
from rscore.simulators import calling
from rscore.sources.base import Source


@dataclass(frozen=True)
class PythonSource(Source):
    """A simulator called as `function(rng, **parameters)`, returning a mapping of measure to number.

    Attributes:
        function: the function, or text such as "model.py:simulate". The file is not run until needed.
        systems: each system's name and parameters.
        folder: where to look for the file. With None it is never loaded: the study came from a browser.
    """

    kind: ClassVar[str] = "python"

    function: calling.Simulate | str
    systems: Mapping[str, Mapping[str, Any]]
    folder: Path | None = Path()

    def __post_init__(self) -> None:
        named = isinstance(self.function, str) and all(self.function.rpartition(":"))
        if not (named or callable(self.function)):
            raise InputError('function must look like "model.py:simulate".', "function")
        systems = self.systems
        if not (isinstance(systems, Mapping) and systems and all(isinstance(p, Mapping) for p in systems.values())):
            raise InputError('systems must be a table of name to parameters: "A" = { servers = 2 }.', "systems")
        limits.require(len(systems), limits.SYSTEMS, "systems", field="systems")
        settings.freeze(self, systems={settings.name("systems", n): dict(p) for n, p in systems.items()})
        if self.folder is not None:
            settings.freeze(self, folder=Path(self.folder).resolve())

    @cached_property
    def system_names(self) -> tuple[str, ...]:
        return tuple(self.systems)

    @property
    def measure_names(self) -> None:
        return None

    @property
    def factors(self) -> Mapping[str, tuple[str | float, ...]]:
        keys = dict.fromkeys(key for parameters in self.systems.values() for key in parameters)
        columns = {key: [parameters.get(key, "") for parameters in self.systems.values()] for key in keys}
        return {
            key: tuple(values if all(isinstance(v, int | float) for v in values) else map(str, values))
            for key, values in columns.items()
        }

    def is_binary(self, measure: str) -> None:
        return None

    def to_table(self) -> dict[str, Any]:
        function = self.function
        if not isinstance(function, str):
            file = getattr(getattr(function, "__code__", None), "co_filename", "model.py")
            function = f"{file}:{getattr(function, '__qualname__', 'simulate')}"
        return {"function": function, "systems": self.systems}

    @cached_property
    def simulate(self) -> calling.Simulate:
        """The function, loaded and ready to send to workers."""
        if not isinstance(self.function, str):
            return self.function
        if self.folder is None:
            raise InputError(
                "This run's simulator is Python code, which is never loaded from an upload. "
                "To simulate more, use `rscore resume FILE` or `rscore app FILE`.",
                "function",
            )
        file, _, name = self.function.rpartition(":")
        path = self.folder / file
        try:
            script = calling.Script(path, name, path.read_bytes())
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot read the simulator {path}: {error}", "function") from None
        calling.load(script)
        return script
