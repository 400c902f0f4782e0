"""Replications that were simulated elsewhere and saved."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from rscore.basics import settings
from rscore.basics.arrays import Floats, Ints
from rscore.readers import DataFile, ReadOptions, append_files, read_files, read_frame
from rscore.readers.common.dataset import Dataset
from rscore.sources.base import Source

FileLike = DataFile | str | PathLike[str]


@dataclass(frozen=True)
class Usable:
    """The replications that a study can use.

    Attributes:
        values: measures by rows; each system's `counts` rows begin at its entry in `starts`.
        empty: for each empty cell in those measures, its row in the dataset and its measure.
        set_aside: the replication numbers left out for every system, so that pairs stay aligned.
    """

    values: Floats
    starts: Ints
    counts: Ints
    empty: Ints
    set_aside: Ints


def read_options(
    system: str | Sequence[str] = (),
    replication: str | None = None,
    layout: str | None = None,
    sheet: str | None = None,
    measures: str | Sequence[str] = (),
) -> ReadOptions:
    """The user's corrections to how files are read, checked."""
    for key, value in {"replication": replication, "layout": layout, "sheet": sheet}.items():
        if value is not None:
            settings.name(key, value)
    return ReadOptions(
        settings.names("system", system), replication, layout, sheet, settings.names("measures", measures)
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
        return replace(self, dataset=dataset, paths=(*self.paths, *(file.name for file in files)))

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

    @cached_property
    def last_numbers(self) -> Ints:
        """Each system's highest replication number."""
        last = np.zeros(len(self.system_names), dtype=int)
        np.maximum.at(last, self.dataset.system, self.dataset.replication)
        return last

    @cached_property
    def _skipped_numbers(self) -> Ints:
        """Numbers that one system skips although others, numbered like it, have them."""
        data = self.dataset
        numbers, number, holders = np.unique(data.replication, return_inverse=True, return_counts=True)
        shares = np.bincount(data.system, holders[number] > 1, len(data.systems)) > 0
        holders = np.bincount(number[shares[data.system]], minlength=len(numbers))
        expected = shares.sum() - np.searchsorted(np.sort(self.last_numbers[shares]), numbers)
        return numbers[(holders > 0) & (holders < expected)]

    def usable(self, measures: Sequence[str], paired: bool) -> Usable:
        """The replications with a value in all of `measures`; if `paired`, for every system alike."""
        data = self.dataset
        values = data.values[:, [self.column(measure) for measure in measures]]
        empty = np.argwhere(np.isnan(values))
        keep = np.ones(len(values), dtype=bool)
        keep[empty[:, 0]] = False
        set_aside = np.empty(0, dtype=int)
        if paired:
            set_aside = np.union1d(data.replication[~keep], self._skipped_numbers)
            keep &= ~np.isin(data.replication, set_aside)
        counts = np.bincount(data.system[keep], minlength=len(data.systems))
        return Usable(np.ascontiguousarray(values[keep].T), np.cumsum(counts) - counts, counts, empty, set_aside)
