"""The roles that the user gave, where they change the table itself."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rscore.basics.errors import InputError, unknown
from rscore.readers.common import words
from rscore.readers.common.inputs import ReadOptions
from rscore.readers.common.table import Table


def require_known(tables: Sequence[Table], options: ReadOptions) -> None:
    """What is to be ignored must be there, as a column or as the name of a row. A column has one role."""
    names = [name for table in tables for name in with_given_roles(table, replace(options, ignore=())).names]
    for name in options.ignore:
        if words.find(name, list(dict.fromkeys(names))) is None and not any((t.cells == name).any() for t in tables):
            raise InputError(f"{tables[0].name}: {unknown('column', name, names)}", "ignore")
    roles: dict[str, str] = {}
    for key, name in options.columns():
        # A factor may also name the system or be a measure, as a fixed cost is.
        earlier = roles.setdefault(name.strip(), key)
        if earlier != key and not (key == "factors" and earlier in ("system", "measures")):
            raise InputError(f"'{name}' is given under both {earlier} and {key}. Keep one.", key)


def with_given_roles(table: Table, options: ReadOptions) -> Table:
    """Without the ignored columns. Columns with no header go by their numbers, and "file" and "sheet" are columns."""
    if not table.names and any(name in words.UNNAMED for _, name in options.columns()):
        table = replace(table, names=tuple(f"column {column + 1}" for column in table.origin.columns))
    file = table.files[0]
    for name, value in (("sheet", file.stem), ("file", file.whole.stem)):
        if table.names and words.find(name, options.system) is not None and words.find(name, table.names) is None:
            table = table.with_columns([name], np.full((len(table), 1), value, dtype=object))
    return without_ignored(table, options)


def without_ignored(table: Table, options: ReadOptions) -> Table:
    ignored = {words.find(name, table.names) for name in options.ignore}
    if not (names := [name for column, name in enumerate(table.names) if column in ignored]):
        return table
    rest = table.columns([column for column in range(table.width) if column not in ignored]).without_blank_rows()
    if not len(rest):
        raise InputError(f"{table.name}: with those columns ignored, nothing is left.", "ignore")
    return replace(rest, roles={**table.roles, **dict.fromkeys(names, "ignored")})
