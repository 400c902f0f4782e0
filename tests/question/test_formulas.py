"""The parser, and the arithmetic that it leads to."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rscore import InputError
from rscore.question.arithmetic import Scope
from rscore.question.formulas import parse, written

VALUES = {"a": np.array([2.0, -1.0, 0.0]), "b": np.array([3.0, 0.5, 0.0])}


def value(text, values=VALUES):
    return np.broadcast_to(Scope(values).work_out(parse(text)), 3).tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * a - b / 2", [3.5, -1.25, 1]),
        ("-a ** 2", [-4, -1, 0]),
        ("2 ^ -1 * 8 / 2 / 2", [1, 1, 1]),
        ("105% * 100", [105] * 3),
        ("0 <= a < b", [1, 0, 0]),
        ("a ≥ 0 AND not b = 0", [1, 0, 0]),
        ("(a > 0) + (b > 0) + (a or b)", [3, 2, 0]),
        ("max(a, b, 1) - min(a, b) + abs(a)", [3, 3, 1]),
        ("a != 0 and b / a > 1", [1, 0, 0]),
        ("a == 0 or b / a > 1", [1, 0, 1]),
    ],
)
def test_values(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize("text", ["b / a", "b / a > 1", "min(1 / a, 2)", "not 1 / a", "1 ^ (1 / a)", "1 / (1 / a)"])
def test_a_division_by_zero_is_never_hidden(text):
    assert np.isnan(value(text)).tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a.real", "'.real' has no meaning"),
        ("a[0]", r"'\[' has no meaning"),
        ("__import__('os')", "Unknown function '__import__'"),
        ("mx(a, b)", "Did you mean 'max'"),
        ("abs(a)(b)", r"'\(' stands where"),
        ("lambda: 1", "':' has no meaning"),
        ("a if b else 1", "'if' stands where"),
        ("waiting time", "'time' stands where .* `backticks`"),
        ("`open", "never closed"),
        ("(a + b", "closing bracket"),
        ("a +", "ends where a number or a name"),
        ("min(a)", "two or more"),
        ("abs(a, b)", "one value"),
        ("1e999", "too large"),
        ("", "text in quotes"),
        (5, "text in quotes"),
        ("(" * 40 + "a" + ")" * 40, "limit is 30"),
        ("-" * 500 + "a", "limit is 30"),
        ("a+" * 1500 + "a", "limit is 2,000"),
    ],
    ids=lambda part: str(part)[:20],
)
def test_refusals_name_the_word(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def test_the_longest_and_deepest_formulas_are_worked_out():
    assert value("+".join("a" * 1000))[0] == 2000
    assert value("abs(" * 30 + "a" + ")" * 30) == [2, 1, 0]


PIECES = ["a", "b", "1", "0", "2.5", "`a`", "'t'", "min", "abs", "baseline", "and", "or", "not", *"+-*/^<=(),.%`[ "]


@given(st.text() | st.lists(st.sampled_from(PIECES)).map(" ".join))
def test_any_text_gives_a_tree_or_a_message(text):
    try:
        tree = parse(text)
    except InputError as error:
        assert str(error)
    else:
        assert all(name in text or "`" in name for name in tree.names)


@given(st.text(min_size=1, max_size=50))
def test_any_name_can_be_written(name):
    assert parse(f"2 * {written(name)}").names == [name]


def combined(parts):
    signs = st.sampled_from(["+", "-", "*", "<", "<=", ">", "==", "!="])
    return st.one_of(
        st.tuples(parts, signs, parts).map(" ".join),
        parts.map("({})".format),
        parts.map("-{}".format),
        parts.map("abs({})".format),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), parts, parts),
        st.builds("(({} > 0) {} not {})".format, parts, st.sampled_from(["and", "or"]), parts),
    )


@given(st.recursive(st.sampled_from(["a", "b", "2", "0.5"]), combined, max_leaves=12))
def test_a_formula_means_what_it_would_in_python(text):
    rows = ({name: float(values[n]) for name, values in VALUES.items()} for n in range(3))
    assert value(text) == [eval(text, row) for row in rows]
