"""Getting replications to a procedure: in blocks, within the budget, and never twice if they are dear."""

import threading

from rscore.basics.errors import InputError
from rscore.question.study import Study
from rscore.sampling.live import PythonSupply
from rscore.sampling.store import Store
from rscore.sampling.supply import ModelSupply, RecordedSupply, Supply
from rscore.sampling.workers import Workers
from rscore.sources import Model, PythonSource, RecordedSource


def open_supply(
    study: Study, store: Store, workers: Workers | None = None, cancel: threading.Event | None = None
) -> Supply:
    source = study.source
    if isinstance(source, RecordedSource):
        return RecordedSupply(study, source)
    if isinstance(source, PythonSource):
        return PythonSupply(study, store, source, workers or Workers(), cancel or threading.Event())
    if isinstance(source, Model):
        return ModelSupply(study, store, source)
    raise InputError(f"rscore cannot sample a {type(source).__name__}.", "source")
