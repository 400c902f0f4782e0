"""On the ward study, in Chromium: the actions from upload to an answer, and a moved limit against a rerun.

    python -m benchmarks.whatif FOLDER

FOLDER holds BootComp's bootcomp-wait.csv, bootcomp-util.csv and bootcomp-transfers.csv. The rerun is that of the
released dashboard, taken from git: Thresholds, a new limit, Best system, Run. Both times are the machine's alone,
from the first action until the new answer is on the screen and the page is at rest.
"""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.common import print_header, print_row
from rscore.basics import bundle

RELEASED = "3a582cd"
MEASURES = WAIT, UTIL, TRANSFERS = "bootcomp-wait", "bootcomp-util", "bootcomp-transfers"
LIMITS = (80, 85, 78, 83, 76, 87, 80, 85, 78)  # on utilisation, in turn
STUDY = f"""procedure = "zak+"
boundary = "adaptive"
source = {{ kind = "file", paths = {[f"{measure}.csv" for measure in MEASURES]} }}
objective = {{ measure = "{WAIT}", goal = "min", indifference = 0.1 }}
constraints = [
    {{ measure = "{UTIL}", at_least = [85, 70], tolerance = 1 }},
    {{ measure = "{TRANSFERS}", at_most = [25, 50, 100], tolerance = 5 }},
]
"""
_AT_REST = "document.querySelector('[data-testid=stApp]').dataset.testScriptState == 'notRunning'"
servers = import_module("tests.ui.conftest")


def wait_for(page: Page, condition: str) -> None:
    """Checked at every frame, so that the waiting adds nothing."""
    page.wait_for_function(f"() => ({condition}) && {_AT_REST}")


def has(selector: str, text: str) -> str:
    return f"[...document.querySelectorAll({selector!r})].some(one => one.textContent.includes({text!r}))"


def enter(page: Page, role: str, label: str, text: str) -> None:
    box = page.get_by_role("spinbutton" if role == "number" else "textbox", name=label).first
    box.fill(text)
    box.press("Enter")


def first_answer(page: Page, files: list[Path]) -> int:
    """The whole question, with both limits typed. Returns how many actions that took."""

    def say(measure: str, role: str) -> None:
        page.get_by_role("radiogroup", name=measure, exact=True).get_by_text(role).click()

    actions: list[Callable[[], None]] = [
        partial(page.locator("input[type=file]").set_input_files, files),
        partial(say, WAIT, "Lower is better"),
        partial(say, UTIL, "At least"),
        partial(enter, page, "text", f"Limit on {UTIL}", "85, 70"),
        partial(say, TRANSFERS, "At most"),
        partial(enter, page, "text", f"Limit on {TRANSFERS}", "25, 50, 100"),
        page.get_by_role("button", name="Find the best").click,
    ]
    for action in actions:
        action()
        page.wait_for_timeout(500)
        wait_for(page, "true")
    expect(page.get_by_role("heading", name="System 135")).to_be_visible()
    return len(actions)


def move(page: Page, limit: int) -> None:
    enter(page, "number", f"{UTIL} at least", str(limit))
    wait_for(page, has("[class*=st-key-answer]", f"≥ {limit}") + " && " + has(".js-plotly-plot", f"limit ≥ {limit}"))


def rerun(page: Page, limit: int) -> None:
    sidebar = page.get_by_test_id("stSidebar")
    sidebar.get_by_role("link", name="Thresholds").click()
    wait_for(page, has("h3", "Get an answer"))
    enter(page, "text", "Thresholds", f"{limit}, 70")
    wait_for(page, has("p", f"≥ {limit}, a system"))
    sidebar.get_by_role("link", name="Best system").click()
    wait_for(page, has("h3", "Out of date"))
    page.get_by_role("button", name="Run ZAK+").click()
    wait_for(page, has("button", "Run ZAK+ again") + " && " + has("h3", "What to simulate next"))


def seconds(change: Callable[[Page, int], None], page: Page, limit: int) -> float:
    page.wait_for_timeout(500)
    began = time.perf_counter()
    change(page, limit)
    return time.perf_counter() - began


def main(folder: Path) -> None:
    files = [folder / f"{measure}.csv" for measure in MEASURES]
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        scratch = Path(name)
        archive = subprocess.check_output(["git", "archive", RELEASED], cwd=bundle.ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as released:
            released.extractall(scratch / "released", filter="data")
        (scratch / "ward.toml").write_text(STUDY)
        browser = playwright.chromium.launch(executable_path=servers.chromium(), args=servers.QUIET)
        page, old = (browser.new_page(viewport={"width": 1366, "height": 768}) for _ in range(2))
        with servers.serve(scratch) as address, servers.serve(scratch, package=scratch / "released") as old_address:
            for tab, where in ((page, address), (old, old_address)):
                tab.set_default_timeout(120_000)
                tab.goto(where)
                wait_for(tab, has("h3", "Ask your own"))
            actions = first_answer(page, files)
            old.locator("input[type=file]").last.set_input_files([scratch / "ward.toml", *files])
            wait_for(old, has("h3", "No winner yet"))
            # By turns, so that whatever else the machine is doing slows both alike.
            moved, again = zip(*((seconds(move, page, q), seconds(rerun, old, q)) for q in LIMITS), strict=True)
    print(f"From upload to a recommendation, with both limits: {actions} actions.")
    print_header("Changing a limit", "Way", "Actions", "Median seconds", "Slowest", "Against the rerun")
    for way, steps, times in (("Moved on What if", 1, moved), ("Rerun, as released", 4, again)):
        median = statistics.median(times)
        print_row([way, steps, f"{median:.2f}", f"{max(times):.2f}", f"{median / statistics.median(again):.2f}"])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
