"""The files that a folder, a pattern or a zip archive stands for."""

import bz2
import glob
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import Any

from rscore.basics import size_caps
from rscore.basics.errors import InputError
from rscore.readers.common.inputs import DataFile, require_file_size
from rscore.readers.common.words import natural_order
from rscore.readers.opening.foreign import is_archive

FileLike = DataFile | str | os.PathLike[str]

_TABLES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".out", ".xlsx", ".xlsm", ".xls", ".parquet", ".sca")
_IF_MOST = (".json", ".jsonl", ".log", ".res", ".npy", ".npz")  # beside as many tables, these are inputs and remarks
_FOREIGN = (".vec", ".tar.gz", ".xml", ".pickle", ".pkl", ".mat", ".rds", ".rdata", ".h5", ".ods")
_COMPRESSIONS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_OWN_ENDING = 3  # so many files with an unknown ending, or none, are a program's results
_NO_RESULTS = (".", "~$", "__macosx", "readme", "license", "licence", "requirements")
_FEWER = "Give only the files that the study uses."


def load(given: Iterable[FileLike], folder: Path = Path()) -> tuple[list[DataFile], tuple[str, ...]]:
    """The files on this computer, and what to call the paths. Both are named from the folder that they share."""
    entries: list[DataFile | Path] = []
    for each in given:
        entries += [each] if isinstance(each, DataFile) else _matches(folder, os.fspath(each))
    places = {entry: Path(os.path.normpath(entry.absolute())) for entry in entries if isinstance(entry, Path)}
    depths = zip(*(place.parent.parts for place in places.values()), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, depths)))
    files: list[DataFile] = []
    names: list[str] = []
    size = 0
    for entry in entries:
        if isinstance(entry, DataFile):
            files.append(entry)
            archive, within, _ = entry.name.partition(".zip/")
            if not within or names[-1:] != [f"{archive}.zip"]:  # an archive's members go by its name
                names.append(f"{archive}.zip" if within else entry.name)
            continue
        name, above = PurePosixPath(*places[entry].parts[shared:]), Path(*places[entry].parts[:shared]).as_posix()
        names.append(str(name))
        for inner in _tables_below(entry) if entry.is_dir() else [""]:
            files.append(replace(DataFile.from_path(entry / inner), name=str(name / inner), folder=above))
            size += len(files[-1].content)
            _require_room("the files", len(files), size)
    return files, tuple(names)


def _matches(folder: Path, path: str) -> list[Path]:
    if not glob.has_magic(path) or os.path.lexists(folder / path):
        return [folder / path]
    # Path.glob takes no absolute pattern.
    found = sorted(glob.glob(path, root_dir=folder, recursive=True), key=natural_order)  # noqa: PTH207
    if path.endswith("*"):  # it says nothing of the kind of file
        deep = path.endswith("**")
        found = [name for name in found if (not deep if (folder / name).is_dir() else _is_table(Path(name).name))]
    if not found:
        raise InputError(f"No file matches {folder / path}.", "paths")
    return [folder / name for name in found]


def _tables_below(folder: Path) -> list[str]:
    names: list[str] = []
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        names += [(Path(parent) / name).relative_to(folder).as_posix() for name in files]
    return _tables_among(str(folder), names)


def _tables_among(where: str, names: Sequence[str]) -> list[str]:
    tables = [name for name in names if _is_table(name)]
    for ending in _IF_MOST:
        if len(own := [name for name in names if _is_table(name, (ending,))]) > len(tables):
            tables = own
    if tables:
        return sorted(tables, key=natural_order)
    # These are refused by name, with the way to get a table from them.
    if foreign := [name for name in names if name.lower().endswith(_FOREIGN)]:
        return [min(foreign)]
    visible = [name for name in names if _is_table(name, ("",)) and not name.endswith("/")]
    for ending, count in Counter(PurePosixPath(name).suffix for name in visible).most_common(1):
        if count >= _OWN_ENDING:
            return sorted((name for name in visible if PurePosixPath(name).suffix == ending), key=natural_order)
    cause = f"The folder or archive {where} holds no CSV, text, JSON, Excel or Parquet file, to judge by their endings."
    if endings := Counter(filter(None, (PurePosixPath(name).suffix for name in names))).most_common(1):
        cause += f" To read its {endings[0][0]} files, give them by a pattern such as '**/*{endings[0][0]}'."
    raise InputError(cause, "paths")


def _is_table(name: str, endings: tuple[str, ...] = _TABLES) -> bool:
    parts = name.lower().replace("\\", "/").split("/")
    hidden = any(part.startswith(_NO_RESULTS) for part in parts if part not in (".", ".."))
    return _without_compression(parts[-1]).endswith(endings) and not hidden


def from_upload(files: Sequence[DataFile]) -> list[DataFile]:
    """A browser sends all that a folder holds, in any order."""
    inner = {file.name: file for file in files if "/" in file.name}
    tables = _tables_among(next(iter(inner)).split("/")[0], list(inner)) if inner else []
    return [file for file in files if file.name not in inner] + [inner[name] for name in tables]


def among(files: Sequence[DataFile], path: str) -> list[DataFile]:
    """The uploads that a study's path means. A browser gives only the last folders of a file, or none."""
    wanted = [part for part in path.replace("\\", "/").split("/") if part not in ("", ".", "..")]
    for start in range(len(wanted)):
        tail = "/".join(wanted[start:])
        if found := [file for file in files if f"/{file.name}".endswith(f"/{tail}")]:
            return found[:1]
        patterns = (f"*/{tail}", f"*/{tail.replace('**/', '')}", f"*/{tail}/*")
        found = [
            f
            for f in files
            if _is_table(f.name, _TABLES + _IF_MOST) and any(fnmatchcase(f"/{f.name}", p) for p in patterns)
        ]
        if found:
            return sorted(found, key=lambda file: natural_order(file.name))
    raise InputError(f"The study needs the data file '{path}'. Upload it together with the study.", "paths")


def unpacked(files: Iterable[DataFile]) -> list[DataFile]:
    """Each archive gives way to its tables. They stay in memory, so a member's name is only ever a label."""
    found: list[DataFile] = []
    for file in files:
        for each in _members(file, found) if is_archive(file) else [file]:
            found.append(_decompressed(each, found))
    return found


def _without_compression(name: str) -> str:
    stem, dot, ending = name.rpartition(".")
    return stem if dot + ending.lower() in _COMPRESSIONS else name


def _decompressed(file: DataFile, earlier: Sequence[DataFile]) -> DataFile:
    """A table such as runs.csv.gz, as runs.csv. Any other file stays as it is."""
    name = _without_compression(file.name)
    if name == file.name or not name.lower().endswith(_TABLES + _IF_MOST):
        return file
    try:
        with _COMPRESSIONS[file.name[len(name) :].lower()](io.BytesIO(file.content)) as stream:
            content = stream.read(size_caps.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{file.name} cannot be unpacked: it is damaged, or not packed as its name says.") from error
    require_file_size(f"{file.name} once unpacked", len(content))
    _require_room("the files once unpacked", len(earlier) + 1, len(content) + sum(len(f.content) for f in earlier))
    return replace(file, name=name, content=content)


def _members(file: DataFile, earlier: Sequence[DataFile]) -> list[DataFile]:
    require_file_size(file.name, len(file.content))
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            members = {member.filename.replace("\\", "/"): member for member in archive.infolist()}
            names = _tables_among(file.name, list(members))
            size = sum(members[name].file_size for name in names) + sum(len(each.content) for each in earlier)
            _require_room(f"{file.name} once unpacked", len(earlier) + len(names), size)
            return [replace(file, name=f"{file.name}/{n}", content=_content(archive, members[n])) for n in names]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile and zlib each have their own ways to say so
        raise InputError(f"{file.name} cannot be read as a zip archive: it is damaged or protected.") from error


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """No more than the declared size is unpacked. Other methods than these cannot be held to that."""
    require_file_size(member.filename, member.file_size)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{member.filename} is packed by an unusual method. Make an ordinary zip archive.", "paths")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _require_room(what: str, count: int, size: int) -> None:
    size_caps.require(count, size_caps.DATA_FILES, "files", _FEWER, "paths")
    size_caps.require(size, size_caps.UNPACKED_BYTES, f"bytes in {what}", _FEWER, "paths")
