"""Carry out one reading: group the tables that are alike, and read each group by its layout."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rscore.basics.errors import InputError, unknown
from rscore.readers.assembly.assemble import assemble, extend
from rscore.readers.assembly.notes import data_notes
from rscore.readers.assembly.short_runs import leave_out_short_runs
from rscore.readers.columns.given import require_known, with_given_roles
from rscore.readers.columns.joins import with_settings_joined
from rscore.readers.columns.paths import path_measure, with_path_columns
from rscore.readers.columns.summary_tables import refuse_summary_table
from rscore.readers.common import patterns, words
from rscore.readers.common.codes import occurrence
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import LAYOUTS, DataFile, ReadOptions
from rscore.readers.common.questions import AmbiguousData, Way, quoted
from rscore.readers.common.table import Table
from rscore.readers.layouts import detect, matrix, plain, wide
from rscore.readers.layouts.batch import Reading, end_to_end, side_by_side
from rscore.readers.layouts.design import split_designs, with_design
from rscore.readers.opening.gathering import unpacked
from rscore.readers.opening.results import is_scalar_file
from rscore.readers.sheets import open_tables
from rscore.readers.tools import ema

_GUESS = ReadOptions()
_ENOUGH_SHARED = 3  # measures; where files share fewer, the one that is missing may be the one that matters
_WARM_UP = "The first {:g} rows of each system are left out as a warm-up."


def append_files(dataset: Dataset, files: Sequence[DataFile], options: ReadOptions = _GUESS) -> Dataset:
    """Add replications of some or all systems, from files laid out as the first were, or from plain files."""
    options, files = checked(options), unpacked(files)
    count = dataset.files + len(files) if dataset.files else 0
    tables = joined_files(open_tables(files, options, further=True))
    if not options.names:
        tables, _ = split_designs(tables, dataset.measures)
    for reading in _readings(prepared(tables, options), options, dataset):
        dataset = _as_asked(extend(dataset, reading, new_systems=False), options)
    return replace(dataset, files=count)


def add_design(dataset: Dataset, file: DataFile) -> Dataset:
    """Add the factors from a table with a row per system."""
    dataset = with_design(dataset, open_tables([file], _GUESS)[0])
    return replace(dataset, files=dataset.files + 1 if dataset.files else 0)


def _as_asked(dataset: Dataset, options: ReadOptions) -> Dataset:
    return leave_out_short_runs(dataset) if options.short_runs == "leave-out" else dataset


def checked(options: ReadOptions) -> ReadOptions:
    if options.layout is None:
        return options
    if words.fold(options.layout) not in LAYOUTS:
        raise unknown("layout", options.layout, LAYOUTS, "layout")
    return replace(options, layout=words.fold(options.layout))


def joined_files(tables: list[Table]) -> list[Table]:
    """Files that hold the settings and the results of the same runs become one table."""
    return with_settings_joined(ema.with_outcomes(tables))


def prepared(tables: Sequence[Table], options: ReadOptions) -> list[Table]:
    """With the columns that the paths give, and without those to ignore."""
    return [with_given_roles(with_path_columns(table, options), options) for table in tables]


def read(tables: list[Table], options: ReadOptions) -> Dataset:
    """The tables as the options say, with the plain guess for what they leave open."""
    tables, designs = (tables, []) if patterns.fields(options.names or "") else split_designs(tables, ())
    if options.columns():
        require_known([with_path_columns(table, options) for table in tables], options)
    tables = _with_every_column(prepared(tables, options))
    for table in tables:
        refuse_summary_table(table, options, alone=len(tables) == 1)
    if len(tables) == len(tables[0]) == 1 and is_scalar_file(tables[0].files[0]):
        raise InputError(
            f"{tables[0].name} is an OMNeT++ result file of one run. Give the folder with every run's .sca file, "
            "or what `opp_scavetool export -F CSV-R -o results.csv *.sca` makes of them.",
            "paths",
        )
    stems = [table.stem for table in tables]
    # A plain file may follow files in another layout, as it may be appended to them.
    later = [t for t in tables if not words.SYSTEM.among(tables[0].names) and _is_plain(t)]
    tables = [table for table in tables if table not in later]
    first, *others = _readings(tables, options, None, stems)
    if options.measures and first.layout in detect.BY_POSITION:
        first = replace(first, batches=[batch.with_measures(options.measures) for batch in first.batches])
    first, *others = _with_shared_measures([first, *others])
    dataset = assemble(first)
    for reading in others:
        if _system_columns(reading) not in (_system_columns(first), ["system"]):
            raise InputError(
                f"{reading.batches[0].source} does not name its systems as {first.batches[0].source} does. "
                "Give files with the same columns."
            )
        dataset = extend(dataset, reading, new_systems=True)
    for reading in _readings(later, options, dataset):
        dataset = extend(dataset, reading, new_systems=False)
    if dataset.counts.max() == 1 and not dataset.numbered and dataset.layout != "matrix":
        raise _one_run_each(tables[0], first)
    for design in designs:
        dataset = with_design(dataset, design)
    if options.warmup and not options.within and dataset.ends is None:
        dataset = after_warmup(dataset, options.warmup)
    return _as_asked(dataset, options)


def after_warmup(data: Dataset, warmup: float, already: float = 0) -> Dataset:
    """Where the rows are themselves the replications, each system is one long run. It has lost `already` rows."""
    if data.counts.min() <= np.ceil(warmup - already):
        name = data.systems[int(np.argmin(data.counts))]
        raise InputError(f"A warmup of {warmup:g} leaves nothing of system '{name}'.", "warmup")
    kept, stale = occurrence(data.system) >= warmup - already, [*data_notes(data), _WARM_UP.format(already)]
    data = replace(data, appended=None if data.appended is None else data.appended[kept])
    numbers = data.replication[kept] if data.numbered else occurrence(data.system[kept]) + 1
    data = replace(data, system=data.system[kept], replication=numbers, values=data.values[kept])
    own = _WARM_UP.format(warmup)
    return replace(data, notes=(*(note for note in data.notes if note not in stale), own, *data_notes(data)))


def _with_every_column(tables: list[Table]) -> list[Table]:
    """A tool records what each model has, so one system may lack a measure or a parameter that another has."""
    alike = [table for table in tables if table.layout in ("arena", "omnet")]
    names, parameters, keyed, outputs = (
        tuple(dict.fromkeys(name for table in alike for name in getattr(table, key)))
        for key in ("names", "parameters", "keyed", "outputs")
    )

    def widened(table: Table) -> Table:
        lacking = [name for name in names if name not in table.names]
        table = table.with_columns(lacking, np.full((len(table), len(lacking)), "", dtype=object))
        return replace(table, parameters=parameters, keyed=keyed, outputs=outputs)

    return [widened(table) if table in alike else table for table in tables]


def _with_shared_measures(readings: list[Reading]) -> list[Reading]:
    """Without the measures that some files lack. Asks if few would be left."""
    batches = [batch for reading in readings for batch in reading.batches]
    needed = list(dict.fromkeys(measure for batch in readings[0].batches for measure in batch.measures))
    lacking = {own: words.lacking(needed, own) for own in dict.fromkeys(batch.measures for batch in batches)}
    if not (short := next((batch for batch in batches if lacking[batch.measures]), None)):
        return readings
    absent = set().union(*lacking.values())
    shared = tuple(measure for measure in needed if measure not in absent)
    if len(shared) < _ENOUGH_SHARED:
        ways = [Way("the measures that all have are enough", {"measures": shared})] if shared else []
        cause = f"{short.source} has no values of {quoted(lacking[short.measures])}."
        raise AmbiguousData(f"{cause} Every replication needs every measure.", (), "measures", ways)
    note = f"Left out, since not every file has them: {quoted(measure for measure in needed if measure in absent)}."
    first = replace(
        readings[0],
        batches=[batch.with_measures(shared) for batch in readings[0].batches],
        notes=[*readings[0].notes, note],
        roles={name: "ignored" if name in absent else role for name, role in readings[0].roles.items()},
    )
    return [first, *readings[1:]]


def _one_run_each(table: Table, reading: Reading) -> InputError:
    system = [name for name, role in reading.roles.items() if role == "system"]
    ways = [Way("the columns are replications", {"layout": "system-rows"})] * (table.width > len(system) + 1)
    if len(system) > 1:
        others = {name: tuple(other for other in system if other != name) for name in system}
        ways = [Way(f"'{n}' only tells replications apart", {"system": others[n], "ignore": (n,)}) for n in system]
    elif system and len(table) > 1:
        alone = table.ignoring("", *system).options
        ways.append(Way("the rows are replications of one system", {**alone, "layout": "plain"}))
    return table.ask(
        f"{table.name} has only one row or run for each system, as if it holds averages or describes the designs. "
        "Each replication's values are needed. A table of designs goes with the files of those.",
        *(ways if system and not table.from_path else []),
    )


def _system_columns(reading: Reading) -> list[str]:
    return [words.fold(name) for name, role in reading.roles.items() if role == "system"]


def _is_plain(table: Table) -> bool:
    return bool(words.PLAIN_SYSTEM.among(table.names)) and not wide.replication_columns(table)


def _are_other_measures(readings: Sequence[Reading]) -> bool:
    """Whether each reading is one file with measures of its own, for the same systems."""
    if len(readings) < 2 or any(len(reading.batches) > 1 or not _system_columns(reading) for reading in readings):
        return False
    measures = [words.fold(measure) for reading in readings for measure in reading.batches[0].measures]
    runs = [set(() if (own := r.batches[0].replication) is None else own.tolist()) for r in readings]
    same_runs = 2 * len(set.intersection(*runs)) >= max(map(len, runs)) or not all(runs)
    same_systems = len({frozenset(reading.batches[0].systems) for reading in readings}) == 1
    return len(set(measures)) == len(measures) and same_systems and same_runs


def _readings(
    tables: Sequence[Table], options: ReadOptions, known: Dataset | None, stems: Sequence[str] = ()
) -> list[Reading]:
    """A reading for each group of files with the same layout and columns. Those of other measures become one."""
    by_measure: dict[str, list[Table]] = {}
    for table in tables:
        by_measure.setdefault(path_measure(table, options), []).append(table)
    if any(by_measure):
        unsaid = replace(options, measures=())
        return [_joined({name: _grouped(own, unsaid, None, stems) for name, own in by_measure.items()}, options)]
    readings = _grouped(tables, options, known, stems)
    return [_joined({"": readings}, options)] if known is None and _are_other_measures(readings) else readings


def _joined(by_measure: Mapping[str, Sequence[Reading]], options: ReadOptions) -> Reading:
    """Different measures of the same runs. Columns that several have take their names from the paths."""
    parts = [(name, reading, end_to_end(reading.batches)) for name, own in by_measure.items() for reading in own]
    if any(by_measure) and len(parts) > len(by_measure):
        name = next(name for name, own in by_measure.items() if len(own) > 1)
        raise InputError(f"The files of the measure '{name}' do not all have the same columns.", "names")
    counts = Counter(measure for _, _, batch in parts for measure in batch.measures)
    batches = []
    for name, _, batch in parts:
        names = [name if len(batch.measures) == 1 else f"{name}_{measure}" for measure in batch.measures]
        kept = [
            own if counts[own] == 1 and own != "value" else new or own
            for own, new in zip(batch.measures, names, strict=True)
        ]
        batches.append(replace(batch, measures=tuple(kept)))
    if odd := next((batch for batch in batches if set(batch.systems) != set(batches[0].systems)), None):
        raise InputError(f"{odd.source} and {batches[0].source} are not of the same systems.", "names")
    batch = side_by_side(batches)
    return replace(
        parts[0][1],
        batches=[batch.with_measures(options.measures) if options.measures and any(by_measure) else batch],
        notes=[note for _, reading, _ in parts for note in reading.notes],
        roles={name: role for _, reading, _ in parts for name, role in reading.roles.items()},
    )


def _grouped(
    tables: Sequence[Table], options: ReadOptions, known: Dataset | None, stems: Sequence[str]
) -> list[Reading]:
    groups: dict[tuple[str, bool, tuple[str, ...]], list[Table]] = {}
    for table in _values_named_after_files(tables) if known is None else tables:
        family = detect.family(table, stems, options, known)
        was_long = False
        columns: tuple[str, ...] = ()
        if family == detect.COLUMNS:
            table, was_long = plain.reshape(table, options, known)
            columns = tuple(sorted(map(words.fold, table.names)))
        groups.setdefault((family, was_long, columns), []).append(table)
    readings = []
    for (family, was_long, _), group in groups.items():
        if family == "matrix":
            readings.append(matrix.read_matrices(group, options, known))
        elif family == "measure-rows":
            readings.append(wide.read_measure_rows(group, options, known))
        elif family == "system-rows":
            readings.append(wide.read_system_rows(group, options, known))
        else:
            readings.append(plain.read_tables(group, was_long, options, known))
    return readings


def _values_named_after_files(tables: Sequence[Table]) -> Sequence[Table]:
    """Files of `system,replication,value` for the very same replications are a file per measure."""
    first = tables[0]
    shaped = first.width == 3 and first.names[2:] and first.names[2] in words.VALUE
    if (
        not shaped
        or not any(map(words.is_replication, first.names))
        or len({t.stem for t in tables}) < max(len(tables), 2)
    ):
        return tables
    same = all(t.names == first.names and t.cells[:, :2].tolist() == first.cells[:, :2].tolist() for t in tables)
    if not same or not words.SYSTEM.among(first.names) or len({t.values.tobytes() for t in tables}) < len(tables):
        return tables
    return [replace(t, names=(*t.names[:2], t.stem), outputs=(t.stem,)) for t in tables]
