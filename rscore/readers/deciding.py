"""Choose how to read files. Where the plain reading fails or is in doubt, each one that the structure allows is
carried out. One that is clearly right is taken; otherwise those that work are offered."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from rscore.basics.errors import InputError
from rscore.readers import reading
from rscore.readers.columns import long
from rscore.readers.columns.paths import files_are_runs, fitting
from rscore.readers.common import words
from rscore.readers.common.dataset import Dataset
from rscore.readers.common.inputs import DataFile, ReadOptions
from rscore.readers.common.questions import AmbiguousData, OnlySummaries, Way
from rscore.readers.common.table import Table
from rscore.readers.doubting import as_one, doubt
from rscore.readers.opening import typed
from rscore.readers.opening.formats import is_workbook
from rscore.readers.opening.gathering import unpacked
from rscore.readers.proposals.from_cells import FEW_FILES, for_every_file, range_ways
from rscore.readers.proposals.from_key import key_ways
from rscore.readers.proposals.from_paths import path_ways
from rscore.readers.proposals.from_scale import matrix_way
from rscore.readers.proposals.objections import log_doubt, things_doubt
from rscore.readers.sheets import SheetCache, open_tables, tables_in

Inputs = Sequence[DataFile] | pd.DataFrame
Settled = tuple[Dataset, ReadOptions]  # the data, and options that give it with nothing left to decide

_GUESS = ReadOptions()
_MOST_OFFERS, _MOST_STEPS = 8, 4
_LARGE_BYTES = 10_000_000  # beside the reading of a larger log, only its other statistics are offered
_MOST_TRIES, _FEWEST_TRIES, _CELLS_TRIED = 40, 6, 20_000_000
_FILE_CELLS, _COLUMN_CELLS = 2000, 200  # a file and a column take about as long as so many cells


def read_files(files: Sequence[DataFile], options: ReadOptions = _GUESS) -> Dataset:
    """Read files that together hold one experiment.

    Raises:
        AmbiguousData: they can be read in more than one way, and an option must say which.
        InputError: anything else is wrong with them.
    """
    return Reader(files).decide(options)[0]


def read_frame(frame: pd.DataFrame, options: ReadOptions = _GUESS) -> Dataset:
    """Read a DataFrame as if it were a file called "data"."""
    return Reader(frame).decide(options)[0]


class _Circular(InputError):
    """Stands for a reading while it is being tried, so that no way leads back to it."""


class Reader:
    """Some files or a DataFrame, opened once for all the readings that are tried."""

    def __init__(self, inputs: Inputs) -> None:
        self._frame = inputs if isinstance(inputs, pd.DataFrame) else None
        self._files = [] if isinstance(inputs, pd.DataFrame) else unpacked(inputs)
        self._opened = SheetCache()
        self._found: dict[object, list[Table]] = {}
        self._doubted: dict[str, Dataset] = {}
        self._tried: dict[str, Settled | InputError] = {}

    def decide(self, options: ReadOptions) -> Settled:
        return self._settled(reading.checked(options), _MOST_STEPS)

    def others(self, options: ReadOptions, dataset: Dataset) -> list[Way]:
        """The readings on offer beside the one that gave `dataset`. They keep the options that say where it is."""
        where = ReadOptions(sheet=options.sheet, range=options.range, short_runs=options.short_runs)
        ways = []
        if dataset.logged:
            for statistic in ("mean", "last") if dataset.ends is not None else ("mean", "sum"):
                when = "its last step" if statistic == "last" else f"the {statistic} of its rows"
                if statistic != (options.within or "last"):
                    ways.append(Way(f"each run's result is {when}", options.given() | {"within": statistic}))
        large_log = dataset.logged and sum(len(file.content) for file in self._files) > _LARGE_BYTES
        for start in () if large_log else dict.fromkeys([replace(where, names=options.names), where]):
            proposed = [Way("the first guess is right", {}), *self._proposals(start)]
            ways += [replace(way, options=start.given() | dict(way.options)) for way in proposed]
        # Where every file was read, a reading of only some is no rival.
        fewest = dataset.files if dataset.files == len(self._files) else 0
        offers = self._carried_out(ways, _GUESS, _MOST_STEPS, "", follow=False)[0]
        rivals = [way for way in offers if _compares(way) and way.gives and way.gives.files >= fewest]
        return [way for way in rivals if way.gives and not _same(way.gives, dataset)]

    @np.errstate(all="ignore")  # columns are looked at before their infinite cells are refused
    def _settled(self, options: ReadOptions, steps: int) -> Settled:
        if (key := repr(options)) not in self._tried:
            self._tried[key] = _Circular("These options lead back to the same question.")
            try:
                self._tried[key] = self._read(options), options
            except InputError as error:
                stop = steps == 1 or self._tried_enough(times=2)
                self._tried[key] = _without_ways(error) if stop else self._past(error, options, steps - 1)
        if isinstance(outcome := self._tried[key], InputError):
            raise outcome
        return outcome

    def _past(self, error: InputError, options: ReadOptions, steps: int) -> Settled | InputError:
        """The reading that is clearly right, or else the refusal with the readings that work."""
        proposed = self._proposals(options, error)
        if options.system:  # it is for the user to say what a system is, so other columns are at most added to it
            proposed = [w for w in proposed if set(options.system) <= set(w.options.get("system", options.system))]
        obstacles: list[tuple[Way, str]] = []
        for way in [*proposed, *(error.ways if isinstance(error, AmbiguousData) else ())]:
            if way.sure and all(options.given().get(key, value) == value for key, value in way.options.items()):
                try:
                    if found := self._answering(way, options, steps):
                        return found
                except _Circular:
                    pass
                except InputError as further:
                    obstacles += [(way, _cause(further))] if _cause(further) != _cause(error) else []
        return self._refusal(error, proposed, obstacles[:1], options, steps)

    def _answering(self, way: Way, options: ReadOptions, steps: int) -> Settled | None:
        """What a way gives, unless that is nothing to compare, or the very reading that was in doubt."""
        dataset, settled = self._settled(replace(options, **way.options), steps)
        doubted = self._doubted.get(repr(options))
        answered = doubted is None or files_are_runs(settled) or not _same(dataset, doubted)
        return (dataset, settled) if answered and len(dataset.systems) > 1 and dataset.counts.max() > 1 else None

    def _refusal(
        self, error: InputError, proposed: list[Way], obstacles: list[tuple[Way, str]], options: ReadOptions, steps: int
    ) -> InputError:
        """What stops a reading that is clearly right, such as a faulty cell, is the thing to mend, and comes first."""
        asked = error if isinstance(error, AmbiguousData) else AmbiguousData(error.message, (), error.field)
        # The likeliest readings of the paths are tried first, since they decide what the rows are.
        of_paths = [way for way in proposed if "names" in way.options][:3] if len(self._files) > FEW_FILES else []
        everywhere = for_every_file(asked.ways, self._files)
        ways = [*everywhere, *of_paths, *(way for way, _ in obstacles), *asked.ways, *proposed]
        offers, failure = self._carried_out(ways, options, steps, asked.cause)
        if any(map(_compares, offers)):
            offers = [way for way in offers if _compares(way) or any(way.when == own.when for own in asked.ways)]
        if not (offers or asked.ways or obstacles):
            return error
        causes = [cause for _, cause in obstacles if cause not in asked.cause] + [asked.cause]
        if failure and not offers and not obstacles:
            causes.append(failure)
        return type(asked)(" ".join(causes), asked.columns, asked.field, offers)

    def _carried_out(
        self, ways: list[Way], options: ReadOptions, steps: int, cause: str, follow: bool = True
    ) -> tuple[list[Way], str]:
        """The ways that lead to different data, each followed to its end; and what stops the first that does not."""
        found: list[Way] = []
        detours: list[Way] = []  # they first lead back to the same question, so a shorter way is preferred
        failure = ""
        for way in ways:
            tried = replace(options, **way.options)
            if self._tried_enough() and repr(tried) not in self._tried:
                continue
            try:
                dataset, settled = self._settled(tried, steps)
                found.append(Way(way.when, settled.given(), dataset))
            except _Circular:
                pass
            except InputError as error:
                further = error.ways if follow and isinstance(error, AmbiguousData) else ()
                longer = [replace(w, when=f"{way.when}, and {w.when}") for w in further if _agree(way, w)]
                (detours if _cause(error) == cause else found).extend(longer)
                if not longer and not failure and _cause(error) != cause:
                    failure = f"If {way.when}, it still cannot be read. {_cause(error)}"
        offers: list[Way] = []
        for way in found if any(map(_compares, found)) else found + detours:
            if way.gives and way.gives.counts.max() > 1:
                offers += [] if any(old.gives and _same(old.gives, way.gives) for old in offers) else [way]
        offers.sort(key=lambda way: not _compares(way))
        return offers[:_MOST_OFFERS], failure

    def _tried_enough(self, times: int = 1) -> bool:
        """Fewer readings are tried of large files, so that a question does not take minutes."""
        costs = (sum(_FILE_CELLS + (len(t) + _COLUMN_CELLS) * t.width for t in own) for own in self._found.values())
        most = np.clip(_CELLS_TRIED // (max(costs, default=0) + 1), _FEWEST_TRIES, _MOST_TRIES)
        return bool(len(self._tried) > times * most)

    def _tables(self, files: Sequence[DataFile], options: ReadOptions) -> list[Table]:
        key = (tuple(map(id, files)), options.sheet, options.range)
        if key not in self._found:
            if self._frame is None:
                self._found[key] = reading.joined_files(open_tables(files, options, opened=self._opened))
            else:
                self._found[key] = tables_in(typed.from_frame(DataFile("data", b""), self._frame), "", options)
        return self._found[key]

    def _read(self, options: ReadOptions) -> Dataset:
        files, notes = fitting(self._files, options)
        tables = self._tables(files, options)
        (first,) = reading.prepared(tables[:1], options)
        if question := log_doubt(first, options):
            raise question
        dataset = reading.read(tables, options)
        if question := doubt(files, tables, options, dataset) or things_doubt(first, options, dataset):
            self._doubted[repr(options)] = dataset
            raise question
        return replace(dataset, files=len(files), notes=(*notes, *dataset.notes))

    @np.errstate(all="ignore")
    def _proposals(self, options: ReadOptions, error: InputError | None = None) -> list[Way]:
        ways: list[Way] = []
        columns = not isinstance(error, OnlySummaries)
        if len(self._files) > 1 and not options.names:
            with suppress(InputError):
                ways += path_ways(self._files, list(self._each_that_opens(options)))
        if len(self._files) == 1 and not options.range and columns and self._is_worked_sheet(error):
            with suppress(InputError):
                sheets = self._opened.sheets(self._files[0], _GUESS)
                chosen = {name: sheets[name] for name in sheets if words.find(name, options.sheets) is not None}
                # Where a table was found, a range that leaves some of its rows out is for the user to choose.
                ways += [replace(way, sure=way.sure and not self._found) for way in range_ways(chosen or sheets)]
        if columns and not options.within:
            with suppress(InputError):
                tables = self._tables(fitting(self._files, options)[0], options)
                if not options.layout and not options.names and (way := matrix_way(tables)):
                    ways.insert(0, way)
                table = as_one(tables, options) if options.layout in (None, "plain", "steps") else None
                if table is not None and not table.layout and long.lengthen(table) is table:
                    by_key = key_ways(table, options)
                    ways = (
                        [*ways, *by_key] if any(way.sure or "range" in way.options for way in ways) else by_key + ways
                    )
        return ways

    def _is_worked_sheet(self, error: InputError | None) -> bool:
        """A workbook may be, and so may a text file in which the table could not be found."""
        return is_workbook(self._files[0]) or (error is not None and not self._found)

    def _each_that_opens(self, options: ReadOptions) -> Iterator[Table]:
        try:
            yield from self._tables(self._files, options)
        except InputError:
            for file in self._files:
                with suppress(InputError):
                    yield from self._tables([file], options)


def _compares(way: Way) -> bool:
    return way.gives is not None and len(way.gives.systems) > 1


def _agree(first: Way, further: Way) -> bool:
    """Whether a second step keeps to the layout that the first chose."""
    return "layout" not in first.options or first.options["layout"] == further.options.get("layout")


def _cause(error: InputError) -> str:
    return error.cause if isinstance(error, AmbiguousData) else str(error)


def _without_ways(error: InputError) -> InputError:
    return InputError(error.cause, error.field) if isinstance(error, AmbiguousData) else error


def _same(one: Dataset, other: Dataset) -> bool:
    """Whether two readings give the same values in the same systems, whatever they call those."""
    return np.array_equal(one.system, other.system) and np.array_equal(one.values, other.values, equal_nan=True)
