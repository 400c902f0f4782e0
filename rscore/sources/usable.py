"""Which recorded replications a study can use."""

from dataclasses import dataclass

import numpy as np

from rscore.basics.arrays import Floats, Ints
from rscore.readers.common.dataset import Dataset


@dataclass(frozen=True)
class Usable:
    """The replications that a study can use.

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


def _skipped_numbers(data: Dataset) -> Ints:
    """Numbers that one system skips although others, numbered like it, have them."""
    numbers, number, holders = np.unique(data.replication, return_inverse=True, return_counts=True)
    shares = np.bincount(data.system, holders[number] > 1, len(data.systems)) > 0
    holders = np.bincount(number[shares[data.system]], minlength=len(numbers))
    expected = shares.sum() - np.searchsorted(np.sort(last_numbers(data)[shares]), numbers)
    return numbers[(holders > 0) & (holders < expected)]


def usable(data: Dataset, values: Floats, paired: bool) -> Usable:
    """The replications with a value in all of `measures`; if `paired`, for every system alike."""
    empty = np.argwhere(np.isnan(values))
    keep = np.ones(len(values), dtype=bool)
    keep[empty[:, 0]] = False
    set_aside = np.empty(0, dtype=int)
    if paired:
        set_aside = np.union1d(data.replication[~keep], _skipped_numbers(data))
        keep &= ~np.isin(data.replication, set_aside)
    counts = np.bincount(data.system[keep], minlength=len(data.systems))
    return Usable(np.ascontiguousarray(values[keep].T), np.cumsum(counts) - counts, counts, empty, set_aside)
