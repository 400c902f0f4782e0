"""Replications of two different models are never mixed."""

import importlib
import sys
from dataclasses import replace

import numpy as np
import pytest

import rscore
from rscore.cli import main
from rscore.simulators.fingerprint import ModelChanged
from tests.sampling.support import MEANS, MODEL, STUDY, project, repeats
from tests.support import contract, small_study, warning_names

IMPORTING = """
from parts.shift import SHIFT


def simulate(rng, mean):
    return {"x": rng.normal(mean) + SHIFT, "y": rng.normal(mean)}
"""


def with_parts(folder, shift):
    (folder / "parts").mkdir(exist_ok=True)
    (folder / "parts" / "__init__.py").touch()
    (folder / "parts" / "shift.py").write_text("from .numbers import SHIFT\n")
    (folder / "parts" / "numbers.py").write_text(f"SHIFT = {shift}\n")
    return project(folder, IMPORTING)


def mean_x(result):
    return round(result.findings.means[:, 1].mean(), -2)


def test_resume_refuses_an_edited_model_unless_told_that_the_edit_is_harmless(tmp_path, monkeypatch, capsys):
    project(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert main(["run", "study.toml", "--save", "a.rscore"]) == 0
    before = (tmp_path / "a.rscore").read_bytes()
    (tmp_path / "model.py").write_bytes(MODEL.replace("\n", "\r\n").encode())
    assert main(["resume", "a.rscore"]) == 0
    (tmp_path / "model.py").write_text(MODEL + "# tidied\n")
    more = ["resume", "a.rscore", "--add", "y=0.9", "--save", "a.rscore"]
    assert main(more) == 2 and (tmp_path / "a.rscore").read_bytes() == before
    assert "The model has changed (model.py)" in (err := capsys.readouterr().err) and "--same-model" in err
    assert main([*more, "--same-model"]) == 0 and main(["resume", "a.rscore"]) == 0 and not repeats(tmp_path)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_second_run_calls_the_new_code_even_of_an_imported_file(tmp_path, workers):
    study = rscore.load_study(with_parts(tmp_path, 100))
    first = rscore.run(study, workers=workers)
    with_parts(tmp_path, 200)
    with pytest.raises(ModelChanged, match=r"parts/numbers\.py"):
        rscore.run(study, reuse=first, workers=workers)
    assert (mean_x(first), mean_x(rscore.run(study, workers=workers))) == (100, 200)


def test_two_models_may_import_files_of_the_same_name(tmp_path):
    for shift in (100, 200):
        (tmp_path / str(shift)).mkdir()
        assert mean_x(rscore.run(rscore.load_study(with_parts(tmp_path / str(shift), shift)))) == shift


def test_workers_get_the_files_as_they_were_when_the_run_began(tmp_path, cluster):
    def remove(_):
        for file in tmp_path.rglob("*.py"):
            file.unlink()

    study = rscore.load_study(with_parts(tmp_path, 100))
    assert mean_x(rscore.run(study, scheduler=cluster.scheduler_address, progress=remove)) == 100


def test_a_listed_data_file_is_part_of_the_model(tmp_path):
    (tmp_path / "demand.csv").write_text("1")
    first = rscore.run(rscore.load_study(project(tmp_path, study=STUDY + 'model_files = ["demand.csv"]\n')))
    (tmp_path / "demand.csv").write_text("2")
    with pytest.raises(ModelChanged, match=r"demand\.csv"):
        rscore.resume(first)


NOTEBOOK = """
RATE, calls, log = 1, 0, []
class Queue:
    def serve(self, rng): return rng.normal()
def noise(rng): return Queue().serve(rng)
def simulate(rng, mean):
    global calls
    calls += 1
    log.append(mean)
    return {"x": RATE * mean + noise(rng), "y": rng.normal(mean)}
"""


@pytest.mark.parametrize(
    ("cell", "changed"),
    [
        ("RATE = 2", True),
        ("def noise(rng): return 0", True),
        ("Queue.serve = lambda self, rng: rng.random()", True),
        ("threshold = 5; calls = 0; log.clear()", False),
        ("\n\ndef noise(rng): return Queue().serve(rng)  # run again", False),
    ],
)
def test_a_function_in_memory_changes_with_what_it_uses(tmp_path, cell, changed):
    names = {"__name__": "__main__"}
    exec(NOTEBOOK, names)
    study = small_study(source=rscore.PythonSource(names["simulate"], MEANS))
    first = rscore.run(study, save=tmp_path / "a")
    exec(cell, names)
    for earlier in (first, rscore.load_run(tmp_path / "a", function=names["simulate"])):
        if changed:
            with pytest.raises(ModelChanged, match="its function"):
                rscore.run(study, reuse=earlier)
        assert contract(rscore.resume(earlier, same_model=changed)) == contract(first)


def test_an_imported_function_is_known_again_by_its_file(tmp_path, monkeypatch):
    (tmp_path / "imported_model.py").write_text(MODEL)
    monkeypatch.syspath_prepend(tmp_path)
    function = importlib.import_module("imported_model").simulate
    del sys.modules["imported_model"]
    first = rscore.run(small_study(source=rscore.PythonSource(function, MEANS)), save=tmp_path / "a")
    assert contract(rscore.resume(rscore.load_run(tmp_path / "a"))) == contract(first)
    (tmp_path / "imported_model.py").write_text(MODEL.replace("size=2", "2, size=2"))
    with pytest.raises(ModelChanged):
        rscore.resume(rscore.load_run(tmp_path / "a"))
    with pytest.raises(ModelChanged):  # the function in memory is the old one, but workers would import the new
        rscore.resume(first, workers=2)


def test_a_change_of_numpy_is_noted_once_and_is_no_doubt(tmp_path, monkeypatch):
    study = rscore.load_study(project(tmp_path), procedure="rf")
    assert "numpy-changed" not in warning_names(rscore.run(study, save=tmp_path / "a"))
    monkeypatch.setattr(np, "__version__", "9.0.0")
    later = rscore.resume(rscore.resume(rscore.load_run(tmp_path / "a")), add={"y": [0.9]})
    (note,) = (note for note in later.notes if note.name == "numpy-changed")
    assert "to 9.0.0" in note.message
    assert "numpy-changed" not in warning_names(rscore.run(replace(study, seed=2), reuse=later))
