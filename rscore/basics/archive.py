"""A zip of texts and NumPy arrays that is safe to open: no pickle, and bounded once unpacked."""

import io
import math
import os
import tempfile
import zipfile
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rscore.basics import limits
from rscore.basics.errors import InputError


def arrays_of(prefix: str, record: Any) -> dict[str, Any]:
    """A dataclass's arrays, as members for `pack`."""
    values = {f"{prefix}/{field.name}": getattr(record, field.name) for field in fields(record)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def pack(members: Mapping[str, str | NDArray[Any]]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, member in members.items():
            if isinstance(member, str):
                archive.writestr(name, member)
                continue
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, np.ascontiguousarray(member), (1, 0), allow_pickle=False)
    return buffer.getvalue()


class Archive:
    """Reads what `pack` wrote. A member that is not as expected raises ValueError or KeyError."""

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(member.file_size for member in self._zip.infolist())
        limits.require(unpacked, limits.UNPACKED_BYTES, "bytes once unpacked")

    def __contains__(self, name: str) -> bool:
        return name in self._zip.namelist()

    def _read(self, name: str) -> bytes:
        with self._zip.open(name) as file:
            return file.read(self._zip.getinfo(name).file_size + 1)  # never more than it claims to hold

    def text(self, name: str) -> str:
        return self._read(name).decode()

    def array(self, name: str, kind: str, *shape: int | None, within: tuple[float, float] | None = None) -> Any:
        """An array of a dtype `kind` and `shape` (None for any length), with values `within` two ends."""
        content = self._read(f"{name}.npy")
        file = io.BytesIO(content)
        np.lib.format.read_magic(file)
        found, _, dtype = np.lib.format.read_array_header_1_0(file)
        fits = len(found) == len(shape) and all(want in (None, has) for want, has in zip(shape, found, strict=True))
        if dtype.kind != kind or not fits:
            raise ValueError(f"{name} has the wrong type or size")
        array = np.frombuffer(content, dtype, math.prod(found), file.tell()).reshape(found)
        if within and array.size and not within[0] <= array.min() <= array.max() <= within[1]:
            raise ValueError(f"{name} is out of range")
        return array


def require_writable(path: Path) -> None:
    """Fail before a long run, rather than after it."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: the folder is read-only.")


def write_atomically(path: Path, content: bytes) -> None:
    """Afterwards `path` holds either all of `content` or what it held before."""
    require_writable(path)
    try:
        with tempfile.TemporaryDirectory(prefix=".rscore-", dir=path.parent) as folder:
            draft = Path(folder) / "draft"
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
