"""Tell a file's format, and open it."""

from collections.abc import Callable

from rscore.readers.common.inputs import DataFile, require_file_size
from rscore.readers.common.table import Table
from rscore.readers.opening import text, typed
from rscore.readers.opening.arrays import is_array_file, read_arrays
from rscore.readers.opening.foreign import refuse_foreign
from rscore.readers.opening.large import read_large
from rscore.readers.opening.nested import is_json, read_json
from rscore.readers.opening.results import is_scalar_file, read_scalars, read_workbench_archive


def is_workbook(file: DataFile) -> bool:
    return file.content.startswith((b"PK", b"\xd0\xcf"))


def open_sheets(file: DataFile, choose: Callable[[list[str]], list[str]] = list, raw: bool = True) -> dict[str, Table]:
    """The cells of the sheets that `choose` picks by name. A file that is no workbook has one sheet, called "".

    The first bytes give the format, since names are often wrong. Unless `raw`, a header may be set apart already.
    """
    require_file_size(file.name, len(file.content))
    if is_scalar_file(file):
        return {"": read_scalars(file)}
    if file.content.startswith(b"\x1f\x8b") and (saved := read_workbench_archive(file)) is not None:
        return {"": saved}
    if is_array_file(file):
        return read_arrays(file, choose)
    refuse_foreign(file)
    if is_json(file):
        return {"": read_json(file)}
    if file.content.startswith(b"PK\x03\x04"):
        return typed.read_xlsx(file, choose)
    if file.content.startswith(b"\xd0\xcf\x11\xe0"):
        return typed.read_xls(file, choose)
    if file.content.startswith(b"PAR1") and (file.content.endswith(b"PAR1") or b"\0" in file.content[:4096]):
        return {"": typed.read_parquet(file)}
    return {"": (None if raw else read_large(file)) or text.read_text(file)}
