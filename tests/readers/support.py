"""Small ways to make files and compare datasets."""

import io
from pathlib import Path

import numpy as np
import openpyxl

from rscore.readers import DataFile, ReadOptions, read_files

SAMPLES = Path(__file__).parent / "layouts"
PLAIN = "system,replication,cost,wait\nA,1,101.5,0.25\nA,2,99.75,0.5\nB,1,112.5,0.125\nB,2,110.25,0.75\n"


def file(content, name="data.csv"):
    return DataFile(name, content.encode() if isinstance(content, str) else content)


def files(**contents):
    return [file(content, f"{stem.replace('_', '-')}.csv") for stem, content in contents.items()]


def read(content, **options):
    return read_files(content if isinstance(content, list) else [file(content)], ReadOptions(**options))


def sample(pattern):
    return [DataFile.from_path(path) for path in sorted(SAMPLES.glob(pattern))]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def column(dataset, measure):
    """Each system's values of one measure."""
    values = dataset.values[:, dataset.measures.index(measure)]
    return {name: values[dataset.system == k].tolist() for k, name in enumerate(dataset.systems)}


def noted(dataset, text):
    return any(text in note for note in dataset.notes)


def assert_same(actual, expected):
    assert actual.systems == expected.systems
    assert actual.measures == expected.measures
    assert actual.factors == expected.factors
    np.testing.assert_array_equal(actual.system, expected.system)
    np.testing.assert_array_equal(actual.replication, expected.replication)
    np.testing.assert_array_equal(actual.values, expected.values)


def trouble(pattern):
    return [DataFile.from_path(path) for path in sorted(SAMPLES.with_name("troubles").glob(pattern))]
