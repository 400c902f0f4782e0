"""From files to tables: pick each one's sheets and ranges, and find the table in them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from rscore.basics.errors import InputError, listing, unknown
from rscore.readers.columns.contents import MANY
from rscore.readers.columns.series import with_series_summed_up
from rscore.readers.columns.summary_tables import refuse_summary_cells
from rscore.readers.common import words
from rscore.readers.common.inputs import DataFile, Part, ReadOptions, require_cells
from rscore.readers.common.numbers import Kind
from rscore.readers.common.questions import AmbiguousData, Way, quoted
from rscore.readers.common.ranges import Range
from rscore.readers.common.table import Table
from rscore.readers.finding import pointed
from rscore.readers.opening.formats import is_workbook, open_sheets
from rscore.readers.tools import find_body


class SheetCache:
    """The sheets and tables of files that were opened before, for when several readings are tried."""

    def __init__(self) -> None:
        self._sheets: dict[tuple[int, bool], dict[str, Table]] = {}
        self._tables: dict[tuple[object, ...], list[Table]] = {}

    def sheets(self, file: DataFile, options: ReadOptions, further: bool = False, raw: bool = True) -> dict[str, Table]:
        """Those that the options name, or else all."""
        key, choose = (id(file), raw or is_workbook(file)), partial(_named, file, options, further)
        if key not in self._sheets:
            if options.sheet:  # the other sheets may be too large to open
                return open_sheets(file, choose, raw)
            self._sheets[key] = open_sheets(file, raw=raw)
        sheets = self._sheets[key]
        return sheets if "" in sheets else {name: sheets[name] for name in choose(list(sheets))}

    def tables(self, file: DataFile, sheets: dict[str, Table], options: ReadOptions, shared: bool) -> list[Table]:
        if (key := (id(file), options.sheet, options.range, shared)) not in self._tables:
            self._tables[key] = _tables(file, sheets, options, shared)
        return list(self._tables[key])


def open_tables(
    files: Sequence[DataFile], options: ReadOptions, further: bool = False, opened: SheetCache | None = None
) -> list[Table]:
    """Every table in the files. `further` files need not have all the sheets that the options name."""
    if not files:
        raise InputError("No data file was given.", "paths")
    opened = opened or SheetCache()
    tables: list[Table] = []
    seen: dict[bytes, DataFile] = {}
    targets, cells = [], 0
    for file in files:
        sheets = opened.sheets(file, options, further, raw=bool(options.range))
        targets += [file.name, _base(file), *sheets, *(f"{file.name}!{name}" for name in sheets)]
        cells += sum(sheet.cells.size for sheet in sheets.values())
        require_cells("the files", cells)
        found = opened.tables(file, sheets, options, shared=len(files) > 1)
        if twin := seen.get(file.content):
            beside = twin.path.rpartition("/")[0] == file.path.rpartition("/")[0] and not options.names
            if beside and (words.original(file.stem, [twin.stem]) or words.original(twin.stem, [file.stem])):
                raise InputError(f"{twin.name} and {file.name} are the same data twice. Give it once.", "paths")
            # Two designs can give the same results under common random numbers.
            found[0] = found[0].noting(f"it is identical to {twin.name}.")
        seen[file.content] = file
        tables += found
    for where in options.ranges if not further else ():
        if where.of and not any(_is(where.of, name) for name in targets):
            raise unknown("sheet or file in range:", where.of, filter(None, targets), "range")
    return tables


def tables_in(sheet: Table, name: str, options: ReadOptions, prefix: str = "") -> list[Table]:
    """The table on the sheet `name`, or one for each range. A range for it needs `prefix` to say so."""
    file = sheet.files[0]
    ranges = ranges_on(options.ranges, file.whole, name)
    tables = []
    for where in ranges or (None,):
        others = tuple(str(other) for other in options.ranges if other != where or (prefix and not other.of))
        table = replace(sheet, origin=replace(sheet.origin, prefix=prefix, others=others))
        if where and len(ranges) > 1:
            title = pointed.title(sheet, where)
            table = replace(table, files=(Part(f"{file.name}, {replace(where, of='')}", b"", file.whole, title),))
        table = pointed.crop(table, where) if where else table
        refuse_summary_cells(table)
        tables.append(with_series_summed_up(find_body(table)))
    return tables


def ranges_on(ranges: Sequence[Range], file: DataFile, sheet: str) -> list[Range]:
    """The ranges for one sheet: those that name it most exactly."""
    targets = (*filter(None, (f"{file.name}!{sheet}", sheet, file.name, _base(file))), "")
    return next(filter(None, ([where for where in ranges if _is(where.of, target)] for target in targets)), [])


def _base(file: DataFile) -> str:
    return file.name.rpartition("/")[2]


def _is(given: str, name: str) -> bool:
    return words.fold(given) == words.fold(name)


def _named(file: DataFile, options: ReadOptions, further: bool, names: list[str]) -> list[str]:
    """The sheets that the user named, or else all."""
    found = [words.find(sheet, names) for sheet in options.sheets]
    if None in found and not further:
        raise InputError(f"{file.name}: {unknown('sheet', options.sheets[found.index(None)], names)}", "sheet")
    return [names[position] for position in found if position is not None] or names


def _tables(file: DataFile, sheets: dict[str, Table], options: ReadOptions, shared: bool) -> list[Table]:
    """A workbook's chosen sheets count as files, named after the sheets."""
    notes: list[str] = []
    several = len(sheets) > 1 or bool(options.sheet)
    named = all(words.find(name, options.sheets) is not None for name in sheets)
    if not named and "" not in sheets:
        sheets, notes = _guessed(file, sheets, options)
    as_files = len(sheets) > 1 or (isinstance(options.sheet, tuple) and named)
    tables = []
    for name, sheet in sheets.items():
        if as_files:
            sheet = replace(sheet, files=(Part(f"{file.name}, sheet '{name}'", b"", file, name),))
        elif several:
            sheet = replace(sheet, origin=replace(sheet.origin, sheet=name))
        tables += tables_in(sheet, name, options, "!".join([file.name] * shared + [name] * (len(sheets) > 1)))
    return [replace(tables[0], notes=(*notes, *tables[0].notes)), *tables[1:]]


def _guessed(file: DataFile, sheets: dict[str, Table], options: ReadOptions) -> tuple[dict[str, Table], list[str]]:
    """The only sheet with numbers, or all of them if they have the same columns and no system twice."""
    filled = {name: sheet for name, sheet in sheets.items() if (sheet.kinds >= Kind.NUMBER).any()}
    if not filled:
        raise InputError(f"{file.name} holds no numbers. If it has formulas, open and save it to store their values.")
    if len(filled) == 1:
        return filled, []
    targets = [where.of.removeprefix(f"{file.name}!") for where in options.ranges]
    if targets and all(any(_is(target, name) for name in filled) for target in targets):
        pointed_at = [name for name in filled if any(_is(target, name) for target in targets)]
        if not _has_like(pointed_at[0], filled, options):
            return {name: filled[name] for name in pointed_at}, []
    bodies: dict[str, Table] = {}
    for name, sheet in filled.items():
        with suppress(InputError):
            bodies[name] = tables_in(sheet, name, options)[0]
    numbered = [name for name, body in bodies.items() if any(map(words.is_replication, body.names))]
    lengths = {name: len(body) for name, body in bodies.items()}
    # Beside long tables, one row under a name such as "win rate" sums them up.
    single = [n for n in bodies if lengths[n] == 1 and max(lengths.values()) >= MANY and n in words.A_MEASURE]
    wanted = [name for name in filled if name in numbered or not (_is_aside(name) or name in single)] or list(filled)
    alike: dict[frozenset[str], list[str]] = {}
    for name in wanted:
        names = bodies[name].names if name in bodies else ()
        alike.setdefault(frozenset(words.fold(n) for n in names if n not in words.UNNAMED), []).append(name)
    if len(wanted) > 1 and (len(alike) > 1 or frozenset() in alike or _share_systems([bodies[n] for n in wanted])):
        wanted = [name for name in filled if any(_is(where.of, name) for where in options.ranges)]
    if not wanted:
        most = max(alike.values(), key=len)
        sure = most == numbered and not words.A_MEASURE.among(most) and not words.SYSTEM.among(bodies[most[0]].names)
        ways = [Way("each of these sheets is a system", {"sheet": tuple(most)}, sure=sure)] if len(most) > 1 else []
        ways += [Way(f"the replications are on '{name}'", {"sheet": name}) for name in (numbered or list(filled))[:3]]
        cause = f"{file.name} has numbers on more than one of its sheets: {listing(list(filled), len(filled))}."
        raise AmbiguousData(cause, (), "sheet", ways)
    rest = [name for name in filled if name not in wanted]
    notes = [f"{file.name}: the numbers on {quoted(rest)} are not read."] if rest else []
    return {name: filled[name] for name in wanted}, notes


def _is_aside(sheet: str) -> bool:
    return sheet in words.ASIDE or "summary" in words.parts(sheet)


def _has_like(chosen: str, sheets: dict[str, Table], options: ReadOptions) -> bool:
    """Whether another sheet has the same columns, so that a range for this one only corrects where its table ends."""
    columns = {}
    for name, sheet in sheets.items():
        with suppress(InputError):
            columns[name] = tables_in(sheet, name, options)[0].names
    return list(columns.values()).count(columns.get(chosen, ())) > 1


def _share_systems(tables: Sequence[Table]) -> bool:
    """Whether two sheets name the same system, as two versions of one table would."""
    names = [name for table in tables for c in words.SYSTEM.among(table.names)[:1] for name in table.labels(c)[1]]
    return len(set(names)) < len(names)
