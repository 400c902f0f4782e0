"""Studies to and from TOML."""

import codecs
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, fields, replace
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import Any, TypeVar

import tomli_w

from rscore.basics import limits, settings
from rscore.basics.errors import InputError, unknown
from rscore.question.study import Constraint, Objective, Study
from rscore.readers import DataFile, ReadOptions
from rscore.sources import BernoulliSource, InventorySource, NormalSource, PythonSource, RecordedSource, Source

FORMAT_VERSION = 1

_MODELS = {model.kind: model for model in (InventorySource, NormalSource, BernoulliSource)}
_PLAIN_ARRAY = re.compile(r"\[\n((?: +[^ \[\]].*,\n)+) *\]")
_WIDTH = 80
_Built = TypeVar("_Built")


def load_study(path: str | PathLike[str], **overrides: Any) -> Study:
    """Read a study file. Keyword arguments replace its top-level keys, such as `procedure` or `seed`."""
    file = DataFile.from_path(Path(path))
    folder = Path(path).parent
    table = {**_parse(file), **overrides}
    return build_study(table, lambda keys: build_source(keys, lambda name: DataFile.from_path(folder / name), folder))


def read_uploaded_study(file: DataFile, data: Sequence[DataFile] = ()) -> Study:
    """Read a study from a browser. It can name only the `data` uploaded with it, and no code."""

    def find(name: str) -> DataFile:
        for candidate in data:
            if candidate.name == PureWindowsPath(name).name:  # understands both kinds of slash
                return candidate
        raise InputError(f"The study needs the data file '{name}'. Upload it together with the study.", "paths")

    def source(keys: Mapping[str, Any]) -> Source:
        if keys.get("kind") == PythonSource.kind:
            raise InputError(
                "This study runs Python code, which is never loaded from an upload. "
                "Start the dashboard with `rscore app STUDY` instead.",
                "kind",
            )
        return build_source(keys, find, None)

    return build_study(_parse(file), source)


def _parse(file: DataFile) -> dict[str, Any]:
    limits.require(len(file.content), limits.STUDY_BYTES, "bytes of study file")
    wide = file.content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(file.content.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = file.content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{file.name}, line {line}: this is not UTF-8 text. Save the study as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is not a valid TOML study file: {error}") from None


def _table(where: str, value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be a table of keys and values.")
    return dict(value)


def _check_keys(where: str, keys: Mapping[str, Any], known: Sequence[str], needed: Sequence[str]) -> None:
    for key in keys:
        if key not in known:
            raise unknown(f"key in {where}:", key, known, key)
    for key in needed:
        if key not in keys:
            raise InputError(f"The key '{key}' is missing from {where}.", key)


def _build(kind: Callable[..., _Built], where: str, value: object) -> _Built:
    keys, declared = _table(where, value), fields(kind)  # type: ignore[arg-type]
    _check_keys(where, keys, [f.name for f in declared], [f.name for f in declared if f.default is MISSING])
    return kind(**keys)


def build_source(table: Mapping[str, Any], find: Callable[[str], DataFile], folder: Path | None) -> Source:
    """The source of a [source] table. `find` gets a data file by its path; code is looked for in `folder`."""
    keys = dict(table)
    if "kind" not in keys:
        raise InputError("The key 'kind' is missing from [source].", "kind")
    kind = settings.choice("kind", keys.pop("kind"), [*_MODELS, RecordedSource.kind, PythonSource.kind])
    if kind == PythonSource.kind:
        _check_keys("[source]", keys, ["function", "systems"], ["function", "systems"])
        return PythonSource(folder=folder, **keys)
    if kind == RecordedSource.kind:
        _check_keys("[source]", keys, ["paths", *(f.name for f in fields(ReadOptions))], ["paths"])
        paths = settings.names("paths", keys.pop("paths"))
        return replace(RecordedSource.from_files(map(find, paths), **keys), paths=paths)
    return _build(_MODELS[kind], "[source]", keys)


def build_study(table: Mapping[str, Any], source: Callable[[Mapping[str, Any]], Source]) -> Study:
    keys = dict(table)
    version = keys.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"This study has format_version {version!r}, and this rscore reads {FORMAT_VERSION}. Upgrade rscore."
        )
    _check_keys("the study", keys, [f.name for f in fields(Study)], ["procedure", "source"])
    if "objective" in keys:
        keys["objective"] = _build(Objective, "[objective]", keys["objective"])
    constraints = keys.get("constraints", [])
    if not isinstance(constraints, list):
        raise InputError("Write each constraint under [[constraints]], with double brackets.", "constraints")
    keys["constraints"] = [_build(Constraint, f"constraint {n}", c) for n, c in enumerate(constraints, 1)]
    keys["source"] = source(_table("[source]", keys["source"]))
    return Study(**keys)


def _keys(part: Study | Objective | Constraint) -> dict[str, Any]:
    return {f.name: getattr(part, f.name) for f in fields(part) if getattr(part, f.name) is not None}


def _compact(array: re.Match[str]) -> str:
    """tomli-w gives every item a line of its own; a grid reads better across the page."""
    items = [line.strip() for line in array[1].split("\n")[:-1]]
    if sum(map(len, items)) + len(items) < _WIDTH:
        return f"[{' '.join(items).removesuffix(',')}]"
    across = max(_WIDTH // (max(map(len, items)) + 1), 1)
    return "[\n" + "".join(f"    {' '.join(items[n : n + across])}\n" for n in range(0, len(items), across)) + "]"


def study_to_toml(study: Study) -> str:
    """The study file for a study, with every setting written out."""
    table = {"format_version": FORMAT_VERSION, **_keys(study)}
    table["source"] = {"kind": study.source.kind, **study.source.to_table()}
    if study.objective:
        table["objective"] = _keys(study.objective)
    del table["constraints"]
    try:
        parts = [tomli_w.dumps(table)]
    except TypeError as error:
        raise InputError(f"A system's parameter cannot be written to a file: {error}", "systems") from None
    parts += ["[[constraints]]\n" + tomli_w.dumps(_keys(constraint)) for constraint in study.constraints]
    return _PLAIN_ARRAY.sub(_compact, "\n".join(parts))
