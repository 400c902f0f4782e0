"""A source from the [source] table of a study file."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from rscore.basics import settings
from rscore.basics.errors import InputError
from rscore.basics.keys import build, check_keys
from rscore.readers import DataFile, ReadOptions
from rscore.sources import BernoulliSource, InventorySource, NormalSource, PythonSource, RecordedSource, Source

_MODELS = {model.kind: model for model in (InventorySource, NormalSource, BernoulliSource)}


def build_source(table: Mapping[str, Any], find: Callable[[str], DataFile], folder: Path | None) -> Source:
    """The source of a [source] table. `find` gets a data file by its path; code is looked for in `folder`."""
    keys = dict(table)
    if "kind" not in keys:
        raise InputError("The key 'kind' is missing from [source].", "kind")
    kind = settings.choice("kind", keys.pop("kind"), [*_MODELS, RecordedSource.kind, PythonSource.kind])
    if kind == PythonSource.kind:
        check_keys("[source]", keys, ["function", "systems"], ["function", "systems"])
        return PythonSource(folder=folder, **keys)
    if kind == RecordedSource.kind:
        check_keys("[source]", keys, ["paths", *(f.name for f in fields(ReadOptions))], ["paths"])
        paths = settings.names("paths", keys.pop("paths"))
        return replace(RecordedSource.from_files(map(find, paths), **keys), paths=paths)
    return build(_MODELS[kind], "[source]", keys)


def build_uploaded_source(table: Mapping[str, Any], find: Callable[[str], DataFile]) -> Source:
    """The same for a study that came through a browser, which may name no code."""
    if table.get("kind") == PythonSource.kind:
        raise InputError(
            "This study runs Python code, which is never loaded from an upload. "
            "Start the dashboard with `rscore app STUDY` instead.",
            "kind",
        )
    return build_source(table, find, None)
