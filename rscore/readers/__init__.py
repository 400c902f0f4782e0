"""Files to a `Dataset`, in stages: `opening`, `finding` or `tools`, `columns`, `layouts` and `assembly`."""

from rscore.readers.common.inputs import LAYOUTS, AmbiguousData, DataFile, ReadOptions, template
from rscore.readers.reading import append_files, read_files, read_frame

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
