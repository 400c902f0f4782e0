"""What marks a row out from the replications, apart from its values."""

from collections.abc import Sequence

import numpy as np

from rscore.basics.arrays import Bools
from rscore.readers.columns import keys
from rscore.readers.common import words
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table, label

_MOST_LONE = 100  # where more rows have a name of their own, having one marks none of them out


class Marks:
    """Each array has an entry per row.

    Attributes:
        counter: the column of replication numbers, if it holds any; `numbered`, whether a row has its number.
        labels: the cells with text among numbers or beside them, or with a name that is in no group.
        lone: whether no other row has its name.
        nameless: whether its system's name is missing.
        apart: whether it follows an empty row, where others do not.
    """

    def __init__(self, table: Table, system: Sequence[int], counter: int | None, known: Sequence[str]) -> None:
        self.table, self.system = table, list(system)
        none = np.zeros(len(table), bool)
        numbered = none if counter is None else ~np.isnan(keys.numbering(table, counter))
        self.counter = counter if numbered[0] or numbered.mean() > 0.25 else None
        self.numbered = none if self.counter is None else numbered
        self.nameless = (table.kinds[:, self.system] == Kind.BLANK).all(axis=1) & bool(self.system)
        steps = np.diff(table.lines[:, 0])
        self.apart = np.append(False, steps > steps.min(initial=2))
        self.lone = none.copy()
        self.labels = np.column_stack([self._labels_in(column, known) for column in range(table.width)])
        if self.counter is not None:  # in "Target, 40" the 40 only happens to stand below the replications' numbers
            jumps = np.append(False, np.diff(table.values[:, self.counter]) != 1)
            alone = (table.kinds >= Kind.NUMBER).sum(axis=1) == 1
            self.numbered &= ~(self.labels.any(axis=1) & jumps & alone & (self.nameless | (not self.system)))

    def _labels_in(self, column: int, known: Sequence[str]) -> Bools:
        table, texts = self.table, self.table.kinds[:, column] == Kind.TEXT
        if column == self.counter:
            return texts & ~self.numbered
        if column in self.system or (texts[0] and texts.mean() > 0.5):  # a column of names
            return self._ungrouped(column, known) if column in (0, *self.system) else np.zeros(len(table), bool)
        if table.names and table.names[column] not in words.UNNAMED and (table.kinds[:, column] < Kind.NUMBER).all():
            return texts & ~self.numbered & (self.counter is not None)  # a column of comments
        return texts

    def _ungrouped(self, column: int, known: Sequence[str]) -> Bools:
        codes, names = self.table.labels(column)
        sizes = np.bincount(codes)
        found = np.array([words.is_summary(name) for name in names])[codes]
        if sizes.max() > 1:  # otherwise every row has a name of its own, and only the words tell
            beside = np.append(False, codes[1:] == codes[:-1]) | np.append(codes[1:] == codes[:-1], False)
            rare = np.count_nonzero(sizes == 1) <= _MOST_LONE
            found = ((sizes[codes] == 1) & rare) | (found & ~beside)
        found &= np.array([name != "" and name not in known for name in names])[codes]
        self.lone |= found & (sizes[codes] == 1)
        return found

    def texts(self, row: int) -> list[str]:
        return [label(cell) for cell in self.table.cells[row, self.labels[row]]]

    def lacks_number(self, row: int) -> bool:
        return self.counter is not None and not self.numbered[row]

    def is_named(self, row: int) -> bool:
        """Whether it bears the name of a system that other rows have too."""
        return bool(self.system) and not self.nameless[row] and not self.labels[row, self.system].any()

    def says_summary(self, row: int) -> bool:
        texts = self.texts(row)
        if self.lacks_number(row):
            texts += [cell for cell in self.table.cells[row] if cell in words.STATISTIC]
        return any(words.is_summary(text, self.table.names) for text in texts)
