"""Where replications come from: a built-in model, recorded data or the user's function."""

from rscore.sources.base import Model, Source
from rscore.sources.inventory import InventorySource
from rscore.sources.python import PythonSource
from rscore.sources.recorded import RecordedSource
from rscore.sources.synthetic import BernoulliSource, NormalSource

__all__ = ["BernoulliSource", "InventorySource", "Model", "NormalSource", "PythonSource", "RecordedSource", "Source"]
