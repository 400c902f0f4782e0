"""OMNeT++'s CSV export (CSV-R): a row per result or attribute. Iteration variables make the system."""

from collections import Counter
from dataclasses import replace

import numpy as np

from rscore.basics.errors import InputError, counted, listing
from rscore.readers.common.table import Table, from_records, label
from rscore.readers.common.words import fold

_COLUMNS = ("run", "type", "module", "name", "attrname", "attrvalue")
_ATTRIBUTES = {"configname": "config", "repetition": "repetition"}
_SKIPPED = ("vector", "histogram", "statistic")


def recognises(table: Table) -> bool:
    return _header(table) is not None


def _header(table: Table) -> tuple[list[str], int] | None:
    """The column names and the first row below them. The shell may have printed some lines before."""
    for start, cells in enumerate([table.names, *table.cells[:10, :30]]):
        if set(names := [fold(label(cell)) for cell in cells]).issuperset(_COLUMNS):
            return names, start
    return None


def read(table: Table) -> Table:
    names, start = _header(table) or ([], 0)
    body = table.rows(slice(start, None))
    columns = [names.index(name) for name in (*_COLUMNS, "value") if name in names]
    kinds = Counter(body.cells[:, columns[1]])
    if "value" not in names or not kinds["scalar"]:
        raise InputError(
            f"{table.name} is an OMNeT++ export with no scalars, and only they give one value for each run. "
            "Record some, such as with `result-recording-modes = +mean`, and export the .sca files.",
            "paths",
        )
    settings: dict[str, dict[str, tuple[str, int]]] = {}
    scalars: dict[str, dict[tuple[str, str], tuple[str, int]]] = {}
    infinite = np.isinf(body.values[:, columns[-1]])
    for row in np.flatnonzero(np.isin(body.cells[:, columns[1]].astype(str), ("runattr", "itervar", "scalar"))):
        run, kind, module, name, key, text, value = map(label, body.cells[row, columns])
        own, line = settings.setdefault(run, {}), body.lines[row, 0]
        if kind == "scalar" and module != "_runattrs_":
            scalars.setdefault(run, {})[module, name] = "" if infinite[row] else value, line
        elif kind == "itervar" or key in _ATTRIBUTES:
            own[_ATTRIBUTES.get(key, key)] = text.strip('"'), line

    # A scalar goes by its own name, unless several modules record it.
    recorded = dict.fromkeys(key for run in scalars.values() for key in run)
    parameters = dict.fromkeys(key for run in settings.values() for key in run)
    uses = Counter([*(name for _, name in recorded), *parameters])
    measures = {(module, name): name if uses[name] == 1 else f"{module}.{name}" for module, name in recorded}
    runs = [own | {measures[key]: cell for key, cell in scalars.get(run, {}).items()} for run, own in settings.items()]
    table = from_records(table.files[0], runs, [*parameters, *measures.values()])
    if skipped := [counted(kinds[kind], kind) for kind in _SKIPPED if kinds[kind]]:
        table = table.noting(f"only scalars are read, and not its {listing(skipped)}.")
    if infinite.any():
        table = table.noting("infinite scalars are read as empty cells.")
    variables = tuple(name for name in parameters if name not in _ATTRIBUTES.values())
    outputs = tuple(measures.values())
    return replace(table, layout="omnet", parameters=("config", *variables), keyed=variables, outputs=outputs)
