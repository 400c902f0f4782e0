"""NumPy's files. A vector is a column, a matrix is a table with no header, and an archive is a workbook."""

import io
import math
import zipfile

import numpy as np
import pandas as pd

from rscore.basics.errors import InputError
from rscore.readers.common.inputs import DataFile, require_cells
from rscore.readers.common.table import Table
from rscore.readers.opening.typed import Choose, from_frame, reading_as, require_unpacked

_MARK = b"\x93NUMPY"
_AS_CSV = "Save the table as CSV, with a row per replication: numpy.savetxt does."


def is_array_file(file: DataFile) -> bool:
    return file.content.startswith(_MARK) or (file.content.startswith(b"PK") and file.name.lower().endswith(".npz"))


def read_arrays(file: DataFile, choose: Choose) -> dict[str, Table]:
    """Vectors of one length are the columns of one table. Otherwise each array is a sheet."""
    with reading_as(file, "a NumPy file"):
        if file.content.startswith(_MARK):
            return {"": from_frame(file, pd.DataFrame(_array(file.name, file.content)))}
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            members = archive.infolist()
            require_unpacked(file, sum(member.file_size for member in members))
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise ValueError("NumPy packs by no other method")
            arrays = {}
            for member in members:
                name = member.filename.removesuffix(".npy")
                with archive.open(member) as stream:
                    arrays[name] = _array(f"{file.name}, array '{name}'", stream.read(member.file_size))
                require_cells(file.name, sum(array.size for array in arrays.values()))
        series = [array for array in arrays.values() if array.size > 1]
        if len({array.shape for array in series}) == 1 and series[0].ndim == 1 and not series[0].dtype.names:
            columns = {name: np.broadcast_to(array, series[0].shape) for name, array in arrays.items()}
            return {"": from_frame(file, pd.DataFrame(columns))}
        return {name: from_frame(file, pd.DataFrame(arrays[name])) for name in choose(list(arrays))}


def _array(name: str, content: bytes) -> np.ndarray:
    """The header is checked first, since loading sets aside whatever memory it asks for."""
    stream = io.BytesIO(content)
    old = np.lib.format.read_magic(stream) == (1, 0)
    shape, _, kind = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(stream)
    if kind.hasobject:
        raise InputError(f"{name} is a NumPy array of Python objects, and opening those can run code. {_AS_CSV}")
    if sum(size > 1 for size in shape) > 2:
        raise InputError(f"{name} is a NumPy array with {len(shape)} dimensions, and a table has two. {_AS_CSV}")
    require_cells(name, math.prod(shape) * len(kind.names or "1"))
    if math.prod(shape) * kind.itemsize > len(content):
        raise ValueError("the array is cut short")
    array = np.load(io.BytesIO(content), allow_pickle=False)
    return np.atleast_1d(array.squeeze() if array.ndim > 2 else array)
