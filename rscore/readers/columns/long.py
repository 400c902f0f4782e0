"""A row per value: give each measure a column of its own."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from rscore.basics.errors import InputError
from rscore.readers.columns import keys
from rscore.readers.columns.contents import MANY
from rscore.readers.common import words
from rscore.readers.common.codes import combine, constant_within, distinct, first_repeat, firsts, levels, occurrence
from rscore.readers.common.inputs import ReadOptions, require_cells
from rscore.readers.common.numbers import Kind
from rscore.readers.common.origin import Origin
from rscore.readers.common.table import Table
from rscore.readers.finding.header import with_unique_names

_MEASURE_AND_RUN = re.compile(r"(.+?)[ _.(-]+(?:rep|replication|run|trial)[ _.#-]*\d{1,15}\)?", re.IGNORECASE)


def lengthen(table: Table) -> Table:
    """Turn columns of replications, after several of labels, into rows. Other tables stay as they are."""
    measured = {c: match[1] for c, name in enumerate(table.names) if (match := _MEASURE_AND_RUN.fullmatch(name))}
    several = 1 < len(set(measured.values())) <= len(measured) / 2
    columns = list(measured) if several else words.numbered_columns(table.names)
    if not (several or words.name_replications([table.names[c] for c in columns])) or table.outputs:
        return table
    labels = [c for c in range(columns[0]) if table.names[c] not in words.STATISTIC]
    labels += [c for c, name in enumerate(table.names) if name in table.from_path and c not in labels]
    named = [table.names[column] for column in labels]
    after = [name for c, name in enumerate(table.names) if c > columns[0] and c not in (*columns, *labels)]
    if any(map(words.is_replication, named)) or not all(map(words.is_summary, after)):
        return table
    series = bool(words.CLOCK.among(name for name in named if name != "T")) and len(table) >= MANY
    labelled = len(labels) > 1 and (words.SYSTEM.among(named) or words.MEASURE.among(named) or table.from_path)
    if not labels or not (several or series or labelled):
        return table
    require_cells(table.name, len(table) * len(columns) * (len(labels) + 2))
    table.require_whole_rows()
    table.numbers(columns)  # checked while a faulty cell can still be named by its own column
    rows, picked = np.nonzero(table.kinds[:, columns] != Kind.BLANK)
    if not len(rows):
        raise InputError(f"{table.name} holds no values.")
    numbers = np.array([float(re.findall(r"\d+", table.names[c])[-1]) for c in columns])[picked]
    long = table.rows(rows).columns(labels)
    arrays: dict[str, Any] = {}
    for field, counter in (("cells", numbers), ("values", numbers), ("kinds", Kind.NUMBER), ("lines", 0)):
        source = getattr(table, field)
        added = np.empty((len(rows), 2), dtype=source.dtype)
        added[:, 0], added[:, 1] = counter, source[rows, np.array(columns)[picked]]
        arrays[field] = np.hstack([getattr(long, field), added])
    arrays["lines"][:, -2] = arrays["lines"][:, -1]
    value = "value" if several or series or table.from_path or words.MEASURE.among(named) else table.stem
    long = replace(long, names=(*named, "replication", value), origin=Origin(), **arrays)
    if several:
        long = long.with_columns(["measure"], np.array(list(measured.values()), dtype=object)[picked, None])
    return with_unique_names(long)


def long_columns(table: Table, options: ReadOptions) -> tuple[int, list[int]] | None:
    """The column that names the measure or class, and those of the values, if the table has a row for each."""
    if options.layout not in (None, "long") or table.layout:
        return None
    taken = {*keys.system_columns(table, options), *keys.replication_columns(table, options)}
    free = [c for c in range(table.width) if c not in taken and table.names[c] not in words.INDEX]
    texts = [c for c in free if (table.kinds[:, c] == Kind.TEXT).any() and (table.kinds[:, c] < Kind.NUMBER).all()]
    names = [c for c in texts if table.names[c] in words.MEASURE]
    if not keys.system_columns(table, options) and len(texts) == 1 and options.layout is None:
        names = [c for c in names if words.fold(table.names[c]) != "name"]  # then it names the system
    values = [c for c in free if table.names[c] in words.VALUE][:1]
    if options.layout == "long":
        runs = table.codes(sorted(taken))
        varying = [c for c in free if table.names[c] != options.step and not constant_within(table.codes([c]), runs)]
        classes = (
            [c for c in texts if c in varying] or texts or [c for c in varying if distinct(table.codes([c], runs))][:1]
        )
        names = names or [c for c in classes if words.says_measure(table.names[c])] or classes[-1:]
        results = [c for c in varying or free if c not in (*texts, *names)]
        values = values or [c for c in results if words.says_value(table.names[c])][:1] or results
        if not names or not values:
            raise InputError(f"{table.name} needs a column called 'measure' and one called 'value'.", "layout")
    if not names or not values:
        return None
    return max(names, key=lambda c: words.fold(table.names[c]) not in ("name", "key")), values


def widen(table: Table, name: int, values: list[int], options: ReadOptions) -> Table:
    """The same data with a row per replication. Several columns of values give measures such as delay_urgent."""
    if (blank := table.kinds[:, name] == Kind.BLANK).any():
        raise InputError(f"{table.place(int(np.argmax(blank)), name)}: the measure's name is missing.")
    measure, measures = table.labels(name)
    counters = keys.replication_columns(table, options)
    if not counters and all(each in words.STATISTIC for each in measures) and len(measures) > 1:
        raise keys.summary_only(table)
    named = [*keys.system_columns(table, options), *counters, *map(table.names.index, table.from_path)]
    named += [table.column(options.step, "step")] if options.step else []
    groups = table.codes(named)
    settled = distinct(combine(groups, measure))

    def describes_the_run(column: int) -> bool:
        codes = table.codes([column])
        if settled:
            return constant_within(codes, groups)
        # Neither a row number nor a unit, which goes with the measure.
        return not distinct(codes) and (levels(codes) == 1 or not constant_within(codes, measure))

    kept = [c for c in range(table.width) if c in named or (c not in (name, *values) and describes_the_run(c))]
    run = table.codes(kept)
    slots = combine(run, measure)
    if not counters or (options.within and not options.step):
        run = combine(run, occurrence(slots))
    elif not distinct(slots):
        earlier, row = first_repeat(slots)
        raise InputError(
            f"{table.place(row, counters[0])}: this replication already has a value of "
            f"'{measures[measure[row]]}' in row {table.lines[earlier, 0]}. Remove the duplicate."
        )
    require_cells(table.name, levels(run) * len(measures) * len(values))
    wide = table.rows(firsts(run)).columns(kept)
    arrays: dict[str, Any] = {}
    for field, empty in (("cells", ""), ("values", np.nan), ("kinds", Kind.BLANK), ("lines", 0)):
        source = getattr(table, field)
        spread = np.full((len(wide), len(values), len(measures)), empty, dtype=source.dtype)
        spread[run, :, measure] = source[:, values]
        arrays[field] = np.hstack([getattr(wide, field), spread.reshape(len(wide), -1)])
    if len(values) > 1:
        measures = [f"{table.names[column]}_{each}" for column in values for each in measures]
    names = (*wide.names, *measures)
    return with_unique_names(replace(wide, names=names, outputs=tuple(measures), origin=Origin(), **arrays))
