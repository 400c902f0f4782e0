"""What one column holds: words, results, or the names of things or of measures."""

import re

import numpy as np

from rscore.readers.common import words
from rscore.readers.common.codes import levels, whole
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table

MANY = 10  # a column that counts this far within every run is more likely a patient's number than a setting
_ADDRESS = re.compile(r"\d{1,3}(?:\.\d{1,3}){3}")  # of a node in a network
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[ T_]\d\d.*")


def is_text(table: Table, column: int) -> bool:
    """Whether a column holds words, rather than numbers with some faulty cells."""
    kinds = table.kinds[:, column]
    return int(np.count_nonzero(kinds == Kind.TEXT)) > 4 * int(np.count_nonzero(kinds >= Kind.NUMBER))


def holds_results(table: Table, column: int) -> bool:
    """Whether a column of a log has numbers that are more than names or row numbers."""
    name = table.names[column]
    if is_text(table, column) or (table.kinds[:, column] < Kind.NUMBER).all():
        return False
    return name in table.outputs or not (
        (name in words.INDEX and table.width > 2 and whole(table.values[:, column]).all())
        or name in words.AGENT
        or names_things(table, column)
    )


def names_things(table: Table, column: int) -> bool:
    """Whether a column numbers or names things such as patients, by its heading or by labels such as Truck7."""
    name = table.names[column]
    if words.says_counter(name) or name in words.SYSTEM:
        return False
    own_id = name.lower() == "id" and "replication" in table.from_path  # with no such run, it may number the runs
    if is_text(table, column):
        label = re.fullmatch(r"(\D+?)[ _#.-]*\d+", first := str(table.cells[0, column]))
        in_a_run = "replication" in table.from_path and name not in table.from_path and not words.name_systems([first])
        many = label and in_a_run and label[1] not in words.A_MEASURE and levels(table.codes([column])) >= MANY
        numbered = bool(label and (label[1] in words.THING or many))
        return words.says_thing(name) or own_id or numbered or bool(_ADDRESS.fullmatch(first))
    return (words.says_thing(name) or own_id) and bool(whole(table.values[:, column]).all())


def follows_things(table: Table, column: int) -> bool:
    """Whether a column such as CarID numbers the things in a run. A few values under "order" may be a setting."""
    name = table.names[column]
    if name not in words.THING or name in table.from_path or not names_things(table, column):
        return False
    return len(words.parts(name)) > 1 or levels(table.codes([column])) >= MANY


def may_name_measures(table: Table, column: int) -> bool:
    """By its heading, by names for values of very unlike sizes, or as the first of two columns in a run's own file."""
    if _names_statistics(table, column):
        return True
    if not is_text(table, column):
        return False
    pairs = "replication" in table.from_path and len(table.from_path) > 1 and table.width == len(table.from_path) + 2
    if words.says_measure(table.names[column]) or (pairs and column == 0):
        return True
    codes, names = table.labels(column)
    results = [c for c in range(table.width) if not may_identify(table, c) and holds_results(table, c)]
    if len(results) != 1 or table.names[column] in words.SYSTEM or words.share(names, words.A_MEASURE) < 1 / 3:
        return False
    sizes = np.bincount(codes, np.abs(np.nan_to_num(table.values[:, results[0]]))) / np.bincount(codes)
    return bool(sizes.max() > 100 * sizes.min())


def _names_statistics(table: Table, column: int) -> bool:
    """Such as mean, n and 90%."""
    if table.names[column] in words.SYSTEM or not (table.kinds[:100, column] == Kind.TEXT).any():
        return False
    names = table.labels(column)[1]
    return len(names) > 2 and all(n in words.STATISTIC or n in words.COUNT or re.fullmatch(r"\d+%", n) for n in names)


def may_identify(table: Table, column: int) -> bool:
    """Not if it has gaps, nor if it has fractions that never come again. A clock may."""
    if not table.kinds[:, column].all():
        return False
    values = table.values[:, column]
    if says_when_written(table, column):
        return False
    if is_text(table, column) or table.names[column] in words.CLOCK or whole(values[:1000]).all():
        return True
    return len(np.unique(values[:: len(values) // 20_000 + 1])) <= min(len(values), 20_000) / 2


def says_when_written(table: Table, column: int) -> bool:
    """Dates that never go back are the computer's. A simulated clock would start again with each run."""
    if not _MOMENT.fullmatch(str(table.cells[0, column])) or table.names[column] in table.from_path:
        return False
    return bool((np.diff(table.codes([column])) >= 0).all()) and len(table.files) == 1
