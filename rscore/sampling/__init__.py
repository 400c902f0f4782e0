"""Getting replications to a procedure: in blocks, within the budget, and never twice if they are dear."""

import threading

from rscore.basics.errors import InputError
from rscore.question.study import Study
from rscore.sampling.feed import ModelFeed
from rscore.sampling.live import LiveFeed
from rscore.sampling.simulation import Simulation
from rscore.sampling.store import Store
from rscore.sampling.supply import RecordedSupply, SimulatedSupply, Supply
from rscore.sources import LiveSource, Model, RecordedSource


def open_supply(
    study: Study, store: Store, simulation: Simulation | None = None, cancel: threading.Event | None = None
) -> Supply:
    """With `cancel` already set, the user's simulator is never loaded: what the store lacks raises `Halt`."""
    source = study.source
    if isinstance(source, RecordedSource):
        return RecordedSupply(study)
    if isinstance(source, LiveSource):
        return SimulatedSupply(study, LiveFeed(study, simulation or Simulation(source, store, cancel=cancel)))
    if isinstance(source, Model):
        return SimulatedSupply(study, ModelFeed(study, store, source))
    raise InputError(f"rscore cannot sample a {type(source).__name__}.", "source")
