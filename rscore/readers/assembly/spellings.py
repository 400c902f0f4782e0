"""One system under several spellings, such as Base and BASE."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rscore.basics.errors import listing
from rscore.readers.assembly.notes import meaning
from rscore.readers.layouts.batch import Batch, all_systems


def unify(batches: Sequence[Batch]) -> tuple[list[Batch], list[str]]:
    """Join the spellings whose replication numbers fill each other's gaps, and say so.

    Numbers are evidence only if each system counts for itself, so run numbers that never repeat join nothing.
    """
    systems, system = all_systems(batches)
    alike: dict[str | float, list[int]] = {}
    for position, name in enumerate(systems):
        alike.setdefault(meaning(name), []).append(position)
    numbered = [batch.replication for batch in batches if batch.replication is not None]
    if len(alike) == len(systems) or len(numbered) < len(batches):
        return list(batches), []
    numbers, sizes = np.concatenate(numbered), np.bincount(system)
    if len(np.unique(numbers)) == len(numbers):
        return list(batches), []

    order = np.argsort(system, kind="stable")
    own = np.split(numbers[order], np.cumsum(sizes)[:-1])
    usual: dict[str, str] = {}
    notes = []
    for group in (group for group in alike.values() if len(group) > 1):
        if len(np.unique(np.concatenate([own[position] for position in group]))) == sizes[group].sum():
            name = systems[max(group, key=sizes.__getitem__)]
            usual |= {systems[position]: name for position in group}
            notes.append(f"{listing([repr(systems[position]) for position in group])} are read as one system.")
    return [_renamed(batch, usual) for batch in batches], notes


def _renamed(batch: Batch, usual: dict[str, str]) -> Batch:
    positions: dict[str, int] = {}
    moved = np.array([positions.setdefault(usual.get(name, name), len(positions)) for name in batch.systems])
    return replace(batch, systems=tuple(positions), system=moved[batch.system])
