"""What people do, in Chromium."""

import os
import re
import subprocess
import sys
import zipfile
from dataclasses import replace

import pandas as pd
import pytest

import rscore
from rscore.basics import bundle
from rscore.question.study_file import study_to_toml
from rscore.reports import sentences
from rscore.ui.widgets import PAGES
from tests.support import AWKWARD_NAMES, awkward_study
from tests.ui.conftest import serve

pytestmark = pytest.mark.browser
expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)

DATA = bundle.ROOT / "data"


def idle(page):
    page.wait_for_timeout(300)  # for the page to hear that its script has started
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def begin(page, address):
    page.goto(address)
    expect(page.locator(".js-plotly-plot").first).to_be_visible()
    idle(page)


def go(page, name):
    page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
    expect(page).to_have_title(f"{name} · rscore")
    idle(page)


def fill(page, label, text, n=0):
    box = page.get_by_role("textbox", name=label).nth(n)
    box.fill(text)
    box.press("Enter")
    idle(page)


def press(page, name):
    page.get_by_role("button", name=name).first.click()
    idle(page)


def headline(page):
    return page.locator('[class*="st-key-answer"] h3')


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=name).last.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def test_edit_a_grid_change_the_order_and_run_all_three(page, server, tmp_path):
    begin(page, server)
    expect(headline(page)).to_contain_text("(28, 60) is the best choice")
    go(page, "Thresholds")
    fill(page, "Thresholds", "110:125:5")
    page.get_by_text("Equally important").click()
    expect(page.get_by_role("button", name="Download 4 rows")).to_be_visible()
    study = rscore.load_study(download(page, "Study file", tmp_path))
    example = rscore.load_study(DATA / "inventory.toml")
    cost, shortage = example.constraints
    assert study == replace(example, preference="equal", constraints=[cost.with_thresholds("110:125:5"), shortage])

    for name, procedure in (("Feasibility", "rf"), ("Best system", "zak+"), ("Portfolio", "fap+")):
        go(page, name)
        expect(headline(page)).to_contain_text("Out of date")
        press(page, f"Run {procedure.upper()}")
        result = rscore.run(replace(study, procedure=procedure))
        expect(headline(page)).to_have_text(sentences.answer(result).headline)
        expect(page.get_by_text(f"used {result.total_replications:,} replications")).to_be_visible()

    page.get_by_role("slider").first.press("ArrowRight")
    page.get_by_role("slider").last.press("ArrowRight")
    expect(page.get_by_text(f"Level 3: the best system is {result.portfolio_table().system[2]}.")).to_be_visible()
    expect(page.get_by_test_id("stMetricDelta").first).to_contain_text("better")
    go(page, "Trajectories")
    expect(page.get_by_text("declared feasible")).to_be_visible()


@pytest.mark.parametrize("name", PAGES)
def test_each_pages_address_on_a_fresh_server(page, name, tmp_path):
    with serve(tmp_path) as address:
        page.goto(f"{address}/{'' if name == 'Home' else name.replace(' ', '_')}")
        expect(page).to_have_title(f"{name} · rscore")
        shown = page.get_by_role("button", name="Check the") if name == "Guarantee" else page.locator(".js-plotly-plot")
        expect(shown.first).to_be_visible()
        idle(page)
        go(page, "Home")
        expect(headline(page)).to_contain_text("(28, 60)")


def test_add_thresholds_prune_download_and_open_again(page, server, tmp_path):
    begin(page, f"{server}/Feasibility")
    fill(page, "More thresholds for cost", "200")
    press(page, "Add thresholds")
    expect(page.get_by_text("77 were answered from what was already known, and the rest took 0 new")).to_be_visible()
    press(page, "Suggest a finer pass")
    expect(page.get_by_role("checkbox", name="Prune")).to_be_checked()
    press(page, "Add thresholds")
    expect(page.get_by_text("only about the 4 systems left after pruning")).to_be_visible()
    before = headline(page).inner_text()
    page.get_by_role("button", name="Download").first.click()
    saved = download(page, "Saved run", tmp_path)

    begin(page, server)
    page.locator("input[type=file]").last.set_input_files(saved)
    expect(headline(page)).to_have_text(before)
    go(page, "Feasibility")
    expect(page.get_by_text("Pass 3 asked")).to_be_visible()


def test_from_upload_to_shortlist_to_appended_data_to_a_guaranteed_answer(page, server, tmp_path):
    begin(page, server)
    page.locator("input[type=file]").first.set_input_files(DATA / "warehouse.csv")
    expect(page.get_by_text("Read 8 systems with 20 replications each")).to_be_visible()
    go(page, "Thresholds")
    fill(page, "Indifference", "1")
    for n, (grid, tolerance) in enumerate([("7, 10, 15", "0.3"), ("3, 6, 9", "0.15")]):
        fill(page, "Thresholds", grid, n)
        fill(page, "Tolerance", tolerance, n)
    go(page, "Best system")
    expect(page.get_by_role("radio", name="Adaptive (recommended)")).to_be_checked()
    expect(page.get_by_text("Expect about")).to_be_visible()
    press(page, "Run ZAK+")
    expect(headline(page)).to_have_text("No winner yet: 3 of 8 systems are still in the running.")
    expect(page.get_by_text("This is not yet guaranteed")).to_be_visible()
    idle(page)
    needed = pd.read_csv(download(page, "Download 3 rows", tmp_path))
    assert set(needed.system) == {"Two docks", "Zoned, two docks", "Cross aisles"} and set(needed.from_replication) == {
        21
    }

    for file, outcome in (
        ("warehouse.csv", "already"),
        ("warehouse-more.csv", "“Zoned, two docks” is the best choice"),
    ):
        page.locator("input[type=file]").set_input_files(DATA / file)
        expect(page.get_by_role("button", name="Append and continue")).to_be_enabled()
        press(page, "Append and continue")
        expect(page.get_by_text(outcome).first).to_be_visible()

    other = page.context.browser.new_page()
    other.goto(server)
    expect(headline(other)).to_contain_text("(28, 60)")
    other.close()


def test_a_long_run_shows_progress_survives_a_page_switch_and_cancels(page, server):
    begin(page, f"{server}/Thresholds")
    fill(page, "Tolerance", "0.0000001", 1)
    go(page, "Feasibility")
    press(page, "Run RF")
    expect(page.get_by_text("systems still running")).to_be_visible()
    go(page, "Systems")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("systems still running")).to_be_hidden()
    go(page, "Feasibility")
    expect(page.get_by_text("The run was stopped; what is not decided is left undecided.")).to_be_visible()
    expect(page.get_by_role("button", name="Continue the run")).to_be_visible()


def test_names_stay_text(page, server, tmp_path):
    (tmp_path / "a.toml").write_text(study_to_toml(awkward_study("fap+")))
    begin(page, server)
    page.locator("input[type=file]").last.set_input_files(tmp_path / "a.toml")
    expect(headline(page)).to_contain_text("$5-$10, ![a](b) and <b>x</b>")
    for name in ("Portfolio", "Thresholds", "Trajectories", "Systems"):
        go(page, name)
        expect(page.locator(".js-plotly-plot").first).to_contain_text("<i>x</i>" if name == "Systems" else "=*y*")
        assert not page.get_by_test_id("stMain").locator("img, i, b, em, .katex").count()
    for name in AWKWARD_NAMES:
        expect(page.locator(".js-plotly-plot")).to_contain_text(name)


def test_play_pause_and_step_a_lesson_with_no_server(page, tmp_path):
    def shown():
        return int(position.text_content().split()[-1])

    with serve(tmp_path) as address:
        begin(page, f"{address}/Classroom")
        position, button = page.locator(".slider-group > .slider-label"), page.locator(".updatemenu-button")
        last = shown()
        for stage in (1, 2, 3):
            button.filter(has_text="Step").click()
            expect(position).to_have_text(f"Replications: {stage}")
        page.context.set_offline(True)
        button.filter(has_text="Play").click()
        expect(position).to_have_text(re.compile(r": \d\d$"))
        button.filter(has_text="Pause").click()
        page.wait_for_timeout(500)
        paused = shown()
        page.wait_for_timeout(500)
        assert shown() == paused < last
        assert page.locator(".js-plotly-plot").evaluate("plot => plot._fullData[7].x.length") == paused


def test_a_lessons_address_carries_its_settings(page, server):
    begin(page, f"{server}/Classroom?lesson=many-paths&mean=0.5&boundary=adaptive&paths=50")
    page.get_by_role("slider", name="Paths").press("ArrowRight")
    verdict = page.get_by_text("of 100 paths left on the wrong side")
    expect(verdict).to_be_visible()
    expect(page).to_have_url(re.compile("(?=.*paths=100)(?=.*mean=0.5)(?=.*boundary=adaptive)"))
    address, words = page.url, verdict.inner_text()
    page.goto("about:blank")
    begin(page, address)
    expect(verdict).to_have_text(words)


def test_the_report_opens_with_no_network(page, server, tmp_path):
    begin(page, server)
    page.get_by_role("button", name="Download").first.click()
    report, requests, failures = download(page, "Decision report", tmp_path), [], []
    page.goto("about:blank")
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: failures.append(error))
    page.goto(report.as_uri())
    expect(page.locator(".headline")).to_contain_text("(28, 60) is the best choice")
    expect(page.locator(".js-plotly-plot .cartesianlayer")).to_have_count(4)
    for title in ("The portfolio", "What is guaranteed", "What is not guaranteed", "Warnings", "To repeat this"):
        expect(page.get_by_role("heading", name=title)).to_be_visible()
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()] and not failures
    (tmp_path / "again.toml").write_text(page.locator("pre").inner_text())
    assert rscore.load_study(tmp_path / "again.toml") == rscore.load_study(DATA / "inventory.toml")


def test_the_wheel_serves_a_live_example_away_from_the_checkout(page, tmp_path):
    wheels = pytest.importorskip("hatchling.builders.wheel")
    (wheel,) = wheels.WheelBuilder(str(bundle.ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    with serve(tmp_path, "clinic", package=tmp_path / "site") as address:
        begin(page, address)
        expect(headline(page)).to_contain_text("4 nurses, 3 doctors")
        go(page, "Classroom")
    code, environment = "from rscore.basics import bundle; print(bundle.ROOT)", os.environ | {"PYTHONPATH": "site"}
    assert "_bundle" in subprocess.check_output([sys.executable, "-c", code], text=True, cwd=tmp_path, env=environment)
