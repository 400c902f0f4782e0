"""Recorded data as one study sees it: its own measures, with copies counted once."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from rscore.basics.arrays import Bools, Floats, Ints
from rscore.question.recipes import Recipes
from rscore.readers.common.dataset import Dataset
from rscore.sources import RecordedSource
from rscore.sources.copies import copies
from rscore.sources.usable import slots

# A what-if makes many studies of one dataset.
_KNOWN: WeakKeyDictionary[Dataset, dict[Hashable, Any]] = WeakKeyDictionary()


def _once(data: Dataset, key: Hashable, find: Callable[[], Any]) -> Any:
    known = _KNOWN.setdefault(data, {})
    if key not in known:
        known[key] = find()
    return known[key]


@dataclass(frozen=True, eq=False)
class Records:
    """An entry per row of `data`.

    Attributes:
        values: rows by the study's measures; NaN where there is none.
        slot: equal for the rows that are paired.
        copy: it repeats an earlier replication, and is not used.
        empty: the source lacks a value that the study needs.
        unmatched: a formula needs the baseline in this replication, and the baseline lacks it.
    """

    data: Dataset
    values: Floats
    slot: Ints
    copy: Bools
    empty: Bools
    unmatched: Bools

    def count(self, rows: Bools) -> Ints:
        """Per system of the source."""
        return np.bincount(self.data.system[rows], minlength=len(self.data.systems))

    def counts(self, whole: bool) -> Ints:
        """Per system, its `whole` replications, or else the values of the measure that has fewest."""
        filled = ~np.isnan(self.values) & ~self.copy[:, None]
        return (
            self.count(np.asarray(filled.all(axis=1)))
            if whole
            else np.min([self.count(rows) for rows in filled.T], axis=0)
        )


def _copies(data: Dataset, columns: Sequence[int]) -> Bools:
    """In all measures, or in those used: a clock in another column does not make a replication new."""
    found = _once(data, "copies", lambda: copies(data.system, data.values))
    if 1 < len(columns) < len(data.measures):
        found = found | _once(data, frozenset(columns), lambda: copies(data.system, data.values[:, columns]))
    return found


def read(source: RecordedSource, recipes: Recipes, measures: Sequence[str], systems: Ints) -> Records:
    """The records of `systems` and the baseline. The other rows have no values."""
    data, columns = source.dataset, [source.column(name) for name in recipes.inputs(measures)]
    slot, copy = _once(data, "slots", lambda: slots(data)), _copies(data, columns)
    rows = np.flatnonzero(np.isin(data.system, systems) | (data.system == recipes.baseline))
    own, baseline, unmatched = data.values[:, columns], None, np.zeros(len(slot), dtype=bool)
    if recipes.uses_baseline(measures):
        by_slot, its = np.full((slot.max() + 1, len(columns)), np.nan), (data.system == recipes.baseline) & ~copy
        by_slot[slot[its]] = own[its]
        baseline = by_slot[slot[rows]].T

    def place(index: tuple[int, ...]) -> str:
        row = rows[index[0]]
        return f"replication {data.replication[row]} of system '{data.systems[data.system[row]]}'"

    values, empty = np.full((len(slot), len(measures)), np.nan), np.isnan(own).sum(axis=1) > 0
    values[rows] = recipes.work_out(measures, data.system[rows], own[rows].T, baseline, place).T
    unmatched[rows] = np.isnan(values[rows]).any(axis=1) & ~empty[rows]
    return Records(data, values, slot, copy, empty, unmatched)
