"""Where each run ended is kept, and short runs are left out only when the user asks."""

import numpy as np
import pytest

import rscore
from rscore import InputError, RecordedSource
from rscore.question.study_file import study_to_toml
from tests.readers.support import assert_same, column, file, files, noted, read, sample, trouble

HEAD = "system,run,step,x\n"


def runs(*given):
    """A file of steps from (system, run, last step)."""
    return HEAD + "".join(f"{s},{r},{t},{ord(s) + r / 7 + t}\n" for s, r, end in given for t in range(end + 1))


def test_short_runs_are_kept_unless_asked():
    kept = RecordedSource.from_files(trouble("cut-short.csv"))
    assert (kept.dataset.usual_end, kept.dataset.short.sum(), kept.dataset.left_out) == (10, 20, None)
    asked = RecordedSource.from_files(trouble("cut-short.csv"), short_runs="Leave-out")
    assert np.mean(column(asked.dataset, "wait")["2"]) == pytest.approx(6, abs=0.3)
    assert noted(asked.dataset, "before step 10: 20 runs of system 2")
    assert asked.dataset.left_out[:3].tolist() == [[0, 1], [0, 2], [0, 4]]
    assert kept.without_short_runs().dataset.describe() == asked.dataset.describe()
    assert kept.without_short_runs().to_table() == asked.to_table() == kept.to_table() | {"short_runs": "leave-out"}


def test_netlogo_gives_its_ends():
    assert read(sample("netlogo-table.csv")).ends.tolist() == [2, 2, 2, 1]
    top = '"[run number]",1,1,2,2,3,3,4,4\n"n",2,,2,,3,,3,\n'
    head = '"[step]","w",' * 3 + '"[step]","w"\n'
    final = f'{top}"[total steps]",9,9,9,9,4,4,9,9\n"[final value]",{head},9,5,9,6,4,7,9,8\n'
    assert read(final).ends.tolist() == [9, 9, 4, 9]
    assert read(f'{top}"[all run data]",{head},0,0,0,0,0,0,0,0\n,1,5,1,6,,,1,8\n').ends.tolist() == [1, 1, 0, 1]


@pytest.mark.parametrize(("ends", "usual"), [([2] * 8 + [9] * 2, 9), ([5] * 9 + [8], 5), ([1, 2, 3, 4, 5], 3)])
def test_the_usual_end(ends, usual):
    assert read(runs(*(("A", run, end) for run, end in enumerate(ends)))).usual_end == usual


@pytest.mark.parametrize("choice", ["keep", "leave-out"])
def test_appending_equals_reading_at_once(choice):
    old, new = [("A", 1, 3), ("A", 2, 3), ("A", 3, 1), ("B", 1, 1), ("B", 2, 2)], [("A", 4, 2), ("B", 3, 3)]
    appended = RecordedSource.from_files(file(runs(*old)), short_runs=choice).extended(files(more=runs(*new))).dataset
    at_once = RecordedSource.from_files(file(runs(*old, *new)), short_runs=choice).dataset
    assert_same(appended, at_once)
    assert (appended.ends.tolist(), appended.notes) == (at_once.ends.tolist(), at_once.notes)
    np.testing.assert_array_equal(appended.left_out, at_once.left_out)


def test_a_run_that_was_left_out_keeps_its_number_and_is_not_taken_twice():
    source = RecordedSource.from_files(sample("netlogo-table.csv"), short_runs="leave-out")
    more = source.extended(files(more="system,mean [wait] of patients,served\n3,5,20\n")).dataset
    assert (more.replication.tolist(), more.left_out.tolist()) == ([1, 2, 1, 3], [[1, 2]])
    with pytest.raises(InputError, match="same data twice"):
        source.extended(sample("netlogo-table.csv"))


def test_a_saved_run_remembers_what_was_left_out(tmp_path):
    source = RecordedSource.from_files(trouble("cut-short.csv")).without_short_runs()
    limit = rscore.Constraint("wait", at_most=[4.5], tolerance=0.2)
    study = rscore.Study(procedure="rf", source=source, constraints=[limit], initial_replications=5)
    assert 'short_runs = "leave-out"' in study_to_toml(study)
    rscore.save_run(rscore.run(study), tmp_path / "a.rscore")
    opened = rscore.load_run(tmp_path / "a.rscore").study.source
    assert (opened.options, opened.dataset.left_out.tolist()) == (source.options, source.dataset.left_out.tolist())
