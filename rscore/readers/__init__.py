"""Read recorded replications from files as simulation tools write them.

A file becomes a `Table` of cells (`text`, `typed`, `header`). Its layout is recognised (`detect`) and read
into batches of replications (`plain`, `matrix`, `wide`), which `assemble` checks and joins into a `Dataset`.
"""

from rscore.readers.inputs import LAYOUTS, AmbiguousData, DataFile, ReadOptions, template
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
