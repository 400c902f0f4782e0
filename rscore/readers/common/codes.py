"""Questions about columns, asked of codes that number their distinct cells from 0."""

import numpy as np
import pandas as pd

from rscore.basics.arrays import Bools, Floats, Ints


def combine(first: Ints, *others: Ints) -> Ints:
    """Number the distinct combinations of codes from 0, in the order first met."""
    codes = _small(first)
    for other in map(_small, others):
        codes = _small(codes * levels(other) + other)
    # Rows of one run follow each other, so only the first of each stretch needs looking up.
    starts = np.flatnonzero(np.append(True, codes[1:] != codes[:-1])[: len(codes)])
    if len(starts) == len(codes) and (codes[1:] > codes[:-1]).all():
        return np.arange(len(codes))
    if len(starts) > len(codes) / 4:
        return pd.factorize(codes)[0]
    return np.repeat(pd.factorize(codes[starts])[0], np.diff(starts, append=len(codes)))


def _small(codes: Ints) -> Ints:
    """The same, or renumbered so that the product of two fits in 64 bits."""
    fits = codes.dtype == np.int64 and codes.min(initial=0) >= 0 and codes.max(initial=0) < 2**31
    return codes if fits else pd.factorize(codes)[0]


def levels(codes: Ints) -> int:
    return int(codes.max(initial=-1)) + 1


def distinct(codes: Ints) -> bool:
    """Whether every row has a code of its own."""
    return levels(codes) == len(codes)


def constant_within(codes: Ints, groups: Ints) -> bool:
    one = np.zeros(levels(groups), int)
    one[groups] = codes
    return bool((one[groups] == codes).all())


def firsts(codes: Ints) -> Ints:
    """The first row with each code."""
    rows = np.full(levels(codes), len(codes))
    np.minimum.at(rows, codes, np.arange(len(codes)))
    return rows


def occurrence(codes: Ints) -> Ints:
    """For each row, how many earlier rows have its code."""
    if len(codes) and (codes[1:] >= codes[:-1]).all():
        starts = np.flatnonzero(np.append(True, codes[1:] != codes[:-1]))
        return np.arange(len(codes)) - np.repeat(starts, np.diff(starts, append=len(codes)))
    return pd.Series(codes).groupby(codes).cumcount().to_numpy().astype(int)


def moves_within(values: Floats, groups: Ints) -> Floats:
    """The change from each row to the next row of its group."""
    order = np.argsort(groups, kind="stable")
    return np.asarray(np.diff(values[order], axis=0)[np.diff(groups[order]) == 0])


def first_repeat(codes: Ints) -> tuple[int, int]:
    """The first row whose code came before, preceded by the row that it repeats."""
    later = int(np.argmax(occurrence(codes) > 0))
    return int(np.argmax(codes == codes[later])), later


def whole(values: Floats) -> Bools:
    """Which values are whole numbers that a float holds exactly."""
    return (values == np.round(values)) & (np.abs(values) < 2**53)


def counts_up(values: Floats) -> bool:
    """Whether the values are 0, 1, 2, ... or 1, 2, 3, ..."""
    return len(values) > 0 and values[0] in (0, 1) and bool((values == values[0] + np.arange(len(values))).all())


def to_the_end(marks: Bools) -> Bools:
    """The marked rows that have no unmarked row below them."""
    return np.logical_and.accumulate(marks[::-1])[::-1]
