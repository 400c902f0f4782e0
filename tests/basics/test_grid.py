from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rscore import InputError
from rscore.basics.grid import format_grid, parse_grid


@pytest.mark.parametrize(
    ("grid", "numbers"),
    [
        ("1%, 5%", (0.01, 0.05)),
        ("7 %; 1e-1", (0.07, 0.1)),
        ("100:115:5", (100, 105, 110, 115)),
        ("0.1 : 0.35 : 0.1", (0.1, 0.2, 0.3)),
        ("85:75:5", (75, 80, 85)),
        ("110,115", (110, 115)),
        ("0.01,0.05", (0.01, 0.05)),
        ("−2 3 3, 1:2:1,", (-2, 1, 2, 3)),
        ([3, "5%"], (0.05, 3)),
        (4, (4,)),
    ],
)
def test_grids(grid, numbers):
    assert parse_grid(grid) == numbers


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        (" , ", "empty"),
        ([], "empty"),
        ("1, abc", "'abc' is not a number"),
        ("nan", "not a number"),
        ([float("inf")], "finite"),
        ([True], "not a number"),
        ("1:5", "first:last:step"),
        ("1:5:0", "step"),
        ("0:1e9:0.001", "1,000,000,000,001 values"),
        (range(10**12), "the limit is 2,000"),
        ("0,5; 1,5", "one number or two"),
        ("0,05", "one number or two"),
        ("1,000", "one number or two"),
        ("1,500, 2,500", "one number or two"),
    ],
)
def test_mistakes_name_their_cause(grid, cause):
    with pytest.raises(InputError, match=cause):
        parse_grid(grid)


@given(st.lists(st.floats(-1e99, 1e99), min_size=1, max_size=8), st.booleans())
def test_a_formatted_grid_reads_back(numbers, percent):
    grid = parse_grid(numbers)
    assert parse_grid(format_grid(grid, percent)) == grid


@given(st.integers(-999, 999), st.integers(1, 99), st.integers(5, 300), st.booleans())
def test_a_range_has_exact_steps_and_is_written_as_one(first, step, count, percent):
    grid = parse_grid(f"{first}%:{first + step * (count - 1)}%:{step}%")
    assert grid == tuple((first + step * n) / 100 for n in range(count))
    assert format_grid(grid[::-1], percent).count(":") == 2


@given(st.text() | st.text("0123456789e.,:;%-+ "))
def test_any_text_gives_a_grid_or_a_message(text):
    with suppress(InputError):
        grid = parse_grid(text)
        assert grid and list(grid) == sorted(set(grid))
