"""Read recorded replications from files."""

import io
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rscore.dataset import Dataset
from rscore.errors import InputError
from rscore.readers.inputs import LAYOUTS, AmbiguousData, DataFile, ReadOptions

__all__ = [
    "LAYOUTS",
    "AmbiguousData",
    "DataFile",
    "ReadOptions",
    "append_files",
    "read_files",
    "read_frame",
    "template",
]
_GUESS = ReadOptions()


def read_frame(frame: pd.DataFrame, options: ReadOptions = _GUESS) -> Dataset:
    """Read a plain table."""
    if "system" not in frame:
        raise AmbiguousData("No column is called 'system'.", map(str, frame.columns), "system")
    system, names = pd.factorize(frame["system"].astype(str))
    numbered = "replication" in frame
    replication = (frame["replication"] if numbered else frame.groupby(system).cumcount() + 1).to_numpy()
    measures = [name for name in frame if name not in ("system", "replication")]
    order = np.lexsort((replication, system))
    values = frame[measures].to_numpy(float)[order]
    return Dataset(
        tuple(names), tuple(map(str, measures)), system[order], replication[order], values, numbered
    )


def _frame(files: Sequence[DataFile]) -> pd.DataFrame:
    try:
        if files[0].content[:1].isdigit():
            matrices = {
                f.stem: pd.read_csv(io.BytesIO(f.content), header=None, float_precision="round_trip")
                for f in files
            }
            rows, columns = matrices[files[0].stem].shape
            values = {name: matrix.to_numpy(float).T.ravel() for name, matrix in matrices.items()}
            return pd.DataFrame({"system": np.repeat(np.arange(1, columns + 1), rows), **values})
        tables = [pd.read_csv(io.BytesIO(f.content), float_precision="round_trip") for f in files]
        return pd.concat(tables, ignore_index=True)
    except ValueError as error:
        raise InputError(f"Cannot read the data: {error}") from error


def read_files(files: Sequence[DataFile], options: ReadOptions = _GUESS) -> Dataset:
    """Read plain files, or a matrix per measure."""
    return read_frame(_frame(files), options)


def append_files(dataset: Dataset, files: Sequence[DataFile], options: ReadOptions = _GUESS) -> Dataset:
    """Add replications to a dataset."""
    old = dataset.to_frame() if dataset.numbered else dataset.to_frame().drop(columns="replication")
    return read_frame(pd.concat([old, _frame(files)], ignore_index=True), options)


def template() -> str:
    """A small plain file to fill in."""
    return "system,replication,cost,wait\nA,1,101.5,4.2\nA,2,99.8,4.6\nB,1,112.3,2.9\nB,2,110.9,3.1\n"
