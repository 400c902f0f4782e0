"""Running any program for one replication. No shell is involved, so a parameter is always one argument."""

import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO, Any

import numpy as np

from rscore.basics.errors import InputError
from rscore.simulators import printed
from rscore.simulators.base import Failure, Job, Parameters, Simulator, exit_text
from rscore.simulators.scripts import Script

# Other braces, as in JSON or a line of R, are left alone. {{name}} is {name} itself.
_PLACEHOLDER = re.compile(r"\{(\{[^\W\d][\w.?%-]*\})\}|\{([^\W\d][\w.?%-]*)\}")
_READ_BYTES = 2**22  # from the end of the output
_CMD_SPECIALS = re.compile(r'[&|<>^%!"\r\n]')


def placeholders(words: Sequence[str]) -> list[str]:
    return [name for word in words for _, name in _PLACEHOLDER.findall(word) if name]


def argument(value: Any) -> str:
    """A parameter as text: true and false in small letters, nothing for None, and JSON for a list."""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, bool | list | tuple | dict):
        return json.dumps(value, default=lambda item: item.tolist() if hasattr(item, "tolist") else str(item))
    return "" if value is None else str(value)


@dataclass(frozen=True)
class Command(Simulator):
    """A program and its arguments, with placeholders, run in `folder`."""

    words: tuple[str, ...]
    folder: str

    def prepare(self) -> bool:
        return True

    def _filled(self, values: Parameters) -> list[str]:
        return [_PLACEHOLDER.sub(lambda found: found[1] or argument(values[found[2]]), word) for word in self.words]

    def replicate(self, job: Job) -> Mapping[str, Any]:
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
            tempfile.TemporaryFile() as out,  # not pipes: whatever the program leaves running would hold them open
            tempfile.TemporaryFile() as err,
        ):
            output = Path(scratch, "output.txt")
            status = self._run(self._filled({**job.parameters, "seed": job.seed, "output": output}), out, err)
            if status:
                raise Failure(f"{exit_text(status)}.{_last_lines(err) or _last_lines(out)}", status)
            if output.is_file():
                with output.open("rb") as file:
                    measures = printed.from_file(_tail(file))
                if not measures:
                    raise Failure("wrote no measures to {output}: a JSON object, name=value lines or a one-row CSV.")
                return measures
            if measures := printed.from_output(_tail(out)):
                return measures
            unwritten = "wrote no file at {output}, and " * ("output" in placeholders(self.words))
            raise Failure(
                f"{unwritten}printed no measures: a JSON object on its last line, or name=value lines."
                f"{_last_lines(out)}{_last_lines(err)}"
            )

    def _run(self, words: list[str], out: IO[bytes], err: IO[bytes]) -> int:
        folder = Path(self.folder) if Path(self.folder).is_dir() else Path.cwd()  # a cluster's worker may lack it
        bare = Path(words[0]).name == words[0]
        program = (bare and shutil.which(words[0])) or shutil.which(folder / words[0]) or str(folder / words[0])
        if os.name == "nt" and program.lower().endswith((".bat", ".cmd")) and _CMD_SPECIALS.search("".join(words[1:])):
            raise InputError('Windows runs a batch file through a shell, so its arguments cannot hold & | < > ^ % ! ".')
        try:
            return subprocess.call([program, *words[1:]], cwd=folder, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot run '{words[0]}' in {folder}: {_why_not(error, Path(program))}") from None

    def call_text(self, job: Job, takes_seed: bool) -> str:
        words = self._filled({**job.parameters, "seed": job.whole, "output": "output.txt"})
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

    def files(self, systems: Iterable[Parameters]) -> list[dict[str, Path]]:
        named_by, found = cache(self._named_by), []
        for parameters in systems:
            words = self._filled({**parameters, "seed": "", "output": ""})
            files = [file for word in words for name in (word, word.partition("=")[2]) for file in named_by(name)]
            found.append(dict(sorted(files, key=lambda file: not file[1].is_relative_to(self.folder))))
        return found

    def _named_by(self, name: str) -> list[tuple[str, Path]]:
        with suppress(OSError, ValueError):  # not every argument can be a path
            if (path := Path(self.folder, name)).is_file():
                parts = Script.read(path).texts if path.suffix == ".py" else [path.name]
                return [((Path(name).parent / part).as_posix(), path.parent / part) for part in parts]
        return []


def _why_not(error: Exception, program: Path) -> str:
    if isinstance(error, FileNotFoundError) and not program.exists():
        return "there is no such program, there or on the PATH."
    advice = "Make it executable, or put its interpreter before it." if isinstance(error, OSError) else ""
    return f"{getattr(error, 'strerror', error)}. {advice}".strip()


def _tail(file: IO[bytes]) -> str:
    cut = file.seek(max(file.seek(0, os.SEEK_END) - _READ_BYTES, 0))
    text = printed.decoded(file.read())
    return text.partition("\n")[2] if cut else text


def _last_lines(file: IO[bytes]) -> str:
    return "".join(f"\n    {line[:200]}" for line in _tail(file).strip().splitlines()[-5:])
