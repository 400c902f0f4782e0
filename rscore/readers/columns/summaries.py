"""Rows that are no replications: sums, means, limits and remarks. One that cannot be explained is asked about."""

from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile

import numpy as np

from rscore.basics.arrays import Bools, Floats, Ints
from rscore.readers.columns import keys
from rscore.readers.columns.arithmetic import FOOTER_ROWS, SURE, SUSPECT, chance, tail_chance
from rscore.readers.columns.marks import Marks
from rscore.readers.common import words
from rscore.readers.common.codes import to_the_end
from rscore.readers.common.numbers import Kind
from rscore.readers.common.ranges import Range
from rscore.readers.common.table import Table

# What marks a row out multiplies the chance that it is a replication: a label or a missing number; a gap; a number.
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


class _Rows(Marks):
    """Weighs each row's marks and its arithmetic."""

    @cached_property
    def values(self) -> Floats:
        return np.where(np.isin(range(self.table.width), self.system), np.nan, self.table.values)

    def sort(self) -> tuple[Bools, int | None]:
        """Which rows are summaries or remarks, and the first at the bottom that may or may not be one."""
        table = self.table
        marked = self.labels.any(axis=1) | self.nameless
        odd = marked if self.counter is None else ~self.numbered
        start, evidence = self._tail(odd)
        odd = odd | (np.arange(len(table)) >= start)
        if self.counter is not None and not marked.all():  # a total may add up the replications' numbers too
            strays = ~np.isin(table.values[:, self.counter], table.values[~marked, self.counter])
            odd |= to_the_end(odd | (self.lone & strays))
        self.plain, bottom = ~odd, to_the_end(odd)
        summary = self._tails_of_systems() if self.counter is None and not odd.any() else np.zeros(len(table), bool)
        for row in np.flatnonzero(odd).tolist():
            follows = row > 0 and bool(summary[row - 1])
            summary[row] = (row == start and evidence < SURE) or self._explained(row, follows, bool(bottom[row]))
            if not summary[row] and bottom[row] and row > 0 and self._in_doubt(row, row >= start or follows):
                return summary, row
            self.plain[row] = not summary[row] and not self.nameless[row] and self.counter is None
        return summary, self._outlier_apart(summary)

    def _outlier_apart(self, summary: Bools) -> int | None:
        """Among bare numbers, a last row or two that stand below the only gap and are far from all the others."""
        gaps = np.flatnonzero(self.apart & ~summary)
        if self.counter is not None or self.system or self.table.origin.closed or len(gaps) != 1:
            return None
        above, row = self.values[: gaps[0]], self.values[gaps[0]]
        with np.errstate(all="ignore"):
            low, high = np.fmin.reduce(above), np.fmax.reduce(above)
            far = (low < high) & (np.abs(row - (low + high) / 2) > 2 * (high - low))
        return int(gaps[0]) if far.any() and gaps[0] >= max(5, (~summary).sum() - 2) else None

    def _tail(self, odd: Bools) -> tuple[int, float]:
        """The first row at the bottom that only arithmetic gives away, and the chance that it is a replication."""
        table, values = self.table, self.values
        named = ~(self.nameless | self.lone) & bool(self.system)
        end = len(table) - int(to_the_end(odd).sum())
        for start in range(max(end - FOOTER_ROWS, 3), end):
            if named[start:].any() or odd[start]:
                continue
            found = tail_chance(values[:end], start)
            if self.counter is not None and found == np.inf:  # the numbering may have been dragged too far down
                found = _NUMBERED * tail_chance(np.delete(values[:end], self.counter, axis=1), start)
                found = found if self.says_summary(start) else max(found, SURE)
            found *= _MARKED if self.says_summary(start) else _SET_APART if self.apart[start] else 1.0
            if found < (SURE if table.origin.closed else SUSPECT):
                return start, found
        return len(table), 1.0

    def _tails_of_systems(self) -> Bools:
        """The rows at the end of every system that bear its name, and that only arithmetic gives away."""
        order = np.argsort(self._groups, kind="stable")
        systems = np.split(order, np.cumsum(np.bincount(self._groups))[:-1])
        found = np.zeros(len(self.table), bool)
        for size in range(min(4, min(map(len, systems)) - 3), 0, -1) if self.system else ():
            chances = (tail_chance(self.values[rows], len(rows) - size) for rows in systems)
            close = list(takewhile(lambda each: each <= 1, chances))
            if len(close) == len(systems) and np.prod(close) < SURE / 10:
                found[np.concatenate([rows[-size:] for rows in systems])] = True
                break
        return found

    def _explained(self, row: int, follows: bool, bottom: bool) -> bool:
        table, texts, says = self.table, self.texts(row), self.says_summary(row)
        unnumbered = self.lacks_number(row)
        if not (table.kinds[row] >= Kind.NUMBER).any():
            # "failed" or "#DIV/0!" straight below the numbers is a run's result.
            worded = says or follows or self.apart[row] or any(" " in text or ":" in text for text in texts)
            units = unnumbered and row == 0
            return bool(texts) and (says or bottom or units) and bool(worded or unnumbered) and not self.is_named(row)
        among_numbers = (self.labels[row] & (self._share_of_numbers > 0.4)).any()
        if says and (unnumbered or among_numbers or (bottom and self.lone[row])):
            return True
        if texts and follows and bottom:
            return True
        if unnumbered and not texts and (np.isfinite(self.values[row]) & (self._share_of_numbers == 0)).any():
            # JaamSim puts each mean's confidence interval in a column that is empty on other rows.
            return self._computed(row, limits=False) < np.inf or self._own_rows(row).size == 1
        weight = _MARKED if says or unnumbered or self.nameless[row] else _SET_APART if bottom else 1.0
        found = self._computed(row, limits=follows or bottom or unnumbered)
        return found < np.inf if follows else found * weight < SURE

    def _in_doubt(self, row: int, computed: bool) -> bool:
        """A row that its system's name or the user's range vouches for is left to be read."""
        if self.lacks_number(row):
            return True
        whole = (self.table.kinds[row] != Kind.BLANK).sum() >= (self.table.kinds[0] != Kind.BLANK).sum()
        one_run = self.lone[row] and (whole or not self.table.numeric[row]) and not computed and not self.apart[row]
        named = self.is_named(row) or (self.labels[row, self.system].any() and not self.lone[row])
        vouched = self.table.origin.closed or named or one_run
        return bool(self.nameless[row] and self.counter is None) or not vouched

    @cached_property
    def _share_of_numbers(self) -> Floats:
        return (self.table.kinds[self.plain] >= Kind.NUMBER).sum(axis=0) / max(self.plain.sum(), 1)

    @cached_property
    def _groups(self) -> Ints:
        return self.table.codes(self.system)

    def _own_rows(self, row: int) -> Ints:
        return np.flatnonzero(self.plain & (self._groups == self._groups[row]))

    def _computed(self, row: int, limits: bool) -> float:
        """The chance for a row as a summary of its system, of the stretch above it, or of the whole table."""
        above = np.flatnonzero(self.plain[:row])
        breaks = np.flatnonzero(np.diff(above) > 1)
        values = self.values[row].copy()
        if self.counter is not None:
            values[self.counter] = np.nan
        best = np.inf
        for rows in (self._own_rows(row), above[breaks[-1] + 1 if len(breaks) else 0 :], above):
            if (best := min(best, chance(values, self.values[rows], limits))) < SURE:
                break
        return best


def _unexplained(table: Table, rows: _Rows, row: int, summary: Bools) -> Exception:
    origin, last = table.origin, table.lines[np.flatnonzero(~summary[:row]).max(initial=0), 0]
    columns = range(origin.columns[0], origin.columns[-1] + 1) if origin.columns else range(table.width)
    ways = [origin.way(f"the replications end at row {last}", Range.around([(origin.top, last)], columns))]
    if rows.counter is not None and np.isnan(keys.numbering(table, rows.counter)[row]):
        problem = keys.not_a_number(table, row, rows.counter)
        cause = f"{table.place(row, rows.counter)}: {problem}. Number the row if it is a replication."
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
