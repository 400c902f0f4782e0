"""Files to a `Dataset`, in stages: `opening`, `finding` or `tools`, `columns`, `layouts` and `assembly`."""

from rscore.readers.common.inputs import LAYOUTS, DataFile, ReadOptions, template
from rscore.readers.common.questions import AmbiguousData
from rscore.readers.reading import add_design, append_files, read_files, read_frame

__all__ = [
    "LAYOUTS",
    "AmbiguousData",
    "DataFile",
    "ReadOptions",
    "add_design",
    "append_files",
    "read_files",
    "read_frame",
    "template",
]
