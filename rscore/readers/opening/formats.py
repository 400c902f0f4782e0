"""Tell a file's format, and open it."""

from rscore.readers.common.inputs import DataFile, ReadOptions, require_file_size
from rscore.readers.common.table import Table
from rscore.readers.opening import text, typed


def open_table(file: DataFile, options: ReadOptions) -> Table:
    """A file's cells. Its first bytes give the format, since names are often wrong."""
    require_file_size(file.name, len(file.content))
    if file.content.startswith(b"PK\x03\x04"):
        return typed.read_xlsx(file, options.sheet)
    if file.content.startswith(b"\xd0\xcf\x11\xe0"):
        return typed.read_xls(file, options.sheet)
    if file.content.startswith(b"PAR1") and (file.content.endswith(b"PAR1") or b"\0" in file.content[:4096]):
        return typed.read_parquet(file)
    return text.read_text(file)
