"""Replications that were simulated elsewhere and saved."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from rscore.basics import settings
from rscore.readers import DataFile, ReadOptions, append_files, read_files, read_frame
from rscore.readers.assembly.short_runs import leave_out_short_runs
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import SHORT_RUNS
from rscore.sources.base import Source
from rscore.sources.usable import Usable, usable

FileLike = DataFile | str | PathLike[str]


def read_options(
    system: str | Sequence[str] = (),
    replication: str | None = None,
    layout: str | None = None,
    sheet: str | None = None,
    measures: str | Sequence[str] = (),
    short_runs: str = "keep",
) -> ReadOptions:
    """The user's corrections to how files are read, checked."""
    for key, value in {"replication": replication, "layout": layout, "sheet": sheet}.items():
        if value is not None:
            settings.name(key, value)
    short = settings.choice("short_runs", settings.name("short_runs", short_runs).strip().lower(), SHORT_RUNS)
    return ReadOptions(
        settings.names("system", system),
        replication,
        layout,
        sheet,
        settings.names("measures", measures),
        None if short == "keep" else short,
    )


def _load(files: FileLike | Iterable[FileLike]) -> list[DataFile]:
    listed = [files] if isinstance(files, DataFile | str | PathLike) else files
    return [file if isinstance(file, DataFile) else DataFile.from_path(Path(file)) for file in listed]


@dataclass(frozen=True, eq=False)
class RecordedSource(Source):
    """Recorded replications. Build one with `from_files` or `from_frame`."""

    kind: ClassVar[str] = "file"

    dataset: Dataset
    paths: tuple[str, ...] = ()
    options: ReadOptions = field(default_factory=ReadOptions)

    @classmethod
    def from_files(cls, paths: FileLike | Iterable[FileLike], **options: Any) -> Self:
        """Read files. The options are the study file's: system, replication, layout, sheet and measures."""
        files, checked = _load(paths), read_options(**options)
        return cls(read_files(files, checked), tuple(file.name for file in files), checked)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, **options: Any) -> Self:
        """Read a DataFrame as if it were a file."""
        checked = read_options(**options)
        return cls(read_frame(frame, checked), options=checked)

    def extended(self, paths: FileLike | Iterable[FileLike]) -> Self:
        """This data followed by the replications in more files."""
        files = _load(paths)
        dataset = append_files(self.dataset, files, self.options)
        old, new = (
            pd.MultiIndex.from_arrays([np.array(d.systems)[d.system], d.replication]) for d in (self.dataset, dataset)
        )
        first = old if self.dataset.appended is None else old[~self.dataset.appended]
        dataset = replace(dataset, appended=~new.isin(first))
        return replace(self, dataset=dataset, paths=(*self.paths, *(file.name for file in files)))

    def without_short_runs(self) -> Self:
        """The same without the runs that end before the usual last step, now and in any files appended."""
        options = replace(self.options, short_runs="leave-out")
        return replace(self, dataset=leave_out_short_runs(self.dataset), options=options)

    @property
    def system_names(self) -> tuple[str, ...]:
        return self.dataset.systems

    @property
    def measure_names(self) -> tuple[str, ...]:
        return self.dataset.measures

    @property
    def factors(self) -> Mapping[str, tuple[str | float, ...]]:
        return self.dataset.factors

    def is_binary(self, measure: str) -> bool:
        values = self.dataset.values[:, self.column(measure)]
        return bool(((values == 0) | (values == 1) | np.isnan(values)).all())

    def to_table(self) -> dict[str, Any]:
        return {"paths": list(self.paths), **{key: value for key, value in asdict(self.options).items() if value}}

    def usable(self, measures: Sequence[str], paired: bool) -> Usable:
        """The replications with a value in all of `measures`; if `paired`, for every system alike."""
        return usable(self.dataset, self.dataset.values[:, [self.column(measure) for measure in measures]], paired)
