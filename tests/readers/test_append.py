"""Appending equals reading everything at once, and never takes the same data twice."""

import pytest

from rscore.basics.errors import InputError
from rscore.readers import append_files
from tests.readers.support import PLAIN, assert_same, column, file, files, noted, read, sample

HEADER = "system,replication,cost,wait\n"
MATRICES = files(wait="1.5,2.5,3.5\n1.25,2.25,3.25\n", util="7.5,8.5,9.5\n7.25,8.25,9.25\n")
FACTORS = "a,b,rep,x\n1,1,1,.1\n1,2,1,.2\n2,1,1,.3\n1,1,2,.4\n1,2,2,.5\n2,1,2,.6\n"
NETLOGO = '"[run number]","nurses","open-late?","[step]","mean [wait] of patients","served"\n'
JAAMSIM = "Scenario\tReplication\t[Till].Utilisation\t\t[Line].QueueLengthAverage\t\n1\t4\t0.7\t\t3.0\t\n"


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ([file(PLAIN)], files(more=HEADER + "B,3,1,2\n"), [2, 3]),
        ([file(PLAIN)], files(more="Wait;System;Cost\n0,5;B;7\n0,6;B;8\n"), [2, 4]),
        (files(x="system,x\nA,1.5\nA,2.5\nB,3.5\nB,4.5\n"), files(y="system,x\nA,5.5\nB,6.5\n"), [3, 3]),
        ([file(FACTORS)], files(more="a,b,rep,x\n1,2,3,.7\n"), [2, 3, 2]),
        (MATRICES, files(util_2=",8.1,\n", wait_2=",2.1,\n"), [2, 3, 2]),
        (MATRICES, files(wait="1.1,2.1,3.1\n", util="7.1,8.1,9.1\n"), [3, 3, 3]),
        (MATRICES, files(more="system,wait,util\n3,3.1,9.1\n"), [2, 2, 3]),
        (files(A="cost\n1.5\n2.5\n", B="cost\n3.5\n4.5\n"), files(B="cost\n5.5\n"), [2, 3]),
        (files(A="cost,1.5,2.5\n", B="cost,3.5,4.5\n"), files(A="cost,5.5\n"), [3, 2]),
        (sample("netlogo*"), files(more=NETLOGO + "1,3,false,0,0,0\n1,3,false,1,6,30\n"), [2, 3]),
        (
            sample("mesa*"),
            files(more=",RunId,iteration,Step,width,robots,Delivered,Collisions\n0,0,2,2,20,10,25,3\n"),
            [2, 3],
        ),
        (sample("jaamsim*"), [file(JAAMSIM, "jaamsim-one-till-2.dat")], [4, 3]),
        (
            sample("one-value*"),
            files(more="Scenario,Response,Replication,Value\nBase,Delay,4,25\nBase,Cost,4,99\n"),
            [4, 3],
        ),
    ],
)
def test_append_equals_reading_at_once(old, new, counts):
    appended = append_files(read(old), new)
    assert appended.counts.tolist() == counts
    assert_same(appended, read(old + new))


def test_a_plain_file_continues_any_layout():
    more = files(more='system,replication,x\n"a=2, b=1",3,.9\n')
    assert column(append_files(read(FACTORS), more), "x")["a=2, b=1"] == [0.3, 0.6, 0.9]


def test_names_keep_their_spelling():
    assert append_files(read(FACTORS), files(m="A,B,Rep,X\n2.0,1.0,3,.9\n")).counts.tolist() == [2, 2, 3]


def test_a_matrix_header_may_name_some_systems():
    appended = append_files(read(MATRICES), files(wait_more="3,1\n3.1,1.1\n", util_more="3,1\n9.1,7.1\n"))
    assert column(appended, "wait") == {"1": [1.5, 1.25, 1.1], "2": [2.5, 2.25], "3": [3.5, 3.25, 3.1]}


def test_a_measure_that_starts_to_vary_is_no_longer_a_factor():
    dataset = read("system,late\nA,0\nA,0\nB,1\nB,1\n")
    appended = append_files(dataset, files(more="system,late\nA,1\n"))
    assert (list(dataset.factors), list(appended.factors)) == (["late"], [])
    assert not noted(appended, "serves as a factor")


def test_outcomes_may_repeat_by_chance():
    dataset = read("system,ok\nA,0\nA,1\nA,1\nB,1\nB,0\nB,0\n")
    assert append_files(dataset, files(more="system,ok\nA,1\nB,0\n")).counts.tolist() == [4, 4]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ([file(PLAIN)], files(renamed=PLAIN), "same data twice"),
        ([file(PLAIN)], files(m="system,cost,wait\nB,110.25,0.75\n"), "same data twice"),
        (MATRICES, MATRICES, "same data twice"),
        (sample("netlogo*"), sample("netlogo*"), "same data twice"),
        ([file(PLAIN)], files(m=HEADER + "B,2,1,2\n"), "row 2: replication 2 of system 'B'.* from 3"),
        ([file(PLAIN)], files(m=HEADER + "C,3,1,2\n"), "Unknown system 'C'"),
        ([file(PLAIN)], files(m="system,cost\nA,1\n"), "no values of 'wait'"),
        ([file(PLAIN)], files(m="cost,wait\n1,2\n"), "needs 'system'"),
        ([file(PLAIN)], files(m="system,day,cost,wait\nA,1,5,6\nA,2,7,8\n"), "time steps"),
        (MATRICES, files(wait_2="4,5,6\n"), "missing for 'util'"),
        (MATRICES, files(wait_2="4.5,5\n", util_2="6.5,7\n"), "2 columns and no header"),
        (files(A="cost\n1\n2\n", B="cost\n3\n4\n"), files(A_fast="cost\n5\n"), "which system"),
        (sample("netlogo*"), files(m=NETLOGO + "1,3,true,1,6,30\n"), "cannot share a name"),
    ],
)
def test_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        append_files(read(old), new)


@pytest.mark.parametrize("text", [PLAIN, "system,x\nA,1.5\nA,2.25\nB,3.5\nB,4.75\n"])
@pytest.mark.parametrize("name", ["data.csv", "other.csv"])
def test_the_same_file_given_twice(text, name):
    with pytest.raises(InputError, match="same data twice"):
        read([file(text), file(text, name)])
