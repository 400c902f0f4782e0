"""Leave out the runs that ended early, and keep a record of them."""

from dataclasses import replace

import numpy as np

from rscore.basics.errors import counted, listing
from rscore.readers.assembly.notes import data_notes
from rscore.readers.common.dataset import Dataset

_NOTE = "Left out as asked, since they end before step "


def leave_out_short_runs(data: Dataset) -> Dataset:
    """A system whose runs are all short stays, with no replications."""
    if not data.short.any():
        return data
    stale, data = set(data_notes(data)), with_places_held(data)
    assert data.ends is not None
    short = data.short
    sizes = np.bincount(data.system[short], minlength=len(data.systems))
    whose = [f"{counted(size, 'run')} of system {name}" for name, size in zip(data.systems, sizes, strict=True) if size]
    notes = [note for note in data.notes if note not in stale and not note.startswith(_NOTE)]
    notes.append(f"{_NOTE}{data.usual_end:g}: {listing(whose)}.")
    data = replace(
        data,
        system=data.system[~short],
        replication=data.replication[~short],
        values=data.values[~short],
        ends=data.ends[~short],
        appended=None if data.appended is None else data.appended[~short],
        left_out=np.column_stack([data.system[short], data.replication[short]]),
    )
    return replace(data, notes=(*notes, *data_notes(data)))


def with_places_held(data: Dataset) -> Dataset:
    """An empty row, shorter than any run, for each one left out: no further run may take its number."""
    if data.left_out is None or data.ends is None:
        return data
    system, replication = np.vstack([np.column_stack([data.system, data.replication]), data.left_out]).T
    order, held = np.lexsort((replication, system)), len(data.left_out)
    return replace(
        data,
        system=system[order],
        replication=replication[order],
        values=np.vstack([data.values, np.full((held, len(data.measures)), np.nan)])[order],
        ends=np.append(data.ends, np.full(held, -np.inf))[order],
        appended=None if data.appended is None else np.append(data.appended, np.zeros(held, bool))[order],
        left_out=None,
    )
