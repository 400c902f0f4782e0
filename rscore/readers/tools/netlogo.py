"""NetLogo BehaviorSpace output, as a row per step with its parameters marked."""

from dataclasses import replace

import numpy as np

from rscore.basics.errors import InputError, counted
from rscore.readers.common.codes import constant_within, distinct, firsts, levels
from rscore.readers.common.numbers import Kind
from rscore.readers.common.origin import Origin
from rscore.readers.common.table import Table, label
from rscore.readers.common.words import fold
from rscore.readers.finding.header import with_header

RUN, STEP = "[run number]", "[step]"
_MOSTLY_NEW = 0.9  # a few runs may end alike by chance; with more, the same table was pasted twice
_TOTAL_STEPS = ("[steps]", "[total steps]")
_DATA_HEADS = ("[all run data]", "[final value]", "[initial & final values]")


def recognises(table: Table) -> bool:
    top = table.cells[:20, :300][table.kinds[:20, :300] == Kind.TEXT]
    return any(fold(label(cell)).startswith((RUN, "behaviorspace results")) for cell in (*table.names, *top))


def read(table: Table) -> Table:
    if not table.names:
        rows = [[fold(label(cell)) for cell in row] for row in table.cells[:500, :300]]
        start = next((row for row, cells in enumerate(rows) if RUN in cells), None)
        if start is None:
            raise InputError(
                f"{table.name} has no {RUN}. Each run's values are needed, not statistics: "
                "export BehaviorSpace's table or spreadsheet.",
                "layout",
            )
        if (table.kinds[start, 1:2] >= Kind.NUMBER).any():
            return _from_spreadsheet(table, [cells[0] for cells in rows], start)
        table = replace(table.rows(slice(start + 1, None)), names=tuple(map(label, table.cells[start])))
    return _mark(table)


def _mark(table: Table) -> Table:
    """Parameters stand before the step and reporters after it. A reporter may echo a parameter."""
    names = [fold(name) for name in table.names]
    if STEP not in names or RUN not in names:
        raise InputError(f"{table.name} lacks the {RUN} or {STEP} column of a BehaviorSpace table.", "layout")
    step = names.index(STEP)
    table = table.columns([c for c, name in enumerate(names) if c <= step or name not in names[: step + 1]])
    table = with_header(replace(table, names=tuple(fold(n) if fold(n) in (RUN, STEP) else n for n in table.names)))
    if STEP not in table.names or RUN not in table.names:
        raise InputError(f"{table.name} lacks the {RUN} or {STEP} column of a BehaviorSpace table.", "layout")
    run, step = table.names.index(RUN), table.names.index(STEP)
    if (stray := table.kinds[:, run] == Kind.BLANK).any() and not stray.all():
        note = f"{counted(int(stray.sum()), 'row')} with no {RUN} left out, from row {table.lines[stray, 0][0]}."
        table = table.rows(~stray).noting(note)
    table.require_whole_rows()
    table = _with_batches_numbered(table, run, step)
    others = [column for column in range(table.width) if column not in (run, step)]
    parameters = [column for column in others if column < step]
    if run or not parameters or parameters == others or not _are_settings(table, parameters, run, swept=False):
        parameters = [column for column in others if _are_settings(table, [column], run, swept=True)]
    names = [table.names[column] for column in parameters]
    outputs = tuple(table.names[column] for column in others if column not in parameters)
    return replace(table, layout="netlogo", parameters=tuple(names), outputs=outputs)


def _with_batches_numbered(table: Table, run: int, step: int) -> Table:
    """Where tables of final values were pasted together, every run's number comes again, with other results."""
    pasted = np.bincount(table.codes([run])).min() > 1 and not distinct(table.codes([run, step]))
    if not pasted or not (table.values[:, step] > 1).all():
        return table
    if levels(table.codes(range(table.width))) < _MOSTLY_NEW * len(table):
        return table
    rest = table.columns([column for column in range(table.width) if column != run])
    table = rest.with_numbers({RUN: np.arange(1.0, len(table) + 1)})
    order = [*range(run), table.width - 1, *range(run, table.width - 1)]
    return table.columns(order).noting(f"each {RUN} comes again with other results, so each row is read as a run.")


def _are_settings(table: Table, columns: list[int], run: int, swept: bool) -> bool:
    """Where the columns have been moved, a parameter is known by being `swept`: each value has as many runs."""
    runs, codes = table.codes([run]), table.codes(columns)
    if not constant_within(codes, runs):
        return False
    sizes = np.bincount(codes[firsts(runs)])
    return not swept or bool(sizes.min() > 1 and (sizes == sizes[0]).all())


def _from_spreadsheet(table: Table, heads: list[str], start: int) -> Table:
    """Each run is a block of columns: its parameters at the top, and its steps below the reporters' names."""
    header = next((row for row in range(start, len(heads) - 1) if heads[row] in _DATA_HEADS), None)
    if header is None:
        raise InputError(f"{table.name} has no values of reporters. Was the experiment cut short?")
    used = 1 + np.flatnonzero(table.kinds[header, 1:] != Kind.BLANK)
    runs = table.values[start, used]
    starts = np.sort(np.unique(runs, return_index=True)[1])
    size = len(used) // max(len(starts), 1)
    if not size or not np.array_equal(runs, np.repeat(runs[starts], size)):
        raise InputError(f"{table.name}, row {table.lines[start, 0]}: the runs do not all have the same columns.")
    blocks = used.reshape(-1, size)
    reporters = table.cells[header][blocks]
    if (reporters != reporters[0]).any():
        raise InputError(f"{table.name}, row {table.lines[header, 0]}: the runs do not have the same reporters.")

    # Runs end at different steps: take each block's last filled row.
    filled = (table.kinds[header + 1 :] != Kind.BLANK)[:, blocks].any(axis=2)
    last = len(table) - 1 - np.argmax(filled[::-1], axis=0)
    end = next(row for row in range(start + 1, header + 1) if heads[row].startswith("["))
    total = next((row for row in range(end, header) if heads[row] in _TOTAL_STEPS), None)
    top = [*range(start, end), total or start]
    rows = np.hstack([np.tile(top, (len(blocks), 1)), np.tile(last[:, None], size)])
    columns = np.hstack([np.tile(blocks[:, :1], len(top)), blocks])
    names = (*map(label, table.cells[start:end, 0]), STEP, *map(label, reporters[0]))
    arrays = {name: getattr(table, name)[rows, columns] for name in ("cells", "values", "kinds", "lines")}
    if total is None:  # a row for each step
        arrays["values"][:, len(top) - 1] = last - header - 1
    none = np.zeros(len(blocks), int)
    return _mark(replace(table, file=none, widths=none, names=names, origin=Origin(), **arrays))
