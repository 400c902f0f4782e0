"""Where replications come from: a built-in model, recorded data or the user's own model."""

from rscore.sources.base import Model, Source
from rscore.sources.command import CommandSource
from rscore.sources.inventory import InventorySource
from rscore.sources.live import LiveSource
from rscore.sources.python import PythonSource
from rscore.sources.recorded import RecordedSource
from rscore.sources.synthetic import BernoulliSource, NormalSource

__all__ = [
    "BernoulliSource",
    "CommandSource",
    "InventorySource",
    "LiveSource",
    "Model",
    "NormalSource",
    "PythonSource",
    "RecordedSource",
    "Source",
]
