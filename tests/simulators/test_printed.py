from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rscore.simulators import printed
from rscore.simulators.base import Failure


@pytest.mark.parametrize(
    "text",
    [
        'warming up, wait=9\n{"wait": 1.5, "late": true}\n\n',
        '{\n  "wait": 1.5,\n  "late": 1\n}\n',
        "Starting\r\nwait=9\r\n wait = 1.5 \r\nlate=TRUE\r\nDone\r\n",
    ],
)
def test_what_a_program_may_print_or_write(text):
    assert printed.from_output(text) == printed.from_file(text) == {"wait": 1.5, "late": 1}


@pytest.mark.parametrize(
    "content",
    [
        b"wait,late\n1.5,1\n",
        b'"","wait","late"\r\n"1",1.5,TRUE\r\n',
        b"wait;late\n1,5;1\n",
        b"\xef\xbb\xbfwait, late\n1.5, 1",
        "wait\tlate\n1.5\t1\n".encode("utf-16"),
        b"wait=1.5\nlate=1\nDone\n",
    ],
)
def test_a_file_with_one_row(content):
    assert printed.from_file(printed.decoded(content)) == {"wait": 1.5, "late": 1}


@pytest.mark.parametrize(("text", "cause"), [("a,b\n1,2\n3,4\n", "2 rows"), ("a,b\n1,5,2\n", "3 values under 2 names")])
def test_a_file_that_is_not_one_row_is_a_failure(text, cause):
    with pytest.raises(Failure, match=cause):
        printed.from_file(text)


@given(st.binary() | st.text('{}[]":,;=\n\r\0a1. ').map(str.encode))
def test_anything_is_read_or_is_a_failure(content):
    with suppress(Failure):
        assert all(isinstance(name, str) for name in printed.from_file(printed.decoded(content)))
