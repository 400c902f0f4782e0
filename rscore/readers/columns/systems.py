"""Which columns make a system, where none says so or where others seem to divide it."""

import numpy as np

from rscore.basics.arrays import Ints
from rscore.readers.columns import keys
from rscore.readers.columns.contents import MANY, is_text
from rscore.readers.columns.structure import find_key
from rscore.readers.common import words
from rscore.readers.common.codes import constant_within, distinct, levels
from rscore.readers.common.inputs import ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.questions import Way, quoted
from rscore.readers.common.ranges import Range
from rscore.readers.common.table import Table


def unnamed_system(table: Table, counter: int | None, candidates: list[int], options: ReadOptions) -> list[int]:
    """The columns that make the system where none says so; none if each file is one system."""
    declared = (*table.parameters, *(table.names[table.column(name, "factors")] for name in options.factors))
    varied = [c for c in candidates if table.names[c] in declared and levels(table.codes([c])) > 1]
    if table.layout and not varied:  # every parameter is known, so any repeat is a duplicate
        return []
    if varied and (table.layout or counter is None or distinct(table.codes([*varied, counter]))):
        if counter is None and distinct(table.codes(varied)):
            raise _no_replications(table, varied)
        return varied
    if counter is not None and not distinct(table.codes([counter], table.file)):
        return _explaining_repeats(table, counter, candidates)
    suspects = _settings(table, candidates, table.codes([]) if table.from_path else table.file, options)
    if len(suspects) == 1 and is_text(table, suspects[0]) and (len(table.files) == 1 or table.from_path):
        return suspects
    if suspects and not (options.layout == "plain" and options.measures):
        results = [c for c in candidates if c in suspects or (table.kinds[:, c] >= Kind.NUMBER).any()]
        measures = _names(table, [c for c in results if not is_text(table, c)])
        raise table.ask(
            f"{table.name}: {quoted(_names(table, suspects))} may tell systems apart.",
            Way("they make the systems", {"system": _names(table, suspects)}),
            Way("they are results", {"layout": "plain", "measures": options.measures or measures}),
        )
    if options.layout is None and not table.from_path:
        _ask_if_unsure(table, counter, candidates)
    return []


def _explaining_repeats(table: Table, counter: int, candidates: list[int]) -> list[int]:
    texts_first = sorted(candidates, key=lambda column: not is_text(table, column))
    if design := keys.design_columns(table, texts_first, table.codes([]), counter):
        return sorted(design)
    texts = [c for c in candidates if is_text(table, c)]
    if len(texts) == 1 and levels(table.codes(texts)) <= len(table) / 2:
        return texts
    pooled = {**table.ignoring("", table.names[counter]).options, "layout": "plain"}
    raise table.ask(
        f"{table.name}: the numbers in '{table.names[counter]}' repeat, but no column is called 'system'. "
        "The system option names the columns that make one.",
        *_restarting(table, counter),
        Way("the rows are all of one system", pooled),
        field="system",
    )


def _restarting(table: Table, counter: int) -> list[Way]:
    """A program may add each system's replications to one file, and not say whose they are."""
    numbers, lines = table.values[:, counter], table.lines[:, 0]
    starts = np.flatnonzero(numbers == numbers[0])
    rising = np.count_nonzero(np.diff(numbers) > 0) == len(table) - len(starts)
    if len(table.files) > 1 or not table.origin.columns or not rising or len(starts) > min(100, len(table) / 2):
        return []
    top = (table.origin.top, table.origin.top)
    stretches = zip(lines[starts], lines[np.append(starts[1:], len(table)) - 1], strict=True)
    ranges = (Range.around([top, rows], table.origin.columns) for rows in stretches)
    return [table.origin.way("a new system begins wherever the numbers start again", *ranges)]


def _no_replications(table: Table, varied: list[int]) -> Exception:
    """One of the parameters may be a seed: most likely the one with the most values."""
    seed = max(reversed(varied), key=lambda column: levels(table.codes([column])))
    return table.ask(
        f"{table.name}: every run has its own {quoted(_names(table, varied))}, so none is a replication of another.",
        Way(f"'{table.names[seed]}' is only a seed or a counter", {"replication": table.names[seed]}),
        field="system",
    )


def _ask_if_unsure(table: Table, counter: int | None, candidates: list[int]) -> None:
    """Ask, unless it is evident that each file is one system."""
    ways = [Way("the whole file is one system, with a replication in each row", {"layout": "plain"})]
    wide = [Way("each row is a system", {"layout": "system-rows"})]
    if counter is None and 0 in candidates and is_text(table, 0) and len(table) > 1 and distinct(table.codes([0])):
        raise table.ask(
            f"{table.name} has one row for each '{table.names[0]}'. If it holds averages, they are not enough. "
            "Each replication's values are needed.",
            *ways,
            *wide,
            Way("each row is a measure", {"layout": "measure-rows"}),
        )
    evident = (
        table.outputs or words.STEP.among(table.names) or (counter is not None and words.A_MEASURE.among(table.names))
    )
    if len(table.files) == 1 and table.files[0] is table.files[0].whole and not evident:
        ways.append(Way("each column is a system", {"layout": "matrix"}))
        raise table.ask(
            f"{table.name}: no column is called 'system'. The system option names one that is.",
            *ways,
            *(wide if words.numbered_columns(table.names) else []),
        )


def with_settings(
    table: Table, system: list[int], counter: int | None, candidates: list[int], options: ReadOptions
) -> list[int]:
    """The named columns, and the settings that vary under one name. Asks where that is in doubt."""
    groups, first = table.codes(system), table.names[system[0]]
    trusted = first in words.PLAIN_SYSTEM and first not in table.from_path
    repeated = counter is not None and not distinct(table.codes([counter], groups))
    if counter is not None and repeated:
        suspects = keys.design_columns(table, candidates, groups, counter) or []
        # Other names beside those of a column called "system" may as well be kinds of customer within a run.
        if not (trusted and any(is_text(table, column) for column in suspects)):
            return sorted(system + suspects)
    elif counter is None or distinct(table.codes([counter])) or words.fold(table.names[counter]) == "runid":
        suspects = _settings(table, candidates, groups, options)
        if trusted and (len(table) <= MANY or counter is not None):
            suspects = [c for c in suspects if len(table) > MANY or (is_text(table, c) and counter is None)]
    else:
        suspects = []
    if suspects:
        ways = [Way("such rows are of different systems", {"system": _names(table, sorted(system + suspects))})]
        ways += [] if repeated else [Way("such rows are of the same system", {"system": _names(table, system)})]
        same, other = quoted(_names(table, system)), quoted(_names(table, suspects))
        raise table.ask(f"{table.name}: rows with the same {same} differ in {other}.", *ways)
    return system


def _settings(table: Table, candidates: list[int], groups: Ints, options: ReadOptions) -> list[int]:
    """The columns of the key that divide the groups, and leave several rows in each part, as settings do.

    If no result is left over, the rows are copies, as a reused seed gives.
    """
    key = find_key(table, options)
    found = [
        c for c in key.columns if c in candidates and levels(groups) < levels(table.codes([c], groups)) < len(table)
    ]
    if len(found) > 1 and distinct(table.codes(found, groups)):  # one of them counts the replications, or is swept
        numbers = sorted((c for c in found if not is_text(table, c)), key=lambda c: levels(table.codes([c])))
        swept = numbers[-1:] if numbers and levels(table.codes(numbers[:1])) > 2 else []
        found = [column for column in found if column not in (key.counters[:1] or swept)]
    numeric = [column for column in candidates if not is_text(table, column)]
    parts = table.codes(found, groups)
    copies = not table.outputs and not distinct(parts) and constant_within(table.codes(numeric), parts)
    return [column for column in found if is_text(table, column) or not copies]


def _names(table: Table, columns: list[int]) -> tuple[str, ...]:
    return tuple(table.names[column] for column in columns)
