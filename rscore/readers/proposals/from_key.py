"""The readings that a table's key allows. Names only put them in order, and say whether one is clearly right."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from rscore.readers.columns import keys
from rscore.readers.columns.contents import (
    MANY,
    follows_things,
    holds_results,
    is_text,
    may_name_measures,
    names_things,
)
from rscore.readers.columns.structure import Key, find_key, leading_settings, restarts, usual_size
from rscore.readers.columns.trends import accumulates, fluctuates, mean_but_for_totals
from rscore.readers.common import words
from rscore.readers.common.codes import constant_within, levels
from rscore.readers.common.inputs import ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.questions import Way, quoted
from rscore.readers.common.table import Table
from rscore.readers.proposals.objections import depend_on, follow_each_other, in_blocks

_MOST_CLASSES = 200


def key_ways(table: Table, options: ReadOptions) -> list[Way]:
    key = find_key(table, options)
    counters = [column for column in key.counters if column != key.inner or not key.named][:2]
    ways = [way for counter in counters for way in _Candidates(table, key, counter).ways()]
    if not key.named:
        ways += _by_leading_columns(table, key, options) + _Candidates(table, key, None).ways()
    if options.replication or (key.named and key.complete):
        return ways
    for column in key.counters[:1] if key.named else keys.replication_columns(table, options)[:1]:
        if (name := table.names[column]) not in table.from_path:
            way = table.ignoring(f"'{name}' does not number the replications", name)
            ways.append(replace(way, sure=constant_within(table.codes([column]), table.file)))
    return ways


def _by_leading_columns(table: Table, key: Key, options: ReadOptions) -> list[Way]:
    """For a key that leaves groups of all sizes, as it does when it has taken in a result."""
    if key.counters or usual_size(table.codes(key.columns)) > 2 or not (leading := leading_settings(table, options)):
        return []
    ways = _Candidates(table, Key(leading, False, [], False, None), None).ways()
    # Where the key tells every row apart, there may be no replications at all.
    return [replace(way, sure=way.sure and not key.complete) for way in ways]


class _Candidates:
    """The readings in which one column of the key, or none, numbers the replications."""

    def __init__(self, table: Table, key: Key, counter: int | None) -> None:
        self.table, self.key, self.counter = table, key, counter
        self.inner = key.inner if key.inner != counter else None
        self.settings = [column for column in key.columns if column not in (counter, self.inner)]
        texts = [c for c in self.settings if is_text(table, c) or may_name_measures(table, c)]
        texts = [c for c in texts if table.names[c] not in table.from_path and table.names[c] not in words.SYSTEM]
        self.classes = [c for c in reversed(texts) if levels(table.codes([c])) <= _MOST_CLASSES]
        self.metrics = [column for column in self.classes if may_name_measures(table, column)]
        groups = table.codes(self.settings) if self.settings else table.file
        self.groups, self.sizes = groups, np.bincount(groups)
        # Nothing is sure that would pool files unasked, or take a column with faulty cells for a setting.
        pools = not table.from_path and not constant_within(table.file, groups)
        faulty = any((table.kinds[:, c] == Kind.TEXT).any() and not is_text(table, c) for c in self.settings)
        self.things = [column for column in self.settings if follows_things(table, column)]
        self.sound = not pools and not faulty and not self.things and self.sizes.mean() >= 3
        self.sure = self.sound and counter is not None and not names_things(table, counter)
        if self.sure and counter is not None and not key.named:
            self.sure = _is_surely_counter(table, key, counter, self.settings)

    def ways(self) -> list[Way]:
        ways = [*self._within_runs(), *self._row_per_run(), *self._over_instances()]
        return self._spread() + ways if self.metrics else ways + self._spread()

    def _options(self, system: Sequence[int], **more: Any) -> dict[str, Any]:
        names = self.table.names
        options: dict[str, Any] = {"system": tuple(names[c] for c in system)} if system else {"layout": "plain"}
        if self.counter is not None and keys.counter_columns(self.table, ReadOptions())[:1] != [self.counter]:
            options["replication"] = names[self.counter]
        return options | more

    def _is_surely_step(self) -> bool:
        """A clock that the runs share, with too many values to be a setting."""
        if self.inner is None:
            return False
        name, steps = self.table.names[self.inner], levels(self.table.codes([self.inner]))
        clock = name in words.CLOCK or name in words.ITERATION
        return name in words.STEP or (clock and MANY <= steps <= len(self.table) / 2)

    def _spread(self) -> list[Way]:
        table, complete = self.table, self.key.complete
        step = {} if self.inner is None else {"step": table.names[self.inner]}
        valued = bool(self.metrics) and any(map(words.says_value, table.names))
        sure = self.sure and complete and valued and (not step or self._is_surely_step())
        return [
            Way(
                f"'{table.names[column]}' names the measure or class, and the rest holds the values",
                self._options([c for c in self.settings if c != column], layout="long", **step),
                sure=sure,
            )
            for column in (self.metrics or (self.classes if complete or self.counter is None else []))[:1]
        ]

    def _within_runs(self) -> list[Way]:
        table, inner, options = self.table, self.inner, self._options(self.settings)
        sure = self.sure and self.key.named and not self.metrics
        if inner is not None and not names_things(table, inner):
            name = table.names[inner]
            sure = sure and self._is_surely_step()
            noisy = fluctuates(table, inner)
            rest = [column for column in self.settings if column not in self.things]
            over = f"each run's result is its mean over {quoted(table.names[c] for c in (*self.things, inner))}"
            pooled = [Way(over, self._options(rest, step=name, within="mean"))] if self.things and rest else []
            last = Way(f"each run's result is at its last '{name}'", options | {"step": name}, sure=sure and not noisy)
            mean = options | {"step": name, "within": mean_but_for_totals(table, inner) if noisy else "mean"}
            return [*pooled, last, Way(f"each run's result is its mean over '{name}'", mean, sure=sure and noisy)]
        if self.counter is None:
            if restarts(table) is None:
                return []
            sure = self.sound and inner is not None and not self.metrics
        elif self.key.complete and inner is None:
            return []
        elif inner is None:
            sure = sure and len(table) >= MANY * levels(table.codes(self.key.columns, table.file))
        totals = inner is None and accumulates(table, self._results, table.codes(self.key.columns, table.file))
        return [
            Way("each run's result is the mean of its rows", options | {"within": "mean"}, sure=sure and not totals),
            Way("each run's result is the sum of its rows", options | {"within": "sum"}),
            Way("each run's result is its last row", options | {"within": "last"}, sure=sure and totals),
        ]

    def _over_instances(self) -> list[Way]:
        """Every algorithm meets the same problems, and what describes a problem is no part of the system."""
        if self.counter is None or not self.key.complete:
            return []
        table, numbers = self.table, self.table.codes([self.counter])
        columns = [column for column in self.key.columns if column != self.counter]
        system = [column for column in columns if not constant_within(table.codes([column]), numbers)]
        if not 0 < len(system) < len(columns):
            return []
        names = quoted(table.names[column] for column in system)
        return [Way(f"only {names} makes the system, and each meets the same cases", self._options(system))]

    @cached_property
    def _results(self) -> list[int]:
        return [c for c in range(self.table.width) if c not in self.key.columns and holds_results(self.table, c)]

    def _are_settings(self, columns: Sequence[int]) -> bool:
        """A column that counts may number runs of many rows each, unless the results depend on it."""
        table = self.table
        return all(
            depend_on(table, self._results, table.codes([c]), table.codes([s for s in self.settings if s != c]))
            for c in columns
        )

    def _row_per_run(self) -> list[Way]:
        table, inner = self.table, self.inner
        clear = inner is None and not self.metrics and not _has_classes(table, self.settings)
        if self.counter is None:
            ignored = {} if inner is None else table.ignoring("", table.names[inner]).options
            when = "each row is an independent replication"
            if self.settings:
                when += f" of its {quoted(table.names[column] for column in self.settings)}"
            # Results never divide the rows into many groups of exactly one size.
            size = usual_size(self.groups)
            even = size >= MANY or (len(self.sizes) >= MANY and self.sizes.min() == self.sizes.max())
            sure = self.sound and clear and even and bool(self.settings) and restarts(table) is None
            sure = sure and self._are_settings(self.key.counters) and not in_blocks(table, self._results, self.groups)
            sure = sure and not follow_each_other(table, self._results, self.groups)
            return [Way(when, self._options(self.settings, layout="plain", **ignored), sure=sure)]
        system = [column for column in self.key.columns if column != self.counter]
        numbers = f"'{table.names[self.counter]}' numbers the replications"
        if not self.key.complete:
            if inner is not None or table.files[0] is table.files[0].whole or len(table.files) == 1:
                return []
            options = self._options(system)
            return [
                Way("the sheets are of different systems", options | {"system": ("sheet", *options.get("system", ()))})
            ]
        if inner is not None and table.names[inner] in words.STEP:
            return []
        differing = quoted(table.names[column] for column in system) or "their file"
        when = f"rows that differ in {differing} are of different systems, and {numbers}"
        counted_twice = any(words.says_counter(table.names[column]) for column in system)
        return [Way(when, self._options(system), sure=self.sure and clear and not counted_twice)]


def _has_classes(table: Table, columns: Sequence[int]) -> bool:
    """Other names beside those of a column called "system" may as well be kinds of customer within a run."""
    others = [column for column in columns if table.names[column] not in (*table.from_path, "system")]
    return bool(words.PLAIN_SYSTEM.among(set(table.names) - set(table.from_path))) and any(
        is_text(table, column) for column in others
    )


def _is_surely_counter(table: Table, key: Key, counter: int, settings: Sequence[int]) -> bool:
    """A clock or a setting counts too, but then the results drift along it."""
    if len(key.counters) > 1 or levels(table.codes([counter])) < 5 or not settings:
        return False
    if any(word in words.CLOCK for word in words.parts(table.names[counter])):
        return False
    groups = table.codes(settings)
    order = np.lexsort((table.values[:, counter], groups))
    same = groups[order][2:] == groups[order][:-2]
    for column in (c for c in range(table.width) if c not in key.columns and holds_results(table, c)):
        moves = np.sign(np.diff(table.values[order, column]))
        turns = (moves[1:] * moves[:-1])[same]
        # Of independent values, a third go on in the direction that they had.
        if (turns > 0).sum() > max(2, (turns < 0).sum()):
            return False
    return True
