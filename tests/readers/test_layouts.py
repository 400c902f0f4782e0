"""Each kind of layout is recognised, and what could be read two ways is asked about."""

import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest

from rscore.basics.errors import InputError
from rscore.readers import LAYOUTS, AmbiguousData, read_frame, template
from tests.readers.support import PLAIN, assert_same, column, file, files, noted, read, sample, workbook

NETLOGO_TOP = '"BehaviorSpace results (NetLogo 6.4.0)"\n"m.nlogo"\n"e"\n"min-pxcor","max-pxcor"\n"-16","16"\n'


@pytest.mark.parametrize(
    ("pattern", "layout", "measure", "means", "count"),
    [
        ("netlogo-table.csv", "netlogo", "mean [wait] of patients", {"2": 8, "3": 3}, 2),
        ("mesa-batch-run.csv", "steps", "Delivered", {"5": 11, "10": 21}, 2),
        (
            "jaamsim-*",
            "plain",
            "[Till].Utilisation",
            {"jaamsim-one-till": 0.85, "jaamsim-two-tills": 0.45},
            3,
        ),
        ("one-value-a-row.csv", "long", "Cost", {"Base": 102, "Extra shift": 112}, 3),
    ],
)
def test_tools_exports(pattern, layout, measure, means, count):
    described = read(sample(pattern)).describe()
    assert described["layout"] == layout
    assert layout in LAYOUTS
    assert {s["name"]: s["means"][measure] for s in described["systems"]} == pytest.approx(means)
    assert {s["replications"] for s in described["systems"]} == {count}


def test_template_is_a_plain_file():
    dataset = read(template())
    assert (dataset.layout, dataset.notes, dataset.counts.tolist()) == ("plain", (), [3, 3])


def test_description_is_json_and_means_skip_empty_cells():
    dataset = read("system,replication,a,b\nA,1,1,\nA,2,,\nA,3,2,\n")
    described = json.loads(json.dumps(dataset.describe(), allow_nan=False))
    assert described["systems"][0]["means"] == {"a": 1.5, "b": None}
    assert noted(dataset, "'a' has 1 empty cell: replication 2 of system A")


def test_replications_are_ordered_by_number():
    assert column(read("system,rep,x\nB,Rep 10,1\nA,Rep 1,5\nB,Rep 9,2\n"), "x") == {"B": [2, 1], "A": [5]}


def test_factors_name_the_systems_where_no_column_does():
    dataset = read("s,S,rep,ok\n1,5,1,0\n1,6,1,1\n2,5,1,1\n1,5,2,1\n1,6,2,0\n2,5,2,1\n")
    assert dataset.systems == ("s=1, S=5", "s=1, S=6", "s=2, S=5")
    assert dataset.factors == {"s": (1, 1, 2), "S": (5, 6, 5)}
    assert dataset.measures == ("ok",)


def test_designs_that_share_their_factors_stay_apart():
    dataset = read("DesignPt#,mu,MacroRep#,wait\n0,2,0,1.5\n0,2,1,1.7\n1,2,0,1.1\n1,2,1,1.2\n")
    assert (dataset.systems, dataset.measures, dataset.factors) == (("0", "1"), ("wait",), {"mu": (2, 2)})


def test_a_fixed_cost_stays_a_measure():
    dataset = read("system,cost,replication,wait\nA,5,1,1.5\nA,5,2,1.7\nB,8,1,1.1\nB,8,2,1.2\n")
    assert (dataset.measures, dataset.factors) == (("cost", "wait"), {"cost": (5, 8)})


def test_options_correct_the_guess():
    text = "plan,price,k,wait,junk\n1,5,1,1.5,x\n1,5,2,1.7,3\n2,8,1,1.1,4\n2,8,2,1.2,5\n"
    dataset = read(text, system=(" PLAN",), replication="K", measures=("Wait", "price"))
    assert (dataset.systems, dataset.measures) == (("1", "2"), ("wait", "price"))
    assert dataset.roles["junk"] == "ignored"
    with pytest.raises(InputError, match="Did you mean 'plan'"):
        read(text, system=("plans",))
    with pytest.raises(InputError, match="Did you mean 'matrix'"):
        read(text, layout="matrices")


@pytest.mark.parametrize(
    ("text", "field"),
    [
        ("site,system,rep,x\nn,A,1,.5\nn,A,2,.6\ns,A,1,.7\ns,A,2,.8\n", "system"),
        ("scenario,shift,x\n1,day,.5\n1,day,.6\n1,night,.7\n1,night,.8\n", "system"),
        ("beds,wait\n4,.5\n4,.6\n5,.7\n5,.8\n", "system"),
        ("run,beds,wait\n1,4,.5\n2,5,.6\n3,4,.7\n4,5,.8\n", "system"),
        ("replication,wait\n1,.5\n2,.6\n1,.7\n2,.8\n", "system"),
        ("system,day,queue\nA,1,5\nA,2,6\nB,1,7\nB,2,3\n", "layout"),
        ("system,step,queue\nA,0,5\nA,1,6\nA,2,7\n", "layout"),
        ("system,rep,time,queue\nA,1,0,5\nA,1,5,6\nA,2,0,7\nA,2,5,3\n", "layout"),
        ("system,Time (min),queue\nA,0,5\nA,10,6\nB,0,7\nB,10,3\n", "layout"),
        ("system,date,queue\nA,2024-01-01,5\nA,2024-01-02,6\nB,2024-01-01,7\nB,2024-01-02,3\n", "layout"),
        ("system,epoch,x\n" + "".join(f"{s},{t},{t % 3}\n" for s in "AB" for t in range(5)), "layout"),
        ("system,kpi,x\nA,cost,5\nA,wait,6\nB,cost,7\nB,wait,3\n", "layout"),
        ("north,south\n1.5,2.5\n1.7,2.1\n", "layout"),
    ],
)
def test_doubt_is_a_question(text, field):
    with pytest.raises(AmbiguousData, match=field) as caught:
        read(text)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.field, error.columns) == (field, tuple(text.split("\n")[0].split(",")))


def test_the_layout_option_answers():
    steps = "system,rep,time,queue\nA,1,0,5\nA,1,5,6\nA,2,0,7\nA,2,5,3\n"
    assert column(read(steps, layout="steps"), "queue") == {"A": [6, 3]}
    bare = "north,south\n1.5,2.5\n1.7,2.1\n"
    assert read(bare, layout="matrix").systems == ("north", "south")
    assert read(bare, layout="plain").measures == ("north", "south")


def test_a_result_called_time_is_a_measure():
    assert read("system,time\nA,4.5\nA,4.7\nB,3.1\nB,3.6\n").measures == ("time",)


def test_mesa_with_agents_keeps_the_models_columns():
    rows = [
        f"{run},{run // 2},{step},{5 + run % 2},{run * 10 + step},{agent},{agent + step}"
        for run in range(4)
        for step in range(2)
        for agent in range(2)
    ]
    dataset = read("RunId,iteration,Step,N,Gini,AgentID,Wealth\n" + "\n".join(rows))
    assert dataset.measures == ("Gini",)
    assert column(dataset, "Gini") == {"5": [1, 21], "6": [11, 31]}


def test_netlogo_spreadsheet_takes_each_runs_last_step():
    dataset = read(
        NETLOGO_TOP + '"[run number]",1,1,2,2,3,3,4,4\n"n",2,,2,,3,,3,\n'
        '"[reporter]","[step]","w","[step]","w","[step]","w","[step]","w"\n"[mean]",1,9,1,9,1,9,1,9\n\n'
        '"[all run data]","[step]","w","[step]","w","[step]","w","[step]","w"\n'
        ",0,0,0,0,0,0,0,0\n,1,5,1,6,1,7,1,8\n,2,15,,,,,2,18\n"
    )
    assert column(dataset, "w") == {"2": [15, 6], "3": [7, 18]}


def test_netlogo_asks_when_a_parameter_may_be_the_seed():
    text = NETLOGO_TOP + "[run number],n,r,[step],w\n1,2,1,9,.1\n2,2,2,9,.2\n3,3,1,9,.3\n4,3,2,9,.4\n"
    with pytest.raises(AmbiguousData):
        read(text)
    assert column(read(text, replication="r"), "w") == {"2": [0.1, 0.2], "3": [0.3, 0.4]}


def test_matrices_with_a_design_table():
    design = "System,beds,kind\n3,30,c\n1,10,a\n2,20,b\n"
    dataset = read(files(wait="1.5,2,3\n4,,6\n7,8,\n", doe=design, util="9,8,7\n6,5,4\n3,2,\n"))
    assert dataset.measures == ("wait", "util")
    assert dataset.counts.tolist() == [3, 3, 2]
    assert dataset.factors == {"beds": (10, 20, 30), "kind": ("a", "b", "c")}
    assert [note for note in dataset.notes if "empty" in note] == [
        "'wait' has 1 empty cell: replication 2 of system 2."
    ]


def test_matrix_headers_are_matched_by_name():
    dataset = read(files(wait="north,south\n1,2\n3,4\n", cost="south,north\n5,6\n7,8\n"))
    assert column(dataset, "cost") == {"north": [6, 8], "south": [5, 7]}


@pytest.mark.parametrize("index", [True, False])
def test_pandas_default_header_is_no_replication(index):
    values = np.random.default_rng(1).random((4, 3))
    dataset = read(pd.DataFrame(values).to_csv(index=index))
    assert column(dataset, "data") == {str(k): values[:, k].tolist() for k in range(3)}


@pytest.mark.parametrize(
    "given",
    [
        files(A="cost,wait\n101.5,.25\n99.75,.5\n", B="Wait,Cost\n.125,112.5\n.75,110.25\n"),
        files(A="cost,101.5,99.75\nwait,.25,.5\n", B="wait,.125,.75\ncost,112.5,110.25\n"),
        files(cost="system,1,2\nA,101.5,99.75\nB,112.5,110.25\n", wait="system,r1,r2\nB,.125,.75\nA,.25,.5\n"),
        files(cost="rep,A,B\n1,101.5,112.5\n2,99.75,110.25\nMean,1,1\n", wait="rep,A,B\n2,.5,.75\n1,.25,.125\n"),
        files(
            cost="system,rep,value\nA,1,101.5\nA,2,99.75\nB,1,112.5\nB,2,110.25\n",
            wait="system,rep,value\nA,1,.25\nA,2,.5\nB,1,.125\nB,2,.75\n",
        ),
        files(
            one="system,rep,cost\nA,1,101.5\nA,2,99.75\nB,1,112.5\nB,2,110.25\n",
            two="system,rep,wait\nB,2,.75\nB,1,.125\nA,2,.5\nA,1,.25\n",
        ),
    ],
)
def test_a_file_per_system_or_measure(given):
    assert_same(read(given), read(PLAIN))


def test_a_row_per_system_and_measure():
    text = "system,measure,1,2\nA,cost,101.5,99.75\nA,wait,.25,.5\nB,cost,112.5,110.25\nB,wait,.125,.75\n"
    assert_same(read(text), read(PLAIN))


def test_a_column_per_measure_and_replication():
    text = "system,cost rep 1,cost rep 2,wait rep 1,wait rep 2\nA,101.5,99.75,.25,.5\nB,112.5,110.25,.125,.75\n"
    assert_same(read(text), read(PLAIN))


def test_a_designed_experiment_with_its_runs_numbered():
    dataset = read("Run,a,b,Y1,Y2,Y3,Ybar\n1,-,4,1.5,2.5,2,2\n2,+,4,3.5,4.5,4,4\n3,+,6,5.5,6.5,6,6\n")
    assert column(dataset, "data")["a=+, b=4"] == [3.5, 4.5, 4]
    assert dataset.factors == {"a": ("-", "+", "+"), "b": (4, 4, 6)}


def test_numbered_measures_are_no_replications():
    assert read("system,y1,y2,y3\nA,1,2,3\nA,2,3,5\nB,3,4,8\nB,4,5,1\n").measures == ("y1", "y2", "y3")


def test_outcomes_that_start_alike_are_no_header():
    assert read(files(late="0,1\n1,1\n", lost="0,1\n0,0\n")).counts.tolist() == [2, 2]


def test_a_result_that_changes_within_runs_never_names_the_system():
    backwards = pd.read_csv(io.BytesIO(sample("mesa*")[0].content), index_col=0).iloc[:, ::-1]
    assert read_frame(backwards).systems == ("5", "10")


def test_a_whole_number_is_one_system_with_or_without_its_point():
    assert column(read("system,x\n2,1\n2.0,2\n3,3\n"), "x") == {"2": [1, 2], "3": [3]}


def test_a_repeated_measure_name_loses_nothing():
    assert read(files(A="wait,1,2\ncost,3,4\nwait,5,6\n")).measures == ("wait", "cost", "wait (2)")


def test_frames_parquet_and_workbooks():
    expected = read(PLAIN)
    frame = expected.to_frame()
    keyed = frame.set_index(["system", "replication"])
    merged = io.BytesIO()
    keyed.to_excel(merged, engine="openpyxl")
    for dataset in (read_frame(frame), read_frame(keyed), read(keyed.to_parquet()), read(merged.getvalue())):
        assert_same(dataset, expected)
    assert read_frame(pd.DataFrame({"system": [2.0, 2.0, 2.5], "x": [1, 2, 3]})).systems == ("2", "2.5")


def test_sheets():
    rows = [["system", "x"], ["A", 1], ["A", 2]]
    assert read(workbook(about=[["My model"]], results=rows)).systems == ("A",)
    both = [file(workbook(first=rows, second=[*rows, ["A", 3]]), "book.xlsx")]
    assert read(both, sheet="Second").counts.tolist() == [3]
    with pytest.raises(InputError, match="first and second"):
        read(both)
