"""Recorded replications in one shape, whatever layout they came in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rscore.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Dataset:
    """One row per replication, sorted by system and then by replication number.

    Attributes:
        systems: the systems' names, in the order first met.
        measures: the measures' names.
        system: each row's position in `systems`.
        replication: each row's replication number: the file's own, or counted from 1 if it has none.
        values: rows by measures. An empty cell is NaN; nothing is infinite.
        numbered: whether `replication` holds the files' own numbers.
        factors: for each factor, one value per system.
        roles: what each column of the files was taken for: "system", "replication", "step",
            "factor", "measure" or "ignored". Empty for layouts without named columns.
        layout: the layout that the files were read in.
        notes: what the user should know about how they were read.
    """

    systems: tuple[str, ...]
    measures: tuple[str, ...]
    system: Ints
    replication: Ints
    values: Floats
    numbered: bool = False
    factors: Mapping[str, tuple[str | float, ...]] = field(default_factory=dict)
    roles: Mapping[str, str] = field(default_factory=dict)
    layout: str = "plain"
    notes: tuple[str, ...] = ()
