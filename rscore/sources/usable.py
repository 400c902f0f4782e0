"""How recorded replications line up across systems, and which of them a procedure that runs in step can use."""

from dataclasses import dataclass

import numpy as np

from rscore.basics.arrays import Bools, Floats, Ints
from rscore.readers.common.dataset import Dataset


@dataclass(frozen=True)
class Usable:
    """The replications with a value in every measure.

    Attributes:
        values: measures by rows; each system's `counts` rows begin at its entry in `starts`.
        empty: for each empty cell in those measures, its row in the dataset and its measure.
        set_aside: the replication numbers left out for every system, so that pairs stay aligned.
    """

    values: Floats
    starts: Ints
    counts: Ints
    empty: Ints
    set_aside: Ints


def last_numbers(data: Dataset) -> Ints:
    """Each system's highest replication number."""
    last = np.zeros(len(data.systems), dtype=int)
    np.maximum.at(last, data.system, data.replication)
    return last


def _numbered_alike(system: Ints, replication: Ints, systems: int) -> Bools:
    """The systems whose numbers others mostly have too. The rest are numbered apart, as by one running count."""
    _, number, holders = np.unique(replication, return_inverse=True, return_counts=True)
    shared, counts = np.bincount(system, holders[number] > 1, systems), np.bincount(system, minlength=systems)
    mostly = 2 * shared > counts
    # A system that goes on far beyond the others still holds most of their numbers.
    theirs = np.isin(replication, replication[mostly[system]])
    return mostly | (2 * np.bincount(system, theirs, systems) > counts[mostly].min(initial=len(system) * 2))


def slots(data: Dataset) -> Ints:
    """For each row, a number from 0 that it shares with the rows of other systems that it is paired with."""
    first = slice(None) if data.appended is None else ~data.appended
    alike = _numbered_alike(data.system[first], data.replication[first], len(data.systems))[data.system]
    position = np.arange(len(data.system)) - (np.cumsum(data.counts) - data.counts)[data.system]
    position[alike] = np.unique(data.replication[alike], return_inverse=True)[1]
    return position


def missing(system: Ints, replication: Ints, systems: int) -> Ints:
    """Per system, how many numbers it lacks between its first and its last although others have them."""
    alike = _numbered_alike(system, replication, systems)
    system, replication = system[alike[system]], replication[alike[system]]
    rank = np.unique(replication, return_inverse=True)[1]
    low, high = np.full(systems, len(rank)), np.full(systems, -1)
    np.minimum.at(low, system, rank)
    np.maximum.at(high, system, rank)
    return np.maximum(high - low + 1 - np.bincount(system, minlength=systems), 0)


def _skipped_numbers(data: Dataset, rows: Bools) -> Ints:
    """Numbers that one system skips although others, numbered like it, have them."""
    system, replication = data.system[rows], data.replication[rows]
    alike = _numbered_alike(system, replication, len(data.systems))
    numbers, holders = np.unique(replication[alike[system]], return_counts=True)
    expected = alike.sum() - np.searchsorted(np.sort(last_numbers(data)[alike]), numbers)
    return numbers[holders < expected]


def usable(
    data: Dataset, values: Floats, paired: bool, systems: Ints | None = None, spare: Bools | None = None
) -> Usable:
    """The complete rows of `values`, which is rows by measures; if `paired`, for every system alike.

    Only `systems` count. `spare` rows are passed over, and cost the other systems nothing.
    """
    rows = np.ones(len(values), dtype=bool) if systems is None else np.isin(data.system, systems)
    wanted = rows if spare is None else rows & ~spare
    empty = np.argwhere(np.isnan(values) & wanted[:, None])
    keep = wanted.copy()
    keep[empty[:, 0]] = False
    set_aside = np.empty(0, dtype=int)
    if paired:
        set_aside = np.union1d(data.replication[empty[:, 0]], _skipped_numbers(data, rows))
        keep &= ~np.isin(data.replication, set_aside)
    counts = np.bincount(data.system[keep], minlength=len(data.systems))
    return Usable(np.ascontiguousarray(values[keep].T), np.cumsum(counts) - counts, counts, empty, set_aside)
