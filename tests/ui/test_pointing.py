"""A messy workbook is rescued by pointing at its table, in Chromium."""

import pytest

from rscore.readers import ReadOptions
from rscore.ui.pointing import with_role
from tests.readers.support import trouble, workbook

expect = pytest.importorskip("playwright.sync_api").expect


def messy(shift):
    """Rows 4 to 10 are the table. A pilot study stands beside it, and guesses below it."""
    rows = [[None, day, 40.5 + shift + day * 7 % 5, 3.25 + day * 3 % 7, 900 + day * day] for day in range(1, 7)]
    for row, pilot in zip(rows, (71.5, 69.25, 70.75), strict=False):
        row += [None, pilot]
    top = [["Harbour study, second try"], ["Ships a day", 14], []]
    return [*top, [None, "Go", "Turnaround", "Queue", "Ticket"], *rows, [None, None, 55, 9], [None, "hope", 30, 1]]


def idle(page):
    page.wait_for_timeout(400)  # for the page to hear that its script has started
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning", timeout=60_000)


def see(page, text):
    expect(page.get_by_text(text).first).to_be_visible(timeout=60_000)
    idle(page)


def upload(page, name, content, n=0):
    page.locator("input[type=file]").nth(n).set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label)
    box.scroll_into_view_if_needed()
    page.wait_for_timeout(300)  # scrolling closes a list
    box.click()
    page.get_by_role("option", name=option, exact=True).click()
    idle(page)


def drag(page, first, last):
    """From one cell to another, each as (column from 0, row from 1). The grid is a canvas: go by its sizes."""
    grid = page.get_by_test_id("stDataFrame").first
    grid.scroll_into_view_if_needed()
    box = grid.bounding_box()
    for n, (column, row) in enumerate((first, last)):
        page.mouse.move(box["x"] + 50 + 84 * (column + 0.5), box["y"] + 35 + 28 * (row - 0.5), steps=5)
        page.wait_for_timeout(100)
        (page.mouse.up if n else page.mouse.down)()
    idle(page)


@pytest.fixture
def systems(page, server):
    page.goto(f"{server}/Systems")
    page.get_by_text("Recorded data").click()
    see(page, "Upload your replications")
    return page


@pytest.mark.browser
def test_a_messy_workbook_is_rescued_by_pointing(systems):
    page = systems
    book = workbook(Budget=[["Item", "Price"], [1, 5], [2, 7]], Old=messy(0), New=messy(-9))
    upload(page, "harbour.xlsx", book)
    see(page, "has numbers on more than one of its sheets")
    for sheet in ("Old", "New"):
        choose(page, "Sheets to read", sheet)
    see(page, "holds more than one table")
    page.get_by_text("Use the range that I drag on all of them").click()
    idle(page)
    drag(page, (1, 4), (4, 10))
    expect(page.get_by_role("textbox", name="Range")).to_have_value("B4:E10")
    choose(page, "Go", "Replication")
    see(page, "Read 2 systems with 6 replications each, and 3 measures")
    choose(page, "Ticket", "Ignored")
    see(page, "Read 2 systems with 6 replications each, and 2 measures")
    result = page.get_by_test_id("stDataFrame").nth(1)
    expect(result.get_by_role("gridcell", name="33.5", include_hidden=True)).to_have_count(1)

    upload(page, "designs.csv", b"Harbour,cranes\nOld,1\nNew,2\n", n=1)
    see(page, "Factor: cranes.")
    expect(page.get_by_role("columnheader", name="cranes", include_hidden=True)).to_have_count(1)


@pytest.mark.browser
def test_one_click_answers_a_question_or_leaves_short_runs_out(systems):
    page = systems
    upload(page, "ovens.csv", trouble("footer-matrix.csv")[0].content)
    page.get_by_role("button", name="Each column is a system").click()
    see(page, "Read 2 systems with 8 replications each")
    page.goto(page.url)
    page.get_by_text("Recorded data").click()
    see(page, "Upload your replications")
    upload(page, "tills.csv", trouble("cut-short.csv")[0].content)
    page.get_by_role("button", name="Leave the short runs out").click()
    see(page, "Read 2 systems with 10 to 30 replications each")
    page.get_by_role("button", name="Keep the short runs after all").click()
    see(page, "Read 2 systems with 30 replications each")


def test_giving_one_column_a_role_keeps_the_others():
    taken = {"plan": "system", "beds": "system", "k": "replication", "cost": "measure", "code": "ignored"}

    def given(column, role, **options):
        return ReadOptions(**with_role(ReadOptions(**options), taken, column, role)).given()

    assert given("code", "measure") == {"measures": ("cost", "code")}
    assert given("beds", "factor") == {"system": ("plan",), "factors": ("beds",)}
    assert given("code", "system", ignore=("code",)) == {"system": ("plan", "beds", "code")}
    assert given("k", "ignored", replication="k") == {"ignore": ("k",)}
