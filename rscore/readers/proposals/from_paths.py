"""What the parts of the paths that vary may be: systems, factors, measures or the numbers of runs."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from rscore.basics.errors import listing
from rscore.readers.columns.contents import MANY, is_text
from rscore.readers.columns.trends import fluctuates, mean_but_for_totals
from rscore.readers.common import patterns, words
from rscore.readers.common.codes import distinct
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import DataFile
from rscore.readers.common.questions import Way
from rscore.readers.common.table import Table, shared_columns
from rscore.readers.proposals.objections import follow_each_other
from rscore.readers.proposals.path_parts import Paths

_MOST_KINDS = 4  # of file in one folder, for which readings are offered
_NEARLY_ALL = 0.8
_WORD = re.compile(r"[^\W_]+(?:\.\d+)?")


def path_ways(files: Sequence[DataFile], opened: Sequence[Table]) -> list[Way]:
    """For each kind of file among those that could be opened: each file a run, or each file a system."""
    kinds: dict[object, list[Table]] = {}
    for table in opened:
        kinds.setdefault(table.layout or frozenset(map(words.fold, table.names)) or table.width, []).append(table)
    groups = sorted(kinds.values(), key=len, reverse=True)[:_MOST_KINDS]
    if len(groups) > 1 and (_named_alike(opened) or shared_columns(opened)):
        groups.insert(0, list(opened))  # of one kind, though some have more columns
    of_each = [_ways(files, _without_strays(tables)) for tables in groups]
    ways = [own[0] for own in of_each] + [way for own in of_each for way in own[1:]]
    by_measure = measure_ways(files, opened)
    return [*by_measure, *ways] if any(way.sure for way in by_measure) else [*ways[:2], *by_measure, *ways[2:]]


def _named_alike(tables: Sequence[Table]) -> bool:
    """Whether the files' names differ only in numbers."""
    return len({re.sub(r"\d+", "", table.files[0].whole.stem) for table in tables}) == 1


def _without_strays(tables: list[Table]) -> list[Table]:
    """Where nearly all names number their run, the rest may be averages or trials."""
    numbered = [table for table in tables if _numbers_run(table.files[0].whole)]
    return numbered if len(numbered) >= _NEARLY_ALL * len(tables) else tables


def _numbers_run(file: DataFile) -> bool:
    return any(map(words.says_counter, re.findall(r"([^\W\d_]+)[\W_]?\d", file.name)))


def measure_ways(files: Sequence[DataFile], opened: Sequence[Table]) -> list[Way]:
    """Where two parts cross, as in wait_fifo, wait_lifo, cost_fifo and cost_lifo, one may name the measure."""
    if len(opened) != len(files) or any(table.layout for table in opened):
        return []
    ways = []
    for groups in _crossings(opened):
        (first, tables), *_ = groups.items()
        headings = [{name for t in own for name in t.names if not _counts_rows(name)} for own in groups.values()]
        own_columns = all(headings) and sum(map(len, headings)) == len(set().union(*headings))
        one_column = all(len([n for n in t.names if not _counts_rows(n)] or range(t.width)) == 1 for t in opened)
        rest = [table.files[0].stem.replace(first, "") for table in tables]
        named = words.share(list(groups), words.A_MEASURE) >= 0.5 and not words.A_MEASURE.among(rest)
        unheaded = not opened[0].names or any(map(words.says_value, opened[0].names))
        results = all(len(table) > 1 for table in tables) or Paths([table.files[0] for table in tables]).look_like_runs
        for place, way in enumerate(
            _ways(files, tables)[:2] if results and (own_columns or one_column or named) else ()
        ):
            names, found = re.subn(rf"{re.escape(first)}(?![^{{]*}})", "{measure}", way.options["names"])
            if found == 1 and len(patterns.fields(names)) > 1:
                when = f"the paths name measures, such as '{first}', and {way.when}"
                sure = place == 0 and (own_columns or (one_column and named and unheaded))
                ways.append(Way(when, {"names": names}, sure=sure))
    return ways


def _counts_rows(name: str) -> bool:
    return name in words.INDEX or name in words.CLOCK or words.says_counter(name)


def _crossings(tables: Sequence[Table]) -> Iterator[dict[str, list[Table]]]:
    """The tables by some words of their paths, where each such part comes with the very same rests of paths."""
    paths = [re.sub(r"\.[A-Za-z]\w*$", "", table.files[0].path) for table in tables]
    spans = [[word.span() for word in _WORD.finditer(path)] for path in paths]
    fewest = min(map(len, spans))
    start = next((n for n in range(fewest) if len({p[: s[n][1]] for p, s in zip(paths, spans, strict=True)}) > 1), 0)
    places = [*range(start, fewest), *range(start - fewest, 0)][:20]
    seen = set()
    for first, last in ((first, last) for first in places for last in places):
        groups: dict[str, dict[tuple[str, str], Table]] = {}
        for table, path, own in zip(tables, paths, spans, strict=True):
            begin, end = own[first][0], own[last][1]
            if not re.fullmatch(r"[^\W\d_][^/]*", path[begin:end]):
                break
            groups.setdefault(path[begin:end], {})[path[:begin], path[end:]] = table
        else:
            crossed = 1 < len(groups) < len(tables) and len({frozenset(rests) for rests in groups.values()}) == 1
            division = frozenset(frozenset(rests.values()) for rests in groups.values())
            if crossed and division not in seen and len(words.numbered_columns(list(groups))) < len(groups):
                seen.add(division)
                yield {part: list(rests.values()) for part, rests in groups.items()}


def _ways(files: Sequence[DataFile], tables: Sequence[Table]) -> list[Way]:
    own = {table.files[0].whole.path: table.files[0].whole for table in tables}
    paths, others = Paths(list(own.values())), [file for file in files if file.path not in own]
    which = f"file like {paths.files[0].name}" if others else "file"
    if paths.run is None:
        return [Way(f"only {paths.files[0].name} holds the replications", {"names": paths.pattern([], None, others)})]
    names = tables[0].names
    named, one_run = bool(words.SYSTEM.among(names)), _are_single_runs(tables)
    runs = one_run or paths.look_like_runs
    each_run = {"names": paths.pattern(paths.system(paths.run), paths.run, others)}
    each_system = {"names": paths.pattern(paths.system(None), None, others)}
    stems = [file.stem for file in paths.files]
    # A few files named unlike the runs are left out, with a note. A damaged file of results must not drop out unasked.
    alone = all(patterns.match(each_system["names"], file.path) is not None for file in others) or (
        paths.run.says_run and len(own) >= _NEARLY_ALL * len(files) and not any(_numbers_run(file) for file in others)
    )
    noisy = any(fluctuates(tables[0], step) for step in words.STEP.among(names)[:1])
    sure = alone and (one_run or (runs and (paths.run.says_run or paths.run.dated or not paths.run.label)))
    ways = [
        Way(f"each {which} is one run", each_run, sure=sure and not noisy),
        Way(
            f"each {which} is a system",
            each_system,
            sure=alone and not (runs or named) and _hold_measures(paths, tables),
        ),
    ]
    if not runs:
        ways.reverse()
        if not (paths.run.numeric or paths.run.dated or paths.system(paths.run)):
            ways.pop()  # files that differ by a word alone are no runs of one system
    if noisy and runs:
        when = f"each {which} is one run, whose result is the mean of its rows"
        within = mean_but_for_totals(tables[0], words.STEP.among(names)[0])
        ways.insert(1, Way(when, each_run | {"within": within}, sure=sure))
    if by_folder := _by_folder(paths, tables, len(files), which):
        ways.insert(0 if by_folder.sure or "within" in by_folder.options else 1, by_folder)
    if runs and not one_run and (system := paths.system(paths.run)):
        when = f"each {which} holds further replications of its system"
        ways.append(Way(when, {"names": paths.pattern(system, None, others)}))
    if not (runs or named or words.A_MEASURE.among(names) or any(map(words.says_thing, names))) and tables[0].width > 2:
        ways.append(Way(f"each column of each {which} is a system", each_system | {"layout": "matrix"}))
    if others or named or len(set(stems)) < len(stems):
        ways.append(Way("the folders and the files' names say nothing", {"names": paths.pattern([], None, others)}))
    return ways


def _hold_measures(paths: Paths, tables: Sequence[Table]) -> bool:
    """Whether the files' columns are plainly measures. Otherwise they may as well be systems or runs."""
    names, stems = tables[0].names, [file.stem for file in paths.files]
    if len(tables) > len(stems) and not any(map(words.is_replication, names)):
        return False  # a workbook's sheets may be the measures
    if len(set(stems)) < len(stems):
        return True
    if not names and all(is_text(table, 0) and not table.codes([0]).any() for table in tables):
        return len({table.cells[0, 0] for table in tables}) > 1  # each has a name of its own on every row
    headed = any(name[:1].isalpha() and name not in words.INDEX for name in names) or tables[0].width == 1
    numbered = len(words.numbered_columns(names)) >= max(MANY, len(names) - 1)
    return headed and not numbered and not any(words.A_MEASURE.among(each.texts) for each in paths.fields)


def _by_folder(paths: Paths, tables: Sequence[Table], given: int, which: str) -> Way | None:
    """For runs whose names do not number them. Names that come again in other folders may be settings."""
    if paths.look_like_runs or not (pattern := paths.pattern_by_folder()):
        return None
    when, options = f"each folder is a system, and each {which} one of its runs", {"names": pattern}
    clear = len({file.stem for file in paths.files}) == len(paths.files) >= max(_NEARLY_ALL * given, 2 * MANY)
    if _are_single_runs(tables):
        return Way(when, options, sure=clear)
    return Way(when, options | {"within": "mean"}, sure=clear) if _rows_depend(tables[-1]) else Way(when, options)


def _are_single_runs(tables: Sequence[Table]) -> bool:
    """Whether each has one row, or time steps and no runs' numbers."""
    names = tables[0].names
    stepped = bool(words.STEP.among(names)) and not any(map(words.is_replication, names))
    return stepped or all(len(table) == 1 for table in tables)


def _rows_depend(table: Table) -> bool:
    """Whether nothing numbers a file's rows as runs, and they follow each other as those of one run do."""
    results = [column for column in range(table.width) if not is_text(table, column)]
    return not any(map(words.says_counter, table.names)) and follow_each_other(table, results, table.codes([]))


def path_doubt(files: Sequence[DataFile], tables: Sequence[Table], dataset: Dataset, laid_out: bool) -> str | None:
    """Why a reading that took nothing but the files' own names from the paths may be wrong."""
    by_file = "system" not in dataset.roles.values() or dataset.roles.get("file") == "system"
    stems = Counter(stem for stem, _ in {(file.stem, file.path.rpartition("/")[0]) for file in files})
    if same := [file.name for file in files if stems[file.stem] > 1]:
        columns = [name for name, role in dataset.roles.items() if role == "system"]
        said = [{t.cells[row, t.names.index(c)] for c in columns if c in t.names for row in (0, -1)} for t in tables]
        shared = sum(map(len, said)) > len(set().union(*said))
        if by_file or (shared and not dataset.numbered):
            return f"{listing(same, 3)} have one name, in different folders."
    if laid_out:
        return None
    if by_file and any(way.sure for way in measure_ways(files, tables)):
        return f"The paths seem to name both measures and systems, as in {files[0].name}."
    if dataset.layout == "matrix" and len(dataset.systems) == 1 and not words.A_MEASURE.among(dataset.measures):
        return "Each file has one column, which may be a system's or a measure's."
    paths = Paths(files)
    counter = next((name for name, role in dataset.roles.items() if role == "replication"), "")
    counted = words.is_replication(counter) and counter not in words.ITERATION
    if (by_file or dataset.counts.max() > len(files)) and not counted and paths.look_like_runs:
        return f"The paths seem to number runs, as in {files[0].name}."
    first, last = tables[0], tables[-1]
    if by_file and not counter and paths.pattern_by_folder() and _rows_depend(last):
        return f"The rows of {last.name} follow each other, so each file may be one run."
    if by_file and not counter and paths.run and paths.run.numeric and first.names == last.names:
        for column in (c for c in range(len(first.names)) if is_text(first, c) and len(first) > 1):
            if sorted(first.labels(column)[1]) == sorted(last.labels(column)[1]) and distinct(first.codes([column])):
                return f"Every file has a row for each '{first.names[column]}', so each may be a run of them all."
    return None
