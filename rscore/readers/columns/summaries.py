"""Rows that are no replications: sums, means, limits and remarks. One that cannot be explained is asked about."""

from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile

import numpy as np

from rscore.basics.arrays import Bools, Floats, Ints
from rscore.readers.columns import keys
from rscore.readers.columns.arithmetic import chance
from rscore.readers.common import words
from rscore.readers.common.numbers import Kind
from rscore.readers.common.ranges import Range
from rscore.readers.common.table import Table, label

_FOOTER_ROWS = 15  # how far up to look for a summary that nothing marks
# A row is a summary if a replication would match the arithmetic less often than _SURE, and is asked about below
# _SUSPECT. Whatever else marks a row out multiplies that chance.
_SURE, _SUSPECT = 1e-3, 1e-2
_MARKED, _SET_APART, _NUMBERED = 2e-3, 5e-2, 1e3


def without_summary_rows(table: Table, system: Sequence[int], counter: int | None, known: Sequence[str]) -> Table:
    """The table's replications. `known` are the names of systems, which no summary has."""
    rows = _Rows(table, system, counter, known)
    summary, doubtful = rows.sort()
    if doubtful is not None:
        raise _unexplained(table, rows, doubtful, summary)
    if summary.all():
        raise keys.summary_only(table)
    if summary.any():
        rest = table.rows(~summary)
        # The summaries' labels, and JaamSim's confidence intervals, had columns to themselves.
        emptied = (rest.kinds == Kind.BLANK).all(axis=0) & (table.kinds != Kind.BLANK).any(axis=0)
        kept = [
            c for c in range(table.width) if not emptied[c] or (table.names and table.names[c] not in words.UNNAMED)
        ]
        note = f"{summary.sum():,} row(s) of totals or averages are left out, from row {table.lines[summary, 0][0]}."
        if not (table.kinds[summary] >= Kind.NUMBER).any():
            note = f"the text from row {table.lines[summary, 0][0]} on is taken for a remark, and left out."
        table = rest.columns(kept).noting(note)
    table.require_whole_rows()
    return table


def computed_tail(values: Floats) -> int:
    """How many of the last rows of bare numbers are surely worked out from the others."""
    for start in range(max(len(values) - _FOOTER_ROWS, 3), len(values)):
        if _tail_chance(values, start) < _SURE:
            return len(values) - start
    return 0


def _tail_chance(values: Floats, start: int) -> float:
    total = chance(values[start], values[:start], limits=False)
    for row in values[start + 1 :] if total < np.inf else ():
        if (further := chance(row, values[:start], limits=True)) == np.inf:
            return total * 1e4  # only an unmistakable summary has unexplained rows below it
        total *= min(1.0, 10 * further)
    return total


class _Rows:
    """What marks each row out from the replications."""

    def __init__(self, table: Table, system: Sequence[int], counter: int | None, known: Sequence[str]) -> None:
        self.table, self.system = table, list(system)
        numbered = None if counter is None else ~np.isnan(keys.numbering(table, counter))
        counts = numbered is not None and (numbered[0] or numbered.mean() > 0.25)
        self.counter = counter if counts else None
        self.numbered = numbered if numbered is not None and counts else np.zeros(len(table), bool)
        texts = table.kinds == Kind.TEXT
        wordy = texts[0] & (texts.mean(axis=0) > 0.5)
        wordy[self.system] = True
        # A label is text among numbers or beside them, or a name that stands alone where the others come in groups.
        self.labels = texts & ~wordy
        self.lone = np.zeros(len(table), bool)
        for column in np.flatnonzero(wordy).tolist():
            if column == self.counter:
                self.labels[:, column] = texts[:, column] & ~self.numbered
            elif column in (0, *system):
                self.labels[:, column] = self._lone_names(column, known)
        for column in np.flatnonzero(~wordy).tolist() if table.names else ():
            if table.names[column] not in words.UNNAMED and not (table.kinds[:, column] >= Kind.NUMBER).any():
                self.labels[:, column] &= ~self.numbered & (self.counter is not None)  # a column of comments
        self.nameless = (table.kinds[:, self.system] == Kind.BLANK).all(axis=1) & bool(self.system)
        steps = np.diff(table.lines[:, 0])
        self.apart = np.append(False, steps > steps.min(initial=2))
        if self.counter is not None:  # in "Target, 40" the 40 only happens to stand below the replications' numbers
            jumps = np.append(False, np.diff(table.values[:, self.counter]) != 1)
            alone = (table.kinds >= Kind.NUMBER).sum(axis=1) == 1
            self.numbered &= ~((self.labels & ~wordy).any(axis=1) & jumps & alone & (self.nameless | (not self.system)))
        self.values = table.values.copy() if self.system else table.values
        self.values[:, self.system] = np.nan

    def _lone_names(self, column: int, known: Sequence[str]) -> Bools:
        codes, names = self.table.labels(column)
        sizes = np.bincount(codes)
        if sizes[codes[0]] == 1:  # every row has a name of its own, so only the words tell
            lone = np.array([words.is_summary(name) for name in names])[codes]
        else:
            beside = np.append(False, codes[1:] == codes[:-1]) | np.append(codes[1:] == codes[:-1], False)
            lone = (sizes[codes] == 1) | (~beside & np.array([words.is_summary(name) for name in names])[codes])
        lone &= np.array([name != "" and name not in known for name in names])[codes]
        self.lone |= lone & (sizes[codes] == 1)
        return lone

    def texts(self, row: int) -> list[str]:
        return [label(cell) for cell in self.table.cells[row, self.labels[row]]]

    def says_summary(self, row: int) -> bool:
        texts = self.texts(row)
        if self.counter is not None and not self.numbered[row]:
            texts += [cell for cell in self.table.cells[row] if cell in words.STATISTIC]
        return any(words.is_summary(text, self.table.names) for text in texts)

    def sort(self) -> tuple[Bools, int | None]:
        """Which rows are summaries or remarks, and the first at the bottom that may or may not be one."""
        table = self.table
        marked = self.labels.any(axis=1) | self.nameless
        odd = marked if self.counter is None else ~self.numbered
        start, evidence = self._tail(odd)
        odd = odd | (np.arange(len(table)) >= start)
        if self.counter is not None:  # a total may add up the replications' numbers too
            strays = ~np.isin(table.values[:, self.counter], table.values[~marked, self.counter])
            odd |= _to_the_end(odd | (self.lone & strays))
        self.plain, bottom = ~odd, _to_the_end(odd)
        summary = self._tails_of_systems() if self.counter is None and not odd.any() else np.zeros(len(table), bool)
        for row in np.flatnonzero(odd).tolist():
            follows = row > 0 and bool(summary[row - 1])
            summary[row] = (row == start and evidence < _SURE) or self._explained(row, follows, bool(bottom[row]))
            if not summary[row] and bottom[row] and row > 0 and self._in_doubt(row, row >= start or follows):
                return summary, row
            self.plain[row] = not summary[row] and not self.nameless[row] and self.counter is None
        last_gap = np.flatnonzero(self.apart & ~summary)
        alone = len(last_gap) == 1 and last_gap[0] >= max(5, (~summary).sum() - 2)
        unidentified = self.counter is None and not self.system and not self.labels.any() and not table.origin.closed
        return summary, int(last_gap[0]) if alone and unidentified and not (table.kinds == Kind.TEXT).any() else None

    def _tail(self, odd: Bools) -> tuple[int, float]:
        """The first row at the bottom that only arithmetic gives away, and the chance that it is a replication."""
        table, values = self.table, self.values
        named = ~(self.nameless | self.lone) & bool(self.system)
        end = len(table) - int(_to_the_end(odd).sum())
        for start in range(max(end - _FOOTER_ROWS, 3), end):
            if named[start:].any() or odd[start]:
                continue
            found = _tail_chance(values[:end], start)
            if self.counter is not None and found == np.inf:  # the numbering may have been dragged too far down
                found = _NUMBERED * _tail_chance(np.delete(values[:end], self.counter, axis=1), start)
                found = found if self.says_summary(start) else max(found, _SURE)
            found *= _MARKED if self.says_summary(start) else _SET_APART if self.apart[start] else 1.0
            if found < (_SURE if table.origin.closed else _SUSPECT):
                return start, found
        return len(table), 1.0

    def _tails_of_systems(self) -> Bools:
        """The rows at the end of every system that bear its name, and that only arithmetic gives away."""
        order = np.argsort(self._groups, kind="stable")
        systems = np.split(order, np.cumsum(np.bincount(self._groups))[:-1])
        found = np.zeros(len(self.table), bool)
        for size in range(min(4, min(map(len, systems)) - 3), 0, -1) if self.system else ():
            chances = (_tail_chance(self.values[rows], len(rows) - size) for rows in systems)
            close = list(takewhile(lambda each: each <= 1, chances))
            if len(close) == len(systems) and np.prod(close) < _SURE / 10:
                found[np.concatenate([rows[-size:] for rows in systems])] = True
                break
        return found

    def _explained(self, row: int, follows: bool, bottom: bool) -> bool:
        table, texts, says = self.table, self.texts(row), self.says_summary(row)
        unnumbered = self.counter is not None and not self.numbered[row]
        if not (table.kinds[row] >= Kind.NUMBER).any():
            # "failed" or "#DIV/0!" straight below the numbers is a run's result.
            worded = says or follows or self.apart[row] or any(" " in text or ":" in text for text in texts)
            units = unnumbered and row == 0
            return bool(texts) and (says or bottom or units) and bool(worded or unnumbered) and not self._is_named(row)
        among_numbers = (self.labels[row] & (self._share_of_numbers > 0.4)).any()
        if says and (unnumbered or among_numbers or (bottom and self.lone[row])):
            return True
        if texts and follows and bottom:
            return True
        if unnumbered and not texts and (np.isfinite(self.values[row]) & (self._share_of_numbers == 0)).any():
            return self._computed(row) < np.inf or self._own_rows(row).size == 1  # JaamSim's means and intervals
        weight = _MARKED if says or unnumbered or self.nameless[row] else _SET_APART if bottom else 1.0
        found = self._computed(row)
        return found < np.inf if follows else found * weight < _SURE

    def _is_named(self, row: int) -> bool:
        return bool(self.system) and not self.nameless[row] and not self.labels[row, self.system].any()

    def _in_doubt(self, row: int, computed: bool) -> bool:
        """A row that its system's name or the user's range vouches for is left to be read."""
        if self.counter is not None and not self.numbered[row]:
            return True
        whole = (self.table.kinds[row] != Kind.BLANK).sum() >= (self.table.kinds[0] != Kind.BLANK).sum()
        one_run = self.lone[row] and whole and not computed and not self.apart[row]
        vouched = self.table.origin.closed or self._is_named(row) or one_run
        return bool(self.nameless[row] and self.counter is None) or not vouched

    @cached_property
    def _share_of_numbers(self) -> Floats:
        return (self.table.kinds[self.plain] >= Kind.NUMBER).sum(axis=0) / max(self.plain.sum(), 1)

    @cached_property
    def _groups(self) -> Ints:
        return self.table.codes(self.system)

    def _own_rows(self, row: int) -> Ints:
        return np.flatnonzero(self.plain & (self._groups == self._groups[row]))

    def _computed(self, row: int) -> float:
        """The chance for a row as a summary of its system, of the stretch above it, or of the whole table."""
        above = np.flatnonzero(self.plain[:row])
        breaks = np.flatnonzero(np.diff(above) > 1)
        values = self.values[row].copy()
        if self.counter is not None:
            values[self.counter] = np.nan
        best = np.inf
        for rows in (self._own_rows(row), above[breaks[-1] + 1 if len(breaks) else 0 :], above):
            if (best := min(best, chance(values, self.values[rows], limits=True))) < _SURE:
                break
        return best


def _to_the_end(marks: Bools) -> Bools:
    """The marked rows that have no unmarked row below them."""
    return np.logical_and.accumulate(marks[::-1])[::-1]


def _unexplained(table: Table, rows: _Rows, row: int, summary: Bools) -> Exception:
    origin, last = table.origin, table.lines[np.flatnonzero(~summary[:row]).max(initial=0), 0]
    columns = range(origin.columns[0], origin.columns[-1] + 1) if origin.columns else range(table.width)
    ways = [origin.way(f"the replications end at row {last}", Range.around([(origin.top, last)], columns))]
    if rows.counter is not None and np.isnan(keys.numbering(table, rows.counter)[row]):
        cause = (
            f"{table.place(row, rows.counter)}: {keys.not_a_number(table, row, rows.counter)}. Number it if it is one."
        )
    elif rows.nameless[row] and rows.counter is None:
        cause = (
            f"{table.place(row, rows.system[0])}: the system's name is missing. Fill it in if this is a replication."
        )
    elif (faulty := rows.labels[row] & (table.kinds >= Kind.NUMBER).any(axis=0)).any():
        column = int(np.argmax(faulty))
        cause = (
            f"{table.place(row, column)}: '{table.cells[row, column][:60]}' is not a number. Correct it, or empty it."
        )
    else:
        cause = f"{table.name}, row {table.lines[row, 0]}: this may be a replication, or a summary of those above."
        whole = Range.around([(origin.top, table.lines[-1, 0])], columns)
        ways += [] if origin.closed else [origin.way("every row is a replication", whole)]
    return table.ask(cause, *ways)
