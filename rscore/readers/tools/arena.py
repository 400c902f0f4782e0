"""Arena's text report (.out): a summary for each replication of one system."""

import re
from dataclasses import replace

from rscore.basics.errors import InputError
from rscore.readers.common.table import Table, from_records
from rscore.readers.opening.text import decode

# Each section's values after the name. The first is the result: Average, Average, Count and Value.
_SECTIONS = {"TALLY VARIABLES": 5, "DISCRETE-CHANGE VARIABLES": 5, "COUNTERS": 2, "OUTPUTS": 1}
_VALUE = re.compile(r"[-+]?[\d.,]+(?:E[-+]?\d+)?|--|\(\w+\)|Infinite", re.IGNORECASE)
_REPLICATION = re.compile(r"Summary for Replication +(\d+) +of +\d+")
_END = re.compile(r"Beginning replication \d|Simulation run |ARENA Simulation Results|FREQUENCIES$", re.IGNORECASE)


def recognises(table: Table) -> bool:
    head = table.files[0].content[:8000].replace(b"\0", b"") if table.separator else b""
    return bool(re.search(rb"(?i)ARENA Simulation Results|SIMAN", head) and re.search(rb"Summary for (Repl|\d)", head))


def read(table: Table) -> Table:
    runs: list[dict[str, tuple[str, int]]] = []
    section, summarising = "", False
    for number, line in enumerate(map(str.strip, decode(table.files[0]).split("\n")), start=1):
        if replication := _REPLICATION.search(line):
            runs.append({"replication": (replication[1], number)})
            section, summarising = "", False
        elif line.startswith("Output Summary for"):
            summarising = True
        elif line in _SECTIONS or _END.match(line):
            section = line
        elif runs and section in _SECTIONS and not summarising:
            name, *values = line.rsplit(maxsplit=_SECTIONS[section]) or [""]
            if len(values) == _SECTIONS[section] and all(map(_VALUE.fullmatch, values)):
                name = " ".join(name.split())
                while name in runs[-1]:
                    name = f"{name} ({section.split()[0].lower()})"
                runs[-1][name] = "" if values[0] == "--" else values[0], number
    if not any(len(run) > 1 for run in runs):
        raise InputError(
            f"{table.name} is an Arena report with no statistics for single replications. Each replication's "
            "values are needed: have Arena write the SIMAN Summary Report, and give the whole .out file.",
            "paths",
        )
    table = from_records(table.files[0], runs)
    return replace(table, layout="arena", outputs=table.names[1:])
