"""Getting replications to a procedure: in blocks, within the budget, and never twice if they are dear."""

import threading

from rscore.basics.errors import InputError
from rscore.question.study import Study
from rscore.sampling.feed import ModelFeed
from rscore.sampling.live import LiveFeed
from rscore.sampling.store import Store
from rscore.sampling.supply import RecordedSupply, SimulatedSupply, Supply
from rscore.sampling.workers import Workers
from rscore.sources import Model, PythonSource, RecordedSource


def open_supply(
    study: Study, store: Store, workers: Workers | None = None, cancel: threading.Event | None = None
) -> Supply:
    source = study.source
    if isinstance(source, RecordedSource):
        return RecordedSupply(study, source)
    if isinstance(source, PythonSource):
        return SimulatedSupply(study, LiveFeed(study, store, source, workers or Workers(), cancel or threading.Event()))
    if isinstance(source, Model):
        return SimulatedSupply(study, ModelFeed(study, store, source))
    raise InputError(f"rscore cannot sample a {type(source).__name__}.", "source")
