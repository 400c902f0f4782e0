"""Tell which family of layouts a table is in."""

from collections.abc import Sequence

import numpy as np

from rscore.basics.errors import InputError
from rscore.readers.common import words
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import AmbiguousData, ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table, counts_up, label, levels, occurrence, whole
from rscore.readers.layouts import wide
from rscore.readers.tools import netlogo

BY_POSITION = ("matrix", "measure-rows", "system-rows")
COLUMNS = "columns"  # plain, long, steps or netlogo: the columns' roles decide


def family(table: Table, stems: Sequence[str], options: ReadOptions, known: Dataset | None) -> str:
    """One of BY_POSITION, or COLUMNS. `stems` are the names of all the files given together."""
    named_system = bool(words.SYSTEM.among(table.names)) and not wide.has_replication_columns(table)
    if known:
        has_measures = all(words.find(measure, table.names) is not None for measure in known.measures)
        if known.layout in BY_POSITION and not (named_system and (has_measures or known.layout != "system-rows")):
            return known.layout
        _require_header(table)
        return COLUMNS
    if options.layout in BY_POSITION:
        if options.system:
            raise InputError(f"The layout '{options.layout}' has no system column to name.", "system")
        return options.layout
    if options.layout == "netlogo" and netlogo.RUN not in table.names:
        raise InputError(f"{table.name} is not BehaviorSpace output: it has no {netlogo.RUN}.", "layout")
    if options.layout or options.system or (options.replication and not table.names):
        _require_header(table)
        return COLUMNS
    if not table.names:
        return _without_header(table, stems)
    if wide.has_replication_columns(table):
        return _by_row_labels(table, 0, stems)
    if named_system or table.outputs or options.measures:
        return COLUMNS
    names = [name for name in table.names if not words.is_replication(name) and name not in words.INDEX]
    if (table.kinds == Kind.TEXT).all(axis=0).any() or words.CLOCK.among(n for n in names if n != "T"):
        return COLUMNS
    systems = len(names) > 1 and words.name_systems(names) and not words.name_systems(stems)
    measures = words.share(stems, words.A_MEASURE) > 0.5 and not words.A_MEASURE.among(names)
    repeated = any(levels(table.codes([c])) < len(table) for c, n in enumerate(table.names) if words.is_replication(n))
    return "matrix" if (systems or measures) and not repeated else COLUMNS


def _require_header(table: Table) -> None:
    if not table.names:
        raise InputError(
            f"{table.name}, row {table.lines[0, 0]}: expected a header, such as system,replication,cost.",
            "layout",
        )


def _without_header(table: Table, stems: Sequence[str]) -> str:
    first = int(np.argmax((table.kinds != Kind.BLANK).any(axis=0)))
    codes = table.codes([first])
    if (table.kinds[:, first] == Kind.TEXT).mean() > 0.5:
        if np.mean(np.bincount(codes) > 1) > 0.5:  # most names repeat, as systems do
            _require_header(table)
        return _by_row_labels(table, first, stems)
    if table.width > first + 2 and whole(table.values[:, first : first + 2]).all() and 1 < levels(codes) < len(table):
        # A plain file that has lost its header: one column counts the rows of each value of the other.
        for system, counter in ((first, first + 1), (first + 1, first)):
            groups = table.codes([system])
            offsets = table.values[:, counter] - occurrence(groups)
            if np.bincount(groups).min() > 1 and counts_up(np.unique(offsets)) and np.ptp(offsets) == 0:
                raise AmbiguousData(
                    f"{table.name} has no header, but starts with what look like system and replication "
                    "numbers. Add a header, or set the layout to 'matrix' if every column is a system.",
                    field="layout",
                )
    return "matrix"


def _by_row_labels(table: Table, column: int, stems: Sequence[str]) -> str:
    corner = table.names[column] if table.names else ""
    labels = [label(cell) for cell in table.cells[:200, column]]
    if corner in words.SYSTEM:
        return "system-rows"
    if words.name_systems(labels):
        return "system-rows"
    if words.A_MEASURE.among(labels) or (corner in words.MEASURE and words.fold(corner) != "name"):
        return "measure-rows"
    if words.share(stems, words.A_MEASURE) > 0.5:
        return "system-rows"
    if len(stems) > 1:
        return "measure-rows"
    raise AmbiguousData(
        f"{table.name} has a column per replication, but its rows may be measures or systems. "
        "Set the layout to 'measure-rows' or 'system-rows'.",
        table.names,
        "layout",
    )
