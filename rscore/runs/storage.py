"""Saved runs: one file with the study, any recorded data and the results. docs/saved-runs.md gives the format."""

import json
import tomllib
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, fields
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import numpy as np

from rscore.basics import settings
from rscore.basics.archive import Archive, pack, write_atomically
from rscore.basics.errors import InputError
from rscore.procedures.findings import OPEN, Caveat, Checks, Findings, Pass, Selection, Trajectories
from rscore.question.study import Study
from rscore.question.study_file import build_source, build_study, load_study, study_to_toml
from rscore.readers import DataFile
from rscore.readers.common.dataset import Dataset
from rscore.runs.results import Result
from rscore.sampling.store import Slab, Store
from rscore.sampling.supply import Status
from rscore.simulators.calling import Simulate
from rscore.sources import PythonSource, RecordedSource, Source
from rscore.sources.recorded import read_options

FORMAT_VERSION = 1
SUFFIX = ".rscore"

_ANY_COUNT = (0, np.inf)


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


def _arrays(prefix: str, record: Any) -> dict[str, Any]:
    values = {f"{prefix}/{field.name}": getattr(record, field.name) for field in fields(record)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def run_to_bytes(result: Result) -> bytes:
    source, findings = result.study.source, result.findings
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "status": findings.status,
        "warnings": [asdict(warning) for warning in result.warnings],
        "passes": [asdict(one) for one in result.passes],
    }
    arrays = _arrays("findings", findings)
    for n, checks in enumerate(findings.checks):
        arrays |= _arrays(f"checks/{n}", checks) | _arrays(f"trajectories/{n}", checks.trajectories)
    if findings.selection:
        arrays |= _arrays("selection", findings.selection)
    if isinstance(source, RecordedSource):
        data = source.dataset
        arrays |= _arrays("data", data)
        manifest["data"] = {f.name: getattr(data, f.name) for f in fields(data) if f"data/{f.name}" not in arrays}
    if isinstance(source, PythonSource):  # a built-in model's replications follow from the seed
        slabs = list(result.store.slabs)
        manifest["simulator"] = {
            "folder": source.folder and str(source.folder),
            "measures": result.store.measures,
            "blocks": [[slab.sequence, slab.start] for slab in slabs],
        }
        for n, slab in enumerate(slabs):
            arrays |= _arrays(f"blocks/{n}", slab)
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
            study = build_study(table, lambda keys: _source(keys, archive, manifest, folder, function))
            findings, store = _findings(study, archive, manifest["status"]), _store(study, archive, manifest)
            return Result(study, findings, _warnings(manifest), _passes(study, manifest), store)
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
        return RecordedSource(_dataset(archive, manifest["data"]), tuple(map(str, keys["paths"])), options)
    if keys["kind"] != PythonSource.kind:
        return build_source(keys, _no_files, None)
    folder, original = beside, manifest["simulator"]["folder"]
    # The simulator is where it was; or else it has moved together with the saved run.
    if beside and original and (Path(original) / keys["function"].rpartition(":")[0]).is_file():
        folder = Path(original)
    return PythonSource(function or keys["function"], keys["systems"], folder)


def _dataset(archive: Archive, described: Any) -> Dataset:
    systems, measures = (
        settings.names("systems", described["systems"]),
        settings.names("measures", described["measures"]),
    )
    system = archive.array("data/system", "i", None, within=(0, len(systems) - 1))
    factors = {str(name): tuple(values) for name, values in described["factors"].items()}
    if (np.diff(system) < 0).any() or any(len(values) != len(systems) for values in factors.values()):
        raise ValueError("its recorded data is inconsistent")
    return Dataset(
        systems=systems,
        measures=measures,
        system=system,
        replication=archive.array("data/replication", "i", len(system)),
        values=archive.array("data/values", "f", len(system), len(measures)),
        numbered=bool(described["numbered"]),
        factors=factors,
        roles=dict(described["roles"]),
        layout=str(described["layout"]),
        notes=tuple(map(str, described["notes"])),
    )


def _findings(study: Study, archive: Archive, status: Any) -> Findings:
    k = len(study.systems)
    if status not in get_args(Status):
        raise ValueError("its status is unknown")
    return Findings(
        status=status,
        replications=archive.array("findings/replications", "i", k, within=_ANY_COUNT),
        drawn=archive.array("findings/drawn", "i", k, within=_ANY_COUNT),
        contenders=archive.array("findings/contenders", "i", None, within=(0, k - 1)),
        means=archive.array("findings/means", "f", k, len(study.measures)),
        checks=tuple(_checks(archive, n, k, len(c.thresholds)) for n, c in enumerate(study.tested)),
        selection=None if study.method.answer == "feasibility" else _selection(study, archive),
    )


def _checks(archive: Archive, n: int, k: int, thresholds: int) -> Checks:
    system = archive.array(f"trajectories/{n}/system", "i", None, within=(0, k - 1))
    stage = archive.array(f"trajectories/{n}/stage", "i", len(system), within=_ANY_COUNT)
    lines = (archive.array(f"trajectories/{n}/{name}", "f", len(system)) for name in ("mean", "lower", "upper"))
    return Checks(
        decision=archive.array(f"checks/{n}/decision", "i", k, thresholds, within=(-1, 1)),
        stage=archive.array(f"checks/{n}/stage", "i", k, thresholds, within=_ANY_COUNT),
        recalled=archive.array(f"checks/{n}/recalled", "b", k, thresholds),
        floor=archive.array(f"checks/{n}/floor", "f", k),
        ceiling=archive.array(f"checks/{n}/ceiling", "f", k),
        trajectories=Trajectories(system, stage, *lines),
    )


def _selection(study: Study, archive: Archive) -> Selection:
    k, contests = len(study.systems), study.level_count + 1 if study.method.answer == "portfolio" else 1
    return Selection(
        level=archive.array("selection/level", "i", contests, within=(0, study.level_count)),
        winner=archive.array("selection/winner", "i", contests, within=(OPEN, k - 1)),
        dropped=archive.array("selection/dropped", "i", k, contests, within=_ANY_COUNT),
        beaten_by=archive.array("selection/beaten_by", "i", k, contests, within=(-1, k - 1)),
        ties=archive.array("selection/ties", "i", None, 2, within=(0, k - 1)),
        tightenings=archive.array("selection/tightenings", "i", None, 2, within=_ANY_COUNT),
    )


def _store(study: Study, archive: Archive, manifest: Any) -> Store:
    store = Store.for_study(study)
    if isinstance(study.source, PythonSource):
        store.measures = settings.names("measures", manifest["simulator"]["measures"])
        for n, (sequence, start) in enumerate(manifest["simulator"]["blocks"]):
            systems = archive.array(f"blocks/{n}/systems", "i", None, within=(0, len(study.systems) - 1))
            values = archive.array(f"blocks/{n}/values", "f", len(store.measures), len(systems), None)
            store.keep(Slab(int(sequence), systems, int(start), values))
    return store


def _warnings(manifest: Any) -> tuple[Caveat, ...]:
    return tuple(
        Caveat(str(w["name"]), str(w["message"]), tuple(map(str, w["systems"])), tuple(map(str, w["measures"])))
        for w in manifest["warnings"]
    )


def _passes(study: Study, manifest: Any) -> tuple[Pass, ...]:
    measures = {constraint.measure for constraint in study.tested}
    passes = tuple(
        Pass(
            {measure: tuple(map(float, grid)) for measure, grid in one["added"].items()},
            one["systems"] and settings.names("systems", one["systems"]),
            *(int(one[key]) for key in ("cells", "known", "replications")),
        )
        for one in manifest["passes"]
    )
    if not passes or not all(measures >= set(one.added) for one in passes):
        raise ValueError("its passes do not fit its study")
    return passes
