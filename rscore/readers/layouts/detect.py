"""Tell which family of layouts a table is in."""

from collections.abc import Sequence

import numpy as np

from rscore.basics.errors import InputError
from rscore.readers.columns import long
from rscore.readers.common import words
from rscore.readers.common.codes import counts_up, distinct, levels, occurrence, whole
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import LAYOUTS, ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.questions import Way
from rscore.readers.common.table import Table, label
from rscore.readers.layouts import wide

BY_POSITION = ("matrix", "measure-rows", "system-rows")
COLUMNS = "columns"  # plain, long, steps or a tool's: the columns' roles decide


def family(table: Table, stems: Sequence[str], options: ReadOptions, known: Dataset | None) -> str:
    """One of BY_POSITION, or COLUMNS. `stems` are the names of all the files given together."""
    numbered = wide.replication_columns(table)
    named_system = bool(words.SYSTEM.among(table.names)) and not numbered
    if known:
        has_measures = all(words.find(measure, table.names) is not None for measure in known.measures)
        if known.layout in BY_POSITION and not (named_system and (has_measures or known.layout != "system-rows")):
            return known.layout
        _require_header(table)
        return COLUMNS
    if options.layout in BY_POSITION:
        if options.system and options.layout != "system-rows":
            raise InputError(f"The layout '{options.layout}' has no system column to name.", "system")
        return options.layout
    if options.layout not in (None, "plain", "long", "steps", table.layout):
        raise InputError(f"{table.name} is not in the layout '{options.layout}': {LAYOUTS[options.layout]}.", "layout")
    by_columns = options.step or options.within or table.from_path
    if table.layout or options.layout or by_columns or (options.replication and not table.names):
        _require_header(table)
        return COLUMNS
    if numbered and long.lengthen(table) is table:
        one_label = len([name for name in table.names[: numbered[0]] if name not in words.INDEX]) < 2
        unsure = one_label and not options.system and (table.kinds[:, numbered[0] - 1] == Kind.TEXT).mean() > 0.5
        return _by_row_labels(table, numbered[0] - 1, stems) if unsure else "system-rows"
    if options.system:
        _require_header(table)
        return COLUMNS
    if not table.names:
        return _without_header(table, stems)
    if named_system or numbered or table.outputs or options.measures or options.factors:
        return COLUMNS
    names = [name for name in table.names if not words.is_replication(name) and name not in words.INDEX]
    if (table.kinds == Kind.TEXT).all(axis=0).any() or words.CLOCK.among(n for n in names if n != "T"):
        return COLUMNS
    systems = len(names) > 1 and words.name_systems(names) and not words.name_systems(stems)
    measures = words.share(stems, words.A_MEASURE) > 0.5 and not words.A_MEASURE.among(names)
    measures &= not isinstance(options.sheet, tuple)
    counters = [c for c, name in enumerate(table.names) if words.is_replication(name)]
    repeated = any(not distinct(table.rows(table.kinds[:, c] >= Kind.NUMBER).codes([c])) for c in counters)
    return "matrix" if (systems or measures) and not repeated else COLUMNS


def _require_header(table: Table) -> None:
    if not table.names:
        raise table.ask(
            f"{table.name}, row {table.lines[0, 0]}: expected a header, such as system,replication,cost.",
            _by_numbers(table, int(np.argmax((table.kinds != Kind.BLANK).any(axis=0)))),
            field="layout",
        )


def _by_numbers(table: Table, system: int) -> Way:
    """Columns with no header go by their numbers."""
    names = [f"column {column + 1}" for column in table.origin.columns]
    if (table.kinds[:, system] == Kind.TEXT).any() or levels(table.codes([system])) <= len(table) / 2:
        return Way(f"{names[system]} names the systems", {"system": (names[system],)})
    return Way("the whole file is one system", {"layout": "plain", "measures": tuple(names)})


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
                names = [f"column {table.origin.columns[column] + 1}" for column in (system, counter)]
                raise table.ask(
                    f"{table.name} has no header, but starts with what look like system and replication numbers.",
                    Way("it starts with those", {"system": (names[0],), "replication": names[1]}),
                    Way("every column is a system", {"layout": "matrix"}),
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
    if len(stems) > 1 and corner not in words.PROBLEM:
        return "measure-rows"
    raise table.ask(
        f"{table.name} has a column per replication, but its rows may be measures or systems.",
        Way("each row is a measure", {"layout": "measure-rows"}),
        Way("each row is a system", {"layout": "system-rows"}),
    )
