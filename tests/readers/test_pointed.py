"""Sheets, ranges and roles, as the user gives them."""

import json

import pytest

import rscore
from rscore import InputError, RecordedSource
from rscore.cli import main
from rscore.question.study_file import study_to_toml
from rscore.readers.common.ranges import Range
from tests.readers.support import PLAIN, assert_same, beside, column, file, files, noted, read, text, trouble, workbook

ROWS = [line.split(",") for line in PLAIN.splitlines()]
BURIED = beside([[7, 8, 9]] * 9, [*ROWS, ["C", "1", "5", "5"]], 3, down=2)  # the table is D3:G7


def runs(*values):
    return [["run", "x"], *enumerate(values, start=1)]


@pytest.mark.parametrize("where", ["D3:G7", " $d$3 : $g$7 ", "G7:D3", "s!D3:G7", "'s'!D3:G5,D6:G7", "D3:7"])
def test_a_range(where):
    assert_same(read(workbook(s=BURIED, other=[[1, 2]]), sheet="s", range=where), read(PLAIN))


def test_a_range_of_a_text_file_says_what_it_cuts_off():
    dataset = read(text(BURIED), range="D3:G7")
    assert_same(dataset, read(PLAIN))
    assert noted(dataset, "the numbers below row 7 are outside the range")
    assert read(text(BURIED), range="D3:G").systems == ("A", "B", "C")


@pytest.mark.parametrize("where", ["B10:M30", "AA1:AB", "a.xlsx!Night shift!A1:C1,A4:C20"])
def test_a_range_is_written_as_it_is_read(where):
    assert str(Range.parse(where)) == where


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"range": "B10"}, "two corners"),
        ({"range": "A0:B3"}, "two corners"),
        ({"range": 5}, "range must be"),
        ({"range": "X1:Z9"}, "no numbers in the range X1:Z9. Its cells are in A1:D5"),
        ({"range": "dta.csv!A1:D5"}, "Did you mean 'data.csv'"),
        ({"ignore": "wiat"}, "Did you mean 'wait'"),
        ({"step": "tick"}, "Unknown column 'tick'"),
        ({"ignore": "wait", "measures": "wait"}, "both measures and ignore"),
        ({"factors": "wait"}, "'wait' varies within a system"),
        ({"short_runs": "drop"}, "leave-out"),
        ({"rnage": "A1:B2"}, "Did you mean 'range'"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(InputError, match=message):
        RecordedSource.from_files(file(PLAIN), **options)


def test_each_sheet_of_a_list_is_a_system():
    book = [
        file(workbook(A=runs(1.5, 2.5), B=runs(3.5, 4.5), C=runs(5.5, 6.5), Summary=[["A", 2], ["B", 4]]), "b.xlsx")
    ]
    assert column(read(book, sheet=("c", "A")), "x") == {"C": [5.5, 6.5], "A": [1.5, 2.5]}
    assert (read(book, sheet=("B",), layout="plain").systems, read(book, sheet="B", layout="plain").systems) == (
        ("B",),
        ("b",),
    )
    assert read(book).systems == ("A", "B", "C") and noted(read(book), "'Summary' are not read")
    assert read(book, range=("B!A1:B2",)).counts.tolist() == [2, 1, 2]


def test_sheets_with_notes_of_their_own():
    noted_on = beside(runs(3.5, 4.5, 6.5), [["rerun"]], 2, down=2)
    assert read(workbook(A=runs(1.5, 2.5), B=noted_on, C=[["Trial"], *runs(5.5, 6.5)])).counts.tolist() == [2, 2, 3]


def test_sheets_may_be_measures_or_copies_of_one_template():
    cost, wait = ([["rep", "A", "B"], [1, a, b], [2, a + 1, b + 2]] for a, b in ((10.5, 20.5), (1.5, 2.5)))
    assert column(read(workbook(cost=cost, wait=wait)), "wait") == {"A": [1.5, 2.5], "B": [2.5, 4.5]}
    old, new = ([["scenario", "rep", "x"], ["Base", 1, x], ["Base", 2, x + 1]] for x in (1.5, 5.5))
    assert read(workbook(Old=old, New=new), sheet=("Old", "New")).systems == ("Old", "New")


def test_every_role():
    rows = [[plan, beds, 7, k, t, t == k, k + t / 2, 99] for plan, beds in ("a4", "b5") for k in (1, 2) for t in (0, 1)]
    content = text([["who", "beds", "price", "k", "when", "ok", "wait", "junk"], *rows])
    roles = {"system": ("who",), "replication": "k", "step": "when", "factors": ("beds", "price"), "ignore": ("junk",)}
    dataset = read(content, **roles)
    assert dataset.columns_by_role() == {
        "system": ["who"],
        "replication": ["k"],
        "measure": ["ok", "wait"],
        "factor": ["beds", "price"],
        "step": ["when"],
        "ignored": ["junk"],
    }
    assert column(dataset, "wait") == {"a": [1.5, 2.5], "b": [1.5, 2.5]}
    more = file(text([["who", "beds", "price", "k", "when", "ok", "wait", "junk"], ["a", 4, 7, 3, 1, True, 9, "x"]]))
    assert RecordedSource.from_files(file(content), **roles).extended(more).dataset.counts.tolist() == [3, 2]


def test_ignoring_in_other_layouts():
    assert read("A,B,C\n1.5,2.5,9\n3.5,4.5,8\n", layout="matrix", ignore=("B",)).systems == ("A", "C")
    assert read(files(A="cost,1,2\nwait,3,4\n"), ignore=("wait",)).measures == ("cost",)
    assert read("system,measure,value\nA,x,1\nA,y,2\nA,x,3\nA,y,4\n", ignore=("x",)).measures == ("y",)


def test_inspect_and_the_study_file_take_the_same_choices(tmp_path, capsys):
    path = tmp_path / "book.xlsx"
    sheets = {
        name: beside([["title"]], runs(x, x + 1, x + 3, 99), 1, 2) for name, x in zip("ABC", (1, 5, 9), strict=True)
    }
    path.write_bytes(workbook(**sheets))
    flags = ["--sheet", "A", "--sheet", "C", "--range", "B3:C6", "--replication", "run", "--measure", "x"]
    assert main(["inspect", str(path), *flags, "--json"]) == 0
    inspected = json.loads(capsys.readouterr().out)
    assert [(system["name"], system["replications"]) for system in inspected["systems"]] == [("A", 3), ("C", 3)]
    source = RecordedSource.from_files(path, sheet=["A", "C"], range="B3:C6", replication="run", measures="x")
    assert written_and_read(source, tmp_path).dataset.describe() == inspected


def written_and_read(source, folder):
    limit = rscore.Constraint(source.measure_names[0], at_most=[4], tolerance=1)
    study = rscore.Study(procedure="rf", source=source, constraints=[limit], initial_replications=2)
    (folder / "study.toml").write_text(study_to_toml(study), encoding="utf-8")
    rscore.save_run(rscore.run(study), folder / "run.rscore")
    assert rscore.load_run(folder / "run.rscore").study.source.options == source.options
    return rscore.load_study(folder / "study.toml").source


def test_files_added_to_a_pointed_one_are_read_whole_and_the_study_file_agrees(tmp_path):
    def buried(*rows):
        return text(beside([[7]] * 3, [["system", "rep", "x"], *rows], 1, down=1))

    given = {
        "first.csv": buried(["A", 1, 1.5], ["A", 2, 2.5], ["B", 1, 3.5], ["B", 2, 4.5]),
        "longer.csv": buried(*(["A", rep, rep * 1.25] for rep in range(3, 9))),
        "plain.csv": "system,rep,x\nB,3,5.5\n",
        "doe.csv": "Plan,beds\nB,5\nA,4\n",
    }
    for name, content in given.items():
        (tmp_path / name).write_text(content)
    source = RecordedSource.from_files(tmp_path / "first.csv", range="B2:D6")
    source = source.extended(tmp_path / "longer.csv").extended(tmp_path / "plain.csv").with_design(tmp_path / "doe.csv")
    assert (source.dataset.counts.tolist(), source.factors) == ([8, 3], {"beds": (4, 5)})
    assert_same(written_and_read(source, tmp_path).dataset, source.dataset)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ("system,cranes\nOne crane,1\n", "lacks Two cranes and Night shift"),
        ("system,cranes\nOne crane,1\nOne crane,2\n", "already has row 2"),
        ("system,Turnaround\nOne crane,1\nTwo cranes,2\nNight shift,3\n", "is a measure"),
    ],
)
def test_a_design_table_that_does_not_fit(design, message):
    with pytest.raises(InputError, match=message):
        RecordedSource.from_files(trouble("sheet-per-system.xlsx")).with_design(file(design))
