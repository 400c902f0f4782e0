"""Live simulators: here, in worker processes and on a cluster."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from collections import Counter

import pytest

import rscore
from rscore.basics import bundle
from rscore.readers import DataFile
from rscore.runs import storage
from tests.support import contract, small_study

MODEL = """
import os, time
from pathlib import Path

HERE = Path(__file__).parent


def simulate(rng, mean):
    x, y = rng.normal(mean, size=2)
    print("chatter")
    if (HERE / "trouble").exists() and (HERE / "log").exists() and len((HERE / "log").read_text().split()) >= 50:
        trouble = (HERE / "trouble").read_text()
        if trouble == "raise":
            raise RuntimeError("the queue overflowed")
        if trouble == "die":
            os._exit(1)
        time.sleep(0.2)
    with (HERE / "log").open("a") as log:
        log.write(f"{x}\\n")
    return {"x": x, "y": y}
"""
STUDY = """procedure = "zak+"
objective = { measure = "x", indifference = 0.3 }
constraints = [{ measure = "y", at_most = [0.2, 1.3], tolerance = 0.3 }]

[source]
kind = "python"
function = "model.py:simulate"
systems = { A = { mean = 0.5 }, B = { mean = 1 }, C = { mean = 1.6 } }
"""
ENVIRONMENT = os.environ | {"PYTHONPATH": str(bundle.ROOT)}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path


def start(folder, line):
    arguments = [sys.executable, "-m", "rscore", *line.split()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(arguments, cwd=folder, env=ENVIRONMENT, text=True, start_new_session=True, **pipes)


def finish(process, status=0):
    out, err = process.communicate(timeout=120)
    assert process.returncode == status and "Traceback" not in err, err
    return json.loads(out) if out else None, err


def resumes_without_repeating(folder, saved, lost=0):
    (folder / "trouble").unlink()
    found, _ = finish(start(folder, f"resume {saved} --json"))
    assert (
        Counter((folder / "log").read_text().split()).total() - len(set((folder / "log").read_text().split())) <= lost
    )
    expected = contract(rscore.run(rscore.load_study(folder / "study.toml")))
    assert {key: found[key] for key in expected} == expected


def test_workers_change_nothing_and_one_draws_little_ahead(folder):
    one, _ = finish(start(folder, "run study.toml --json"))
    assert len((folder / "log").read_text().split()) == one["total_replications"] + one["drawn_ahead"]
    assert one["drawn_ahead"] <= 0.05 * one["total_replications"]
    (folder / "log").unlink()
    two, _ = finish(start(folder, "run study.toml --json --workers 2"))
    assert len((folder / "log").read_text().split()) == two["total_replications"] + two["drawn_ahead"]
    assert two | {"drawn_ahead": 0} == one | {"drawn_ahead": 0}


def test_a_cluster_changes_nothing(folder):
    distributed = pytest.importorskip("distributed")
    study, loopback = rscore.load_study(folder / "study.toml"), "127.0.0.1:0"
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=loopback,
        worker_dashboard_address=loopback,
    ) as cluster:
        result = rscore.run(study, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 10
    assert contract(result) == contract(rscore.run(study))


def test_a_local_function_runs_in_workers():
    source = rscore.PythonSource(lambda rng, m: {"x": rng.normal(m), "y": rng.normal()}, {"A": {"m": 0}, "B": {"m": 1}})
    assert contract(rscore.run(small_study(source=source), workers=2)) == contract(
        rscore.run(small_study(source=source))
    )


@pytest.mark.parametrize("workers", [1, 2])
def test_a_simulator_that_raises_is_named_and_its_work_is_kept_unasked(folder, workers):
    (folder / "trouble").write_text("raise")
    _, err = finish(start(folder, f"run study.toml --json --workers {workers}"), 2)
    assert re.search("System 'C', replication 11:" if workers == 1 else r"System '[ABC]', replication \d+:", err)
    assert "RuntimeError: the queue overflowed (model.py, line 14)" in err
    resumes_without_repeating(folder, "study-unfinished.rscore")


def test_a_killed_worker_loses_only_what_was_under_way(folder):
    (folder / "trouble").write_text("die")
    _, err = finish(start(folder, "run study.toml --workers 2 --save a.rscore"), 2)
    assert "lost its worker" in err and "System '" in err
    resumes_without_repeating(folder, "a.rscore", lost=20)


@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_gives_a_partial_result_that_resumes(folder, workers):
    (folder / "trouble").write_text("slow")
    (folder / "log").touch()
    process = start(folder, f"run study.toml --json --save a.rscore --workers {workers}")
    while len((folder / "log").read_text().split()) < 53 and process.poll() is None:
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    assert finish(process)[0]["status"] == "cancelled"
    resumes_without_repeating(folder, "a.rscore", lost=workers)


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ({"x": 1, "y": float("nan")}, "returned nan for 'y'"),
        ({"x": 1, "y": "3"}, "returned 3 for 'y'"),
        ({"x": 1, "why": 1}, "did not return 'y'"),
        (4.0, "returned a float"),
        ({"x": 1, "y": 0.5}, "an odds_ratio needs 0 or 1"),
    ],
)
def test_bad_values_stop_the_run(returned, cause):
    calls = iter(range(100))
    source = rscore.PythonSource(lambda rng: returned if next(calls) == 22 else {"x": 1, "y": 0}, {"A": {}, "B": {}})
    study = small_study(source=source, constraints=[rscore.Constraint("y", at_most=0.5, odds_ratio=2)])
    with pytest.raises(rscore.SimulatorError, match=f"System 'B', replication 3: .*{cause}") as caught:
        rscore.run(study)
    assert caught.value.result.status == "cancelled"


@pytest.mark.parametrize(
    ("model", "cause"),
    [(None, "Cannot read"), ("def simulat(): ...", "Did you mean 'simulat'"), ("1 +", "SyntaxError")],
)
def test_a_simulator_that_cannot_be_loaded(folder, model, cause):
    (folder / "model.py").unlink()
    if model:
        (folder / "model.py").write_text(model)
    with pytest.raises(rscore.InputError, match=cause):
        rscore.run(rscore.load_study(folder / "study.toml"))


def test_an_uploaded_run_shows_its_results_but_never_loads_its_simulator(folder):
    result = rscore.run(rscore.load_study(folder / "study.toml", procedure="rf"))
    (folder / "model.py").write_text(f"open({str(folder / 'loaded')!r}, 'w')")
    uploaded = storage.read_uploaded_run(DataFile("a.rscore", storage.run_to_bytes(result)))
    assert contract(uploaded) == contract(result)
    with pytest.raises(rscore.InputError, match="never loaded from an upload"):
        rscore.resume(uploaded, add={"y": "0:2:0.05"})
    assert not (folder / "loaded").exists()
