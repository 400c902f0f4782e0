"""Any data survives any layout and dialect exactly, and no bytes raise anything but InputError."""

import contextlib
import csv
import io
import json

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from rscore.basics.errors import InputError
from rscore.readers import LAYOUTS, ReadOptions, append_files, read_files, read_frame
from tests.readers.support import PLAIN, SAMPLES, assert_same, column, file, read, workbook

seeded = settings(derandomize=True, deadline=None, database=None)
MEASURES = ("cost", "wait")
NAMES = ["Base", "Extra shift", "NA", "Básico", "a, b", "x;y", 'the "big" one', "=1+1", "<b>x</b>", "$5-$10"]
numbers = st.floats(allow_nan=False, allow_infinity=False)


@st.composite
def experiments(draw):
    """Each system's replications, as rows of measures."""
    names = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=4, unique=True))
    return {name: draw(st.lists(st.tuples(numbers, numbers), min_size=2, max_size=4)) for name in names}


def plain(data):
    rows = [[name, k + 1, *row] for name, rows in data.items() for k, row in enumerate(rows)]
    return {"data": [["system", "replication", *MEASURES], *rows]}


def long(data):
    rows = [[*row[:2], m, value] for row in plain(data)["data"][1:] for m, value in zip(MEASURES, row[2:], strict=True)]
    return {"data": [["Scenario", "Rep", "Metric", "Value"], *rows]}


def steps(data):
    rows = plain(data)["data"][1:]
    return {
        "data": [
            ["system", "run", "step", *MEASURES],
            *([*r[:2], t, *(r[2:] if t else (0, 0))] for t in (0, 1) for r in rows),
        ]
    }


def matrix(data):
    depth = range(max(map(len, data.values())))
    return {
        measure: [
            ["rep", *data],
            *([k + 1, *(rows[k][m] if k < len(rows) else "" for rows in data.values())] for k in depth),
        ]
        for m, measure in enumerate(MEASURES)
    }


def per_system(data):
    return {name: [["rep", *MEASURES], *([k + 1, *row] for k, row in enumerate(rows))] for name, rows in data.items()}


def measure_rows(data):
    return {name: [[m, *values] for m, *values in zip(MEASURES, *rows, strict=True)] for name, rows in data.items()}


@st.composite
def dialects(draw):
    separator, mark = draw(st.sampled_from([",.", "\t.", ";.", ";,"]))
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    ending = draw(st.sampled_from(["\n", "\r\n", "\n\n"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    title = draw(st.sampled_from(["", "Results of the second study\n\n"]))

    def write(rows):
        text = io.StringIO()
        writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending)
        writer.writerows([repr(c).replace(".", mark) if isinstance(c, float) else c for c in row] for row in rows)
        return (title + text.getvalue()).encode(encoding)

    return write


@settings(seeded, max_examples=150)
@given(experiments(), st.sampled_from([plain, long, steps, matrix, per_system, measure_rows]), dialects())
def test_round_trip(data, layout, write):
    if layout in (per_system, measure_rows):
        data = {name.replace("/", ""): rows for name, rows in data.items()}
    dataset = read([file(write(rows), f"{stem}.csv") for stem, rows in layout(data).items()])
    assert dataset.systems == tuple(data)
    for m, measure in enumerate(MEASURES):
        assert column(dataset, measure) == {name: [row[m] for row in rows] for name, rows in data.items()}
    assert_same(read_frame(dataset.to_frame()), read(write(plain(data)["data"])))
    json.dumps(dataset.describe(), allow_nan=False)


@settings(seeded, max_examples=40)
@given(st.lists(st.tuples(st.integers(2, 4), st.integers(0, 3)), min_size=1, max_size=4), st.booleans())
def test_append_equals_one_file(sizes, numbered):
    rows = [(f"S{s}", k + 1, k >= old) for s, (old, new) in enumerate(sizes) for k in range(old + new)]
    frame = pd.DataFrame(rows, columns=["system", "replication", "late"])
    frame["x"] = np.random.default_rng(len(rows)).random(len(rows))
    late = frame.pop("late")
    frame = frame if numbered else frame.drop(columns="replication")
    dataset = read(frame[~late].to_csv())
    if late.any():
        dataset = append_files(dataset, [file(frame[late].to_csv(), "more.csv")])
    assert dataset.describe() == read(frame.to_csv()).describe()
    assert_same(dataset, read_frame(frame))


CELLS = [
    *(
        "system",
        "scenario",
        "rep",
        "run",
        "seed",
        "step",
        "time",
        "measure",
        "value",
        "cost",
        "mean",
        "AgentID",
    ),
    *(
        "[run number]",
        "[step]",
        "[final value]",
        "A",
        "B",
        "",
        "",
        "NA",
        "true",
        "inf",
        "1e308",
        "-1e308",
        '"',
    ),
    *("0", "1", "1", "2", "2", "3", "1.5", "1,234", "5%"),
]
GOOD = [
    PLAIN.encode(),
    b"1.5,2,3\n4,5,6\n",
    b"cost,1,2\nwait,3,4\n",
    read(PLAIN).to_frame().to_parquet(),
    *(path.read_bytes() for path in sorted(SAMPLES.iterdir())),
]
tables = st.integers(1, 5).flatmap(
    lambda width: st.lists(st.lists(st.sampled_from(CELLS), min_size=width, max_size=width), max_size=6)
)


@st.composite
def damaged(draw):
    content = draw(st.sampled_from(GOOD))
    start = draw(st.integers(0, len(content)))
    patch = draw(st.binary(max_size=3) | st.sampled_from(CELLS).map(str.encode))
    return content[:start] + patch + content[start + draw(st.integers(0, 20)) :]


contents = st.binary() | damaged() | tables.map(lambda rows: "\n".join(map(";".join, rows)).encode())


@settings(seeded, max_examples=400)
@given(st.lists(contents, min_size=1, max_size=2), st.sampled_from([None] * 6 + list(LAYOUTS)))
def test_any_bytes_raise_only_input_errors(given_contents, layout):
    given_files = [file(content, f"f{k}.csv") for k, content in enumerate(given_contents)]
    with contextlib.suppress(InputError):
        dataset = read_files(given_files[:1], ReadOptions(layout=layout))
        assert dataset.counts.min() > 0
        json.dumps(dataset.describe(), allow_nan=False)
        append_files(dataset, [file(given_contents[-1], "f0.csv")])
    with contextlib.suppress(InputError):
        read_files(given_files, ReadOptions(layout=layout))


def test_a_truncated_workbook_raises_only_input_errors():
    content = workbook(results=[["system", "x"], ["A", 1], ["A", 2]])
    for start in range(0, len(content), 199):
        with contextlib.suppress(InputError):
            read(content[:start] + content[start + 7 :])


def test_damaged_parquet_metadata_raises_only_input_errors():
    content = read(PLAIN).to_frame().to_parquet()
    footer = len(content) - 8 - int.from_bytes(content[-8:-4], "little")
    for position in range(footer, footer + 150):
        with contextlib.suppress(InputError):
            read(content[:position] + b"\0" + content[position + 1 :])
