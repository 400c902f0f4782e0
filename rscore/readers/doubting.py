"""What the paths, the sizes of the values and the key have against a reading that worked."""

from collections.abc import Sequence

from rscore.readers import reading
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import DataFile, ReadOptions
from rscore.readers.common.questions import AmbiguousData, Way
from rscore.readers.common.table import Table, shared_columns, stack
from rscore.readers.layouts.matrix import crossed_headings
from rscore.readers.opening.arrays import is_array_file
from rscore.readers.proposals.from_paths import path_doubt
from rscore.readers.proposals.from_scale import matrix_way, scale_doubt
from rscore.readers.proposals.objections import key_doubt


def doubt(
    files: Sequence[DataFile], tables: list[Table], options: ReadOptions, dataset: Dataset
) -> AmbiguousData | None:
    first, unnamed = tables[0], len(files) > 1 and not options.names
    if unnamed and (cause := path_doubt(files, tables, dataset, bool(options.layout))):
        return AmbiguousData(cause, (), "names")
    if dataset.logged or options.layout:
        return None
    if dataset.layout == "matrix" and len(dataset.systems) > 1 and is_array_file(first.files[0].whole):
        return first.ask(
            f"{first.name}: an array does not say which way its replications go.",
            Way("each row is a system", {"layout": "system-rows"}),
            Way("each column is a system", {"layout": "matrix"}),
        )
    if dataset.layout != "plain":
        return scale_doubt(tables, dataset) if unnamed else None
    if len(dataset.systems) == 1 and not options.given() and crossed_headings(dataset.measures):
        return first.ask(
            f"{first.name}: the headings seem to name both systems and measures.",
            Way("each heading names a system and a measure", {"layout": "matrix"}),
            Way("they are all measures of one system", {"layout": "plain"}),
        )
    sheets = len(tables) > len(files) == 1 and not (options.sheet or options.range)
    by_file = (unnamed or sheets) and "system" not in dataset.roles.values() and not options.measures
    if by_file and (way := matrix_way(tables)):
        what = "sheet" if sheets else "file"
        cause = f"The {what}s differ more than their columns do, as measures would."
        return first.ask(cause, way, Way(f"each {what} is a system", {"layout": "plain"}))
    table = as_one(tables, options)
    return None if table is None else key_doubt(table, options, dataset)


def as_one(tables: Sequence[Table], options: ReadOptions) -> Table | None:
    """The rows of all the files, in the named columns that they share, if those are most."""
    tables = reading.prepared(tables, options)
    if not (shared := shared_columns(tables)):
        return None
    return stack([tables[0].columns([tables[0].names.index(name) for name in shared]), *tables[1:]])
