"""NumPy's files are read without running anything in them."""

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rscore import InputError
from rscore.readers import AmbiguousData
from tests.readers.support import column, file, read

WAITS = np.random.default_rng(1).gamma(4, size=(3, 8))


def saved(*array, **arrays):
    content = io.BytesIO()
    (np.savez_compressed if arrays else np.save)(content, *array, **arrays)
    return content.getvalue()


def test_a_vector_for_each_system_and_measure():
    given = [
        file(saved(values), f"beds_{beds}/{measure}.npy")
        for beds, waits in zip((4, 6, 8), WAITS, strict=True)
        for measure, values in (("wait", waits), ("blocked", waits / 100))
    ]
    dataset = read(given)
    assert list(column(dataset, "wait").values()) == WAITS.tolist()
    assert list(column(dataset, "blocked").values()) == (WAITS / 100).tolist()


def test_vectors_of_one_length_in_an_archive_are_columns():
    content = saved(system=np.repeat(["a", "b", "c"], 8), wait=WAITS.ravel(), horizon=np.array(100))
    assert column(read([file(content, "runs.npz")]), "wait") == dict(zip("abc", WAITS.tolist(), strict=True))


def test_the_fields_of_records_are_columns():
    records = np.rec.fromarrays([np.repeat(["a", "b", "c"], 8), WAITS.ravel()], names="system,wait")
    assert column(read([file(saved(records), "runs.npy")]), "wait")["c"] == WAITS[2].tolist()


def test_a_matrix_is_offered_both_ways():
    with pytest.raises(AmbiguousData, match="which way") as asked:
        read([file(saved(WAITS), "wait.npy")])
    by_rows, by_columns = (list(column(way.gives, "wait").values()) for way in asked.value.ways[:2])
    assert (by_rows, by_columns) == (WAITS.tolist(), WAITS.T.tolist())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (saved(np.array([{"wait": 1}])), "Python objects"),
        (saved(np.zeros((2, 3, 4))), "3 dimensions"),
        (saved(WAITS)[:-20], "damaged"),
        (saved(WAITS).replace(b"(3, 8), }         ", b"(99999, 99999), } "), "cells"),
    ],
    ids=["objects", "three dimensions", "cut short", "too large"],
)
def test_what_is_no_table_is_refused_by_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read([file(content, "wait.npy")])


@given(st.sampled_from([saved(WAITS), saved(a=WAITS[0], b=WAITS[1])]), st.integers(0, 400), st.binary(max_size=3))
def test_a_damaged_file_is_read_or_refused(content, place, damage):
    try:
        dataset = read([file(content[:place] + damage + content[place + len(damage) :], "wait.npz")], layout="matrix")
    except InputError:
        return
    assert not np.isinf(dataset.values).any()
