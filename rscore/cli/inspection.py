"""`rscore inspect`: read files as the flags say, and show what was found."""

from argparse import Namespace

from rscore.basics.errors import counted
from rscore.cli.printing import paragraphs, table_text
from rscore.readers import LAYOUTS
from rscore.readers.common.dataset import Dataset
from rscore.runs import tables
from rscore.sources import RecordedSource


def read(options: Namespace) -> Dataset:
    keys = {key: getattr(options, key) for key in ("system", "replication", "layout", "sheet", "short_runs")}
    return RecordedSource.from_files(options.files, measures=options.measure, **keys).dataset


def dataset_text(dataset: Dataset) -> str:
    lines = [f"Layout '{dataset.layout}': {LAYOUTS[dataset.layout]}"]
    lines.append(f"{counted(len(dataset.systems), 'system')} and {counted(len(dataset.measures), 'measure')}.")
    for role in dict.fromkeys(dataset.roles.values()):
        lines.append(f"{role.capitalize()}: {', '.join(c for c, taken in dataset.roles.items() if taken == role)}")
    notes = paragraphs(*(f"Note: {note}" for note in dataset.notes))
    return "\n\n".join(filter(None, [paragraphs(*lines), table_text(tables.recorded(dataset)), notes]))
