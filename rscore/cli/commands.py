"""One function per command."""

import itertools
import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rscore.basics import bundle, settings
from rscore.basics.archive import require_writable, write_atomically
from rscore.basics.errors import InputError
from rscore.basics.grid import parse_grid
from rscore.cli import inspection, printing
from rscore.cli.terminal import long_job
from rscore.question.study import Study
from rscore.question.study_file import load_study
from rscore.runs import runner, storage, validation
from rscore.runs.results import Result
from rscore.sources import PythonSource, RecordedSource


def _study(options: Namespace) -> Study:
    overrides = {key: getattr(options, key) for key in ("procedure", "seed") if getattr(options, key) is not None}
    return load_study(bundle.find_study(options.study), **overrides)


def _print(options: Namespace, data: Callable[[], dict[str, Any]], text: Callable[[], str]) -> None:
    print(json.dumps(data(), allow_nan=False) if options.json else text())


def run(options: Namespace) -> None:
    _answer(options, partial(runner.run, _study(options)), bundle.find_study(options.study))


def resume(options: Namespace) -> None:
    saved, add = storage.load_run(options.file), dict[str, tuple[float, ...]]()
    for addition in options.add:
        measure, _, grid = addition.rpartition("=")
        with settings.blame(f"--add {addition}"):
            if not measure:
                raise InputError("write MEASURE=T1,T2, such as cost=112,118.")
            add[measure.strip()] = add.get(measure.strip(), ()) + parse_grid(grid)
    job = partial(runner.resume, saved, add=add, data=options.data, max_replications=options.max_replications)
    _answer(options, job, Path(options.file))


def _answer(options: Namespace, job: Callable[..., Result], origin: Path) -> None:
    for target in map(Path, filter(None, [options.save, options.report])):
        require_writable(target)
    for target in filter(None, [options.report, options.command == "run" and options.save]):
        if Path(target).resolve() == origin.resolve():
            raise InputError(f"Writing to {target} would overwrite the input. Choose another name.")
    try:
        with long_job() as (cancel, show):
            result = job(
                workers=options.workers,
                scheduler=options.scheduler,
                cancel=cancel,
                progress=lambda p: show(f"{p.replications:,} replications; {p.running:,} systems still running"),
            )
    except runner.SimulatorError as error:
        _save(options, error.result, origin)
        raise
    _save(options, result, origin)
    if isinstance(result.study.source, RecordedSource):
        for note in result.study.source.dataset.notes:
            print(f"Note on the data: {note}", file=sys.stderr)
    if options.report:
        _report(result, Path(options.report))
    _print(options, result.to_dict, partial(printing.result_text, result))


def _report(result: Result, target: Path) -> None:
    from rscore.reports import document, spreadsheets

    if target.suffix.lower() == ".xlsx":
        write_atomically(target, spreadsheets.workbook(result))
        return
    study, portfolio = result.study, None
    # A report on the best system shows the portfolio too, unless that would cost the user's simulator time.
    if study.procedure == "zak+" and result.status != "cancelled" and not isinstance(study.source, PythonSource):
        with long_job() as (cancel, _):
            portfolio = runner.run(replace(study, procedure="fap+"), reuse=result, cancel=cancel)
    write_atomically(target, document.html(result, portfolio))


def _save(options: Namespace, result: Result, origin: Path) -> None:
    """Save if asked to, and also unasked if a simulator's finished work would otherwise be lost."""
    target = options.save
    stopped = result.status == "cancelled" and isinstance(result.study.source, PythonSource)
    if not target and stopped and result.store.holds_anything:
        names = (f"{origin.stem}-unfinished{f'-{n}' if n > 1 else ''}{storage.SUFFIX}" for n in itertools.count(1))
        target = next(name for name in names if not Path(name).exists())
    if target:
        storage.save_run(result, target)
        if stopped:
            print(f"The finished replications are kept. Continue with: rscore resume {target}", file=sys.stderr)


def validate(options: Namespace) -> None:
    study = _study(options)
    with long_job() as (cancel, show):
        found = validation.validate(
            study, options.runs, cancel=cancel, progress=lambda done: show(f"Run {done:,} of {options.runs:,}")
        )
    _print(options, found.to_dict, partial(printing.validation_text, found))


def inspect(options: Namespace) -> None:
    dataset = inspection.read(options)
    _print(options, dataset.describe, partial(inspection.dataset_text, dataset))


def app(options: Namespace) -> None:
    from streamlit.web import cli as streamlit

    from rscore.ui import STUDY_VARIABLE, WORKERS_VARIABLE

    if options.study:
        path = bundle.find_study(options.study)
        storage.load_either(path)  # a mistake belongs on standard error, before a server starts
        os.environ[STUDY_VARIABLE] = str(path.resolve())
    os.environ[WORKERS_VARIABLE] = str(settings.WORKERS.check(options.workers))
    flags = [] if options.port is None else [f"--server.port={settings.PORT.check(options.port)}"]
    if options.address:
        flags.append(f"--server.address={options.address}")
    if options.allow_host or not options.address:  # or any web page could reach it by renaming 127.0.0.1
        flags += [f"--server.allowedHosts={host}" for host in ("127.0.0.1", "localhost", *options.allow_host)]
    # The rest comes from .streamlit/config.toml beside the script: loopback only, and no usage statistics.
    streamlit.main(["run", str(bundle.ROOT / "app.py"), *flags], prog_name="streamlit")
