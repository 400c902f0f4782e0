"""Replications that were simulated elsewhere and saved."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from rscore.basics import settings
from rscore.basics.errors import InputError
from rscore.basics.keys import check_keys
from rscore.readers import AmbiguousData, DataFile, ReadOptions, add_design, append_files, read_files, read_frame
from rscore.readers.assembly.short_runs import leave_out_short_runs
from rscore.readers.common import ranges
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import SHORT_RUNS
from rscore.sources.base import Source
from rscore.sources.usable import Usable, usable

FileLike = DataFile | str | PathLike[str]


def read_options(**given: Any) -> ReadOptions:
    """The user's corrections to how files are read, checked. The keys are the fields of `ReadOptions`."""
    defaults = vars(ReadOptions())
    check_keys("the options for reading", given, list(defaults), [])
    checked: dict[str, Any] = {}
    for key, value in given.items():
        if value is None:
            continue
        several = defaults[key] == () or (key in ("sheet", "range") and isinstance(value, list | tuple))
        checked[key] = (settings.names(key, value) or defaults[key]) if several else settings.name(key, value)
    short = settings.choice("short_runs", checked.pop("short_runs", "keep"), SHORT_RUNS)
    options = ReadOptions(**checked, short_runs=None if short == "keep" else short)
    _ = options.ranges  # a mistyped one is refused here
    return options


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
        """Read files. The options are those of the study file's [source], such as `sheet`, `range` and `system`."""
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
        dataset, used = self._appended(files)
        old, new = (
            pd.MultiIndex.from_arrays([np.array(d.systems)[d.system], d.replication]) for d in (self.dataset, dataset)
        )
        first = old if self.dataset.appended is None else old[~self.dataset.appended]
        return self._with_files(replace(dataset, appended=~new.isin(first)), files, used)

    def with_design(self, path: FileLike) -> Self:
        """This data with the factors from a table that has a row per system."""
        files = _load(path)
        return self._with_files(add_design(self.dataset, files[0]), files, ())

    def _ranges(self) -> dict[str, tuple[ranges.Range, ...]]:
        return ranges.by_file(self.options.ranges, [PureWindowsPath(path).name for path in self.paths])

    def _appended(self, files: list[DataFile]) -> tuple[Dataset, tuple[ranges.Range, ...]]:
        """The longer dataset, and the ranges in which the further files' table was found."""
        errors = []
        for tried in ranges.for_more(next(iter(self._ranges().values()), ())):
            try:
                return append_files(self.dataset, files, replace(self.options, range=tuple(map(str, tried)))), tried
            except InputError as error:
                errors.append(error)
        if isinstance(last := errors[-1], AmbiguousData) and last.ways:
            raise InputError(f"{last.cause} Further files take no options: lay it out like the first.", last.field)
        raise last

    def _with_files(self, dataset: Dataset, files: list[DataFile], used: tuple[ranges.Range, ...]) -> Self:
        """Each range now names its file, so that the study file reads them all as they were read here."""
        listed = ranges.for_files(self._ranges() | {file.name: used for file in files})
        paths = (*self.paths, *(file.name for file in files))
        return replace(self, dataset=dataset, paths=paths, options=replace(self.options, range=listed or None))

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
        return {"paths": list(self.paths), **self.options.given()}

    def usable(self, measures: Sequence[str], paired: bool) -> Usable:
        """The replications with a value in all of `measures`; if `paired`, for every system alike."""
        return usable(self.dataset, self.dataset.values[:, [self.column(measure) for measure in measures]], paired)
