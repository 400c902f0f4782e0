"""A whole series in one cell, such as [0, 12, 30], gives its last value, its mean and its sum."""

import re
from collections.abc import Iterable

import numpy as np

from rscore.basics.arrays import Floats
from rscore.readers.common import statistics
from rscore.readers.common.codes import levels
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table

_SHORTEST = 5  # a shorter list is more likely a setting, such as the staff on each shift


def with_series_summed_up(table: Table) -> Table:
    made: dict[str, Floats] = {}
    summed = []
    for column, name in enumerate(table.names if len(table) else ()):
        if table.kinds[0, column] != Kind.TEXT or not table.cells[0, column].startswith("["):
            continue
        series = _series(table.cells[:, column])
        # Runs do not repeat each other, as the rows of one setting do.
        if series and max(map(len, series)) >= _SHORTEST and levels(table.codes([column])) > len(table) / 2:
            own = statistics.of_series(name, series, ("last", "mean", "sum"))
            if own.keys().isdisjoint(table.names):
                made |= own
                summed.append(name)
    if not summed:
        return table
    rest = table.columns([column for column, name in enumerate(table.names) if name not in summed])
    notes = [f"each cell of '{name}' is a series, which gives its last value, its mean and its sum." for name in summed]
    return rest.with_numbers(made).noting(*notes)


def _series(cells: Iterable[object]) -> list[Floats]:
    """Nothing, unless every cell is empty or a list of numbers."""
    found = []
    for cell in cells:
        if not isinstance(cell, str) or not re.fullmatch(r"(?:\[[^\[\]]*\])?", cell):
            return []
        try:
            found.append(np.array(cell[1:-1].replace(",", " ").split(), dtype=float))
        except ValueError:
            return []
    return found
