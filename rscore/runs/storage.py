"""Saved runs: one file with the study, any recorded data and the results. docs/saved-runs.md gives the format."""

import json
import tomllib
import zipfile
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from rscore.basics import settings
from rscore.basics.archive import Archive, arrays_of, pack, write_atomically
from rscore.basics.errors import InputError
from rscore.question.study import Study
from rscore.question.study_file import build_study, load_study, study_to_toml
from rscore.readers import DataFile
from rscore.runs import saved_answer, saved_data
from rscore.runs.results import Result
from rscore.sampling.store import Slab, Store
from rscore.simulators.calling import Simulate
from rscore.sources import PythonSource, RecordedSource, Source
from rscore.sources.building import build_source
from rscore.sources.recorded import read_options

FORMAT_VERSION = 2
SUFFIX = ".rscore"


def save_run(result: Result, path: str | PathLike[str]) -> None:
    """Write a run to one file, atomically."""
    write_atomically(Path(path), run_to_bytes(result))


def load_run(path: str | PathLike[str], *, function: Simulate | None = None) -> Result:
    """Open a saved run. Give `function` if its simulator was not loaded from a file."""
    path = Path(path)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return _open(DataFile(path.name, content), path.resolve().parent, function)


def load_either(path: Path) -> Study | Result:
    """Open a study file or a saved run, whichever `path` holds."""
    return load_run(path) if path.suffix == SUFFIX or zipfile.is_zipfile(path) else load_study(path)


def is_saved_run(content: bytes) -> bool:
    """By its first member, which tells it from a workbook whatever it is called."""
    return content.startswith(b"PK") and content[30:38] == b"run.json"


def read_uploaded_run(file: DataFile) -> Result:
    """Open a saved run from a browser. Its simulator, if it names one, is never loaded."""
    return _open(file, None, None)


def run_to_bytes(result: Result) -> bytes:
    source = result.study.source
    described, arrays = saved_answer.describe(result)
    manifest: dict[str, Any] = {"format_version": FORMAT_VERSION, **described}
    if isinstance(source, RecordedSource):
        manifest["data"], data = saved_data.describe(source.dataset)
        arrays |= data
    if isinstance(source, PythonSource):  # a built-in model's replications follow from the seed
        slabs = list(result.store.slabs)
        manifest["simulator"] = {
            "folder": source.folder and str(source.folder),
            "measures": result.store.measures,
            "blocks": [[slab.sequence, slab.start] for slab in slabs],
        }
        for n, slab in enumerate(slabs):
            arrays |= arrays_of(f"blocks/{n}", slab)
    return pack({"run.json": json.dumps(manifest, default=dict), "study.toml": study_to_toml(result.study), **arrays})


def _open(file: DataFile, folder: Path | None, function: Simulate | None) -> Result:
    if not file.content.startswith(b"PK"):
        raise InputError(f"{file.name} is not a saved run. Make one with `rscore run STUDY --save FILE`.")
    try:
        with settings.blame(file.name):
            archive = Archive(file.content)
            manifest = json.loads(archive.text("run.json"))
            if manifest["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"it was saved by a newer rscore, in format version {manifest['format_version']}, and this "
                    f"one reads up to version {FORMAT_VERSION}. Upgrade rscore to open it."
                )
            table = tomllib.loads(archive.text("study.toml"))
            study = build_study(
                table, lambda keys: _source(keys, archive, manifest, folder, function), saved_answer.left_out(manifest)
            )
            return saved_answer.restore(study, _store(study, archive, manifest), archive, manifest)
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, json and NumPy each have their own ways to say so
        raise InputError(f"{file.name} is damaged or incomplete, and cannot be opened: {error}") from error


def _no_files(name: str) -> DataFile:
    raise ValueError("a saved run holds its own data")


def _source(
    keys: Mapping[str, Any], archive: Archive, manifest: Any, beside: Path | None, function: Simulate | None
) -> Source:
    if keys["kind"] == RecordedSource.kind:
        options = read_options(**{key: value for key, value in keys.items() if key not in ("kind", "paths")})
        return RecordedSource(saved_data.restore(archive, manifest["data"]), tuple(map(str, keys["paths"])), options)
    if keys["kind"] != PythonSource.kind:
        return build_source(keys, _no_files, None)
    folder, original = beside, manifest["simulator"]["folder"]
    # The simulator is where it was; or else it has moved together with the saved run.
    if beside and original and (Path(original) / keys["function"].rpartition(":")[0]).is_file():
        folder = Path(original)
    return PythonSource(function or keys["function"], keys["systems"], folder)


def _store(study: Study, archive: Archive, manifest: Any) -> Store:
    store = Store.for_study(study)
    if isinstance(study.source, PythonSource):
        store.measures = settings.names("measures", manifest["simulator"]["measures"])
        for n, (sequence, start) in enumerate(manifest["simulator"]["blocks"]):
            systems = archive.array(f"blocks/{n}/systems", "i", None, within=(0, len(study.systems) - 1))
            values = archive.array(f"blocks/{n}/values", "f", len(store.measures), len(systems), None)
            store.keep(Slab(int(sequence), systems, int(start), values))
    return store
