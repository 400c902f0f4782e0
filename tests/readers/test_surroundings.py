"""Whatever people write around a table, the result is the clean one or a refusal, and never another."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rscore.basics.errors import InputError
from tests.readers.support import assert_same, beside, column, noted, read, text, workbook


def half_width(values):
    return stats.t.ppf(0.975, len(values) - 1) * stats.sem(values, axis=0)


STATISTICS = {
    ("Sum", "Total", "Soma", "Yhteensä"): lambda values: values.sum(axis=0),
    ("Mean", "AVERAGE:", "Média", "Keskiarvo"): lambda values: values.mean(axis=0),
    ("Std. dev.", "s", "Hajonta"): lambda values: values.std(axis=0, ddof=1),
    ("margin of error", "+/-"): half_width,
    ("95% upper limit", "Yläraja"): lambda values: values.mean(axis=0) + half_width(values),
}
TITLES = [["Harbour study"], ["Results", 2030], ["Seed", 42], ["Run length", 480, "minutes"], ["By", "night shift"], []]
REMARKS = [["Prepared for the board"], ["Note: times in minutes"], ["Target", 40], ["alpha", 0.05], []]
SIDE_NOTES = [
    [["check this"]],
    [["Summary"], ["Mean"], [41.5], ["Spread"], [2.25]],
    [["Mean", 41.5], ["SD", 2.25], ["n", 8]],
    [["Parameter", "Value"], ["Servers", 3], ["Arrival rate", 0.8], ["Hours", 8]],
    [["Mean", "Lower", "Upper"], [41.5, 40.25, 42.75]],
]


@st.composite
def tables(draw):
    """A header, the rows, how many columns come before the values, the layout, and the values alone."""
    shape = draw(st.sampled_from(["systems", "numbered systems", "numbered", "bare", "matrix", "numbered matrix"]))
    size, width = draw(st.integers(5, 14)), draw(st.integers(1 + ("matrix" in shape), 3))
    systems = ["Base", "Extra shift"] if "systems" in shape else [None]
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    values = rng.normal(40, 4, (size * len(systems), width)).round(draw(st.integers(2, 3)))
    keys = [[name] * bool(name) + [r + 1] * ("numbered" in shape) for name in systems for r in range(size)]
    names = ["North", "South", "East"] if "matrix" in shape else ["cost", "wait", "stock"]
    header = ["system"] * ("systems" in shape) + ["run"] * ("numbered" in shape) + names[:width]
    rows = [[*key, *row] for key, row in zip(keys, values.tolist(), strict=True)]
    return header, rows, len(keys[0]), "matrix" if "matrix" in shape else "plain", values


@st.composite
def surrounded(draw):
    header, rows, keys, layout, values = draw(tables())
    place, margin = draw(st.sampled_from(["left", "right", "none"])), draw(st.integers(0, 2))
    margin += place == "left" and not keys
    body = [[None] * margin + row for row in [header, *rows]] + [[]] * draw(st.integers(0, 1))
    # A table's summary starts with its sum or its mean.
    chosen = [draw(st.sampled_from(list(STATISTICS)[:2])), *draw(st.lists(st.sampled_from(list(STATISTICS))))]
    for labels in dict.fromkeys(chosen) if draw(st.booleans()) else ():
        row, name = (
            [None] * (margin + keys) + STATISTICS[labels](values).round(4).tolist(),
            draw(st.sampled_from(labels)),
        )
        if place == "left":
            row[margin + draw(st.integers(0, keys - 1) if keys else st.just(-1))] = name
        body.append(row + [name] * (place == "right"))
    if draw(st.booleans()):
        note, gap = draw(st.sampled_from(SIDE_NOTES)), draw(st.integers(0, 2))
        # Words right beside the header, and nothing below them, are the heading of an empty column.
        body = beside(body, note, max(map(len, body)) + gap, draw(st.integers(int(not gap and len(note) == 1), 3)))
    above, below = (draw(st.lists(st.sampled_from(each), max_size=3, unique_by=str)) for each in (TITLES, REMARKS))
    indent = [None] * draw(st.sampled_from([0, margin]))
    sheet = [*(indent + row for row in above), *body, *[[]] * bool(below), *(indent + row for row in below)]
    return [header, *rows], sheet, layout


@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(surrounded(), st.sampled_from([text, text, lambda rows: workbook(sheet=rows)]), st.booleans())
def test_the_clean_result_or_a_refusal(example, write, padded):
    clean, messy, layout = example
    width = max(map(len, messy)) * padded
    with suppress(InputError):
        dataset = read(write([row + [None] * (width - len(row)) for row in messy]), layout=layout)
        assert_same(dataset, read(text(clean), layout=layout))


VALUES = np.random.default_rng(3).normal(40, 3, (16, 2)).round(2)
A, B = VALUES[:8], VALUES[8:]
HEAD = ["Run", "Cost", "Wait"]
TABLE = [HEAD, *([r + 1, *row] for r, row in enumerate(A.tolist()))]
PARAMETERS = [["Arrival rate", 5], ["Servers", 3]]


def mean(values):
    return values.mean(axis=0).round(4).tolist()


@pytest.mark.parametrize(
    "rows",
    [
        beside([], [["Bank"], *PARAMETERS, [], *TABLE, [], ["Average", *mean(A)], ["t", 2.4], ["Made by us"]], 1),
        beside(PARAMETERS, TABLE, 3),
        beside(TABLE, [["Mean", 42.1], ["SD", 1.2]], 3, down=1),
        beside(TABLE, [["Mean", "SD"], [42.1, 1.2]], 3),
        [["servers", "rate"], [3, 5.5], [], *TABLE],
        [HEAD, ["(#)", "per day", "per customer"], ["Mean", *mean(A)], *TABLE[1:]],
        [*TABLE, [None, *mean(A)], [None, *(A.mean(axis=0) - half_width(A)).round(3)]],
        [*TABLE, [9, *mean(A), "mean"]],
        [*TABLE, ["Keskiarvo", *mean(A)], ["95% CI", "[39, 41]", "38 - 42"]],
        [HEAD, *([f"Run {r}", *row] for r, *row in TABLE[1:]), ["CI95", 1, 2]],
        [HEAD[1:], *A.tolist(), A.sum(axis=0).round(2).tolist(), mean(A)],
    ],
)
def test_read_unaided(rows):
    assert column(read(workbook(sheet=rows), layout="plain"), "Wait") == {"data": A[:, 1].tolist()}


@pytest.mark.parametrize("label", [None, "Average", "{} Average", "{}"])
def test_each_systems_own_summary(label):
    rows = [["system", "cost", "wait"]]
    for name, values in (("Old", A), ("New", B)):
        rows += [*([name, *row] for row in values.tolist()), [label and label.format(name), *mean(values)]]
    assert column(read(text(rows)), "cost") == {"Old": A[:, 0].tolist(), "New": B[:, 0].tolist()}


@pytest.mark.parametrize(("name", "derived"), [("Mean", A.mean(axis=1)), ("Gain", A[:, 1] - A[:, 0])])
def test_a_column_worked_out_from_the_systems_is_no_system(name, derived):
    dataset = read(text([["A", "B", name], *np.column_stack([A, derived.round(3)]).tolist()]), layout="matrix")
    assert dataset.systems == ("A", "B") and noted(dataset, f"'{name}' is no system")


@pytest.mark.parametrize(
    ("content", "layout", "counts"),
    [
        (",x,cost\n0,1.5,1\n1,,\n2,,\n3,,\n4,9.5,0\n", "plain", [5]),
        ("rep,x,total\n1,,\n2,5.5,5\n3,,\n4,6.5,7\n5,,\n", "plain", [5]),
        ("wait,5.5,,,,5,6\ncost,3.5,,,,3,4\n", "measure-rows", [6]),
        ("system,x\nA,2\nA,3\nB,\n", None, [2, 1]),
        ("A,B\n5,1\n6,3\n4,2\n7,2\n5,4\n,\n6,1\n", None, [6, 6]),
    ],
)
def test_failed_runs_are_no_notes(content, layout, counts):
    dataset = read(content, layout=layout)
    assert dataset.counts.tolist() == counts and not noted(dataset, "left out")


def test_clean_rows_are_seldom_doubted():
    """The hardest case: no numbers, no names, few columns and few digits."""
    rng, doubted = np.random.default_rng(1), 0
    for _ in range(300):
        shape = rng.integers(4, 30), rng.integers(1, 4)
        kinds = [rng.normal(40, 3, shape).round(2), rng.poisson(3, shape), rng.random(shape) < 0.1]
        values = kinds[rng.integers(3)].astype(float)
        try:
            doubted += len(read(text(values.tolist()), layout="matrix").values) != values.size
        except InputError:
            doubted += 1
    assert doubted < 3
