"""Models with known means that the product has no need of: skewed noise, and recorded data drawn again."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from scipy import special

import rscore
from rscore.basics import streams
from rscore.basics.arrays import Floats, Ints
from rscore.sources import Model

NOISES = ("normal", "exponential", "lognormal")


@dataclass(frozen=True)
class Skewed(rscore.NormalSource):
    """Noise of mean 0 and variance 1 about the given means, with its long tail on one `side`."""

    noise: str = "exponential"
    side: int = 1
    spread: float = 1  # of a lognormal's logarithm

    def simulate(self, systems: Ints, keys: streams.Keys) -> Floats:
        uniforms = self._uniforms(keys)
        noise = -np.log(uniforms) - 1 if self.noise == "exponential" else special.ndtri(uniforms)
        if self.noise == "lognormal":
            noise = np.expm1(self.spread * noise - self.spread**2 / 2) / math.sqrt(math.expm1(self.spread**2))
        return self.true_means()[systems].T + self.side * noise


@dataclass(frozen=True, eq=False)
class Redrawn(Model):
    """Each replication is one of the recorded ones at random. `values` is measures by systems by replications."""

    kind: ClassVar[str] = "redrawn"

    names: tuple[str, ...]
    measures: tuple[str, ...]
    values: Floats

    @property
    def system_names(self) -> tuple[str, ...]:
        return self.names

    @property
    def measure_names(self) -> tuple[str, ...]:
        return self.measures

    def simulate(self, systems: Ints, keys: streams.Keys) -> Floats:
        drawn = streams.uniform(keys, np.zeros(1, dtype=int)) * self.values.shape[2]
        return self.values[:, systems, drawn.astype(int)]

    def true_means(self) -> Floats:
        return self.values.mean(axis=2).T

    def to_table(self) -> dict[str, Any]:
        return {}


def ward(folder: Path, procedure: str = "guided", first: int | None = None) -> rscore.Study:
    """The hospital ward study of BootComp, on all its data or on its `first` complete replications."""
    source = rscore.RecordedSource.from_files(
        [folder / f"bootcomp-{name}.csv" for name in ("wait", "util", "transfers")]
    )
    wait, utilisation, transfers = source.measure_names
    if first:
        frame = source.dataset.to_frame()
        whole = np.setdiff1d(frame["replication"], frame["replication"][frame.isna().any(axis=1)])[:first]
        frame = frame[frame["replication"].isin(whole)]
        source = rscore.RecordedSource.from_frame(frame, system="system", replication="replication")
    return rscore.Study(
        procedure=procedure,
        source=source,
        objective=rscore.Objective(wait, goal="min", indifference=0.1),
        constraints=[
            rscore.Constraint(utilisation, at_least=[85, 80, 75], tolerance=1),
            rscore.Constraint(transfers, at_most=[25, 50, 100], tolerance=5),
        ],
    )


def redrawn(study: rscore.Study) -> rscore.Study:
    assert study.records is not None
    data = study.records.data
    values = data.values.T.reshape(len(data.measures), len(data.systems), -1)
    return replace(study, source=Redrawn(data.systems, data.measures, values))
