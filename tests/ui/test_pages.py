"""The pages, driven without a browser."""

import gc
import threading

import pytest
from streamlit.testing.v1 import AppTest

import rscore
from rscore.basics import bundle
from rscore.question.methods import METHODS
from rscore.runs import storage
from rscore.ui import STUDY_VARIABLE
from rscore.ui.classroom import LESSONS
from rscore.ui.widgets import PAGES
from rscore.ui.workspace import Workspace
from tests.support import small_study


def settle(app):
    app.run()
    while job := app.session_state["workspace"].job:
        job.done.wait(60)
        app.run()
    assert not app.exception
    return app


def visit(app, page):
    return settle(app.switch_page(PAGES[page]))


def labelled(widgets, label, n=0):
    return [widget for widget in widgets if widget.label.startswith(label)][n]


def press(app, label, n=0):
    labelled(app.button, label, n).click()
    return settle(app)


def errors(app):
    return " ".join(error.value for error in app.error).replace("\\", "").replace("\u2060", "")


def upload(app, n, *files):
    app.file_uploader[n].set_value([(name, content, "application/octet-stream") for name, content in files])
    return settle(app)


@pytest.fixture
def app():
    return settle(AppTest.from_file(bundle.ROOT / "app.py", default_timeout=60))


@pytest.fixture
def opened(tmp_path, monkeypatch):
    def start(study):
        rscore.save_run(rscore.run(study), tmp_path / "a.rscore")
        monkeypatch.setenv(STUDY_VARIABLE, str(tmp_path / "a.rscore"))
        return settle(AppTest.from_file(bundle.ROOT / "app.py", default_timeout=60))

    return start


@pytest.mark.parametrize(
    ("label", "text", "cause"),
    [
        ("Thresholds", "", "The grid is empty"),
        ("Thresholds", "0:1e9:0.001", "the limit is 2,000"),
        ("Tolerance", "0", "must be greater than 0"),
        ("Indifference", "lots", "'lots' is not a number"),
        ("Confidence", "120%", "less than 1"),
    ],
)
def test_a_mistake_gets_a_message_and_is_kept_as_typed(app, label, text, cause):
    labelled(visit(app, "Thresholds").text_input, label).set_value(text)
    assert cause in errors(settle(app))
    visit(app, "Best system")
    assert (
        cause in errors(app)
        and labelled(app.button, "Run").disabled
        and app.subheader[0].value.startswith("Out of date")
    )
    assert labelled(visit(app, "Thresholds").text_input, label).value == text


def test_every_widgets_default_is_the_studys_value(app):
    # After an interrupted run the browser may report a default as an edit, which must then change nothing.
    press(visit(app, "Thresholds"), "Suggest from the data")
    for widget in (*app.text_input, *app.number_input, *app.toggle):
        assert widget.proto.default == widget.value, widget.label
    for widget in (*app.selectbox, *app.radio):
        assert widget.proto.default == widget.index, widget.label
    assert labelled(app.text_input, "Thresholds").value not in ("", "100:135:5")


def test_a_result_is_current_again_once_the_change_is_undone(app):
    for text, outdated in (("0.4", True), ("0.50", False)):
        labelled(visit(app, "Thresholds").text_input, "Tolerance").set_value(text)
        assert bool(visit(settle(app), "Portfolio").warning) == outdated


def test_an_own_list_follows_its_constraints_when_they_change_places(app):
    visit(app, "Thresholds").radio[0].set_value("own")
    settle(app).text_area[0].set_value("120, 1%\n115, 5%\n135, 10%")
    press(settle(app), "More important", 1)
    assert app.text_area[0].value.startswith("1%, 120") and not app.error
    assert "shortage ≤ 1% and cost ≤ 120 (level 1 of 3)" in press(visit(app, "Best system"), "Run").subheader[0].value


@pytest.mark.parametrize("example", ["suppliers", "clinic", "warehouse"])
def test_every_page_works_for_every_example(app, example):
    app.selectbox(key="example").set_value(example)
    settle(app)
    for page in ("Feasibility", "Best system", "Portfolio"):
        assert press(visit(app, page), "Run").subheader and not app.error and not app.warning
    for page in ("Systems", "Thresholds", "Trajectories", "Guarantee", "Home"):
        assert not visit(app, page).error


@pytest.mark.parametrize("procedure", ["restart-sum", "kn", "zak", "restart-hak+", "fap", "restart-hak-portfolio"])
@pytest.mark.parametrize("budget", [10, 10**6])
def test_other_methods_show_and_say_if_they_are_unproven(opened, procedure, budget):
    app = opened(small_study(procedure, max_replications=budget))
    page = {"feasibility": "Feasibility", "best": "Best system", "portfolio": "Portfolio"}[METHODS[procedure].answer]
    for name in ("Home", page):
        assert any("not proven" in warning.value for warning in visit(app, name).warning) != METHODS[procedure].proven
    visit(app, "Trajectories")


def test_a_trillion_levels_do_not_hang_the_pages(opened):
    measures = [f"y{n}" for n in range(10)]
    app = opened(
        small_study(
            "rf",
            source=rscore.NormalSource(measures, [[0.5] * 10] * 2),
            objective=rscore.Objective("y0", indifference=1),
            constraints=[rscore.Constraint(measure, at_most="1:100:1", tolerance=1) for measure in measures],
        )
    )
    assert visit(app, "Feasibility").subheader[0].value.startswith("2 of 2 systems")
    assert "the limit is 100,000" in errors(visit(app, "Thresholds")) and "the limit is 100,000" in errors(
        visit(app, "Portfolio")
    )


def test_few_replications_lower_the_first_stage_and_say_so(app):
    rows = "".join(f"{name},{r},{r * 7 % 5},{r % 2}\n" for name in "AB" for r in range(1, 9))
    upload(app, 0, ("a.csv", f"system,replication,cost,late\n{rows}".encode()))
    assert "lowered to 8" in app.info[0].value and "Read 2 systems" in app.success[0].value
    labelled(visit(app, "Thresholds").toggle, "Only ever 0 or 1").set_value(True)
    assert labelled(settle(app).text_input, "Odds ratio").value == "1.2" and not app.error
    labelled(app.number_input, "First stage").set_value(9)
    assert "needs 9 replications" in errors(visit(settle(app), "Best system"))
    assert press(app, "Previous study").subheader[0].value.startswith("(28, 60) is the best")


def test_an_ambiguous_file_is_asked_about_and_changes_nothing_until_answered(app):
    rows = "".join(
        f"{site},{plan},{r},{r * 7 % 5 + len(site)}.5\n" for site in ("n", "so") for plan in "AB" for r in (1, 2, 3)
    )
    upload(
        visit(app, "Systems").radio[0].set_value("file").run(),
        0,
        ("a.csv", f"site,system,replication,cost\n{rows}".encode()),
    )
    assert app.error and len(app.session_state["workspace"].work.draft.source.system_names) == 77
    labelled(app.multiselect, "Columns that name").set_value(["site", "system"])
    assert "Read 4 systems" in press(app, "Read again").success[0].value


def test_editing_the_systems(app):
    labelled(visit(app, "Systems").text_input, "Order up to").set_value("5")
    assert "No policy" in errors(press(app, "Use these"))
    app.radio[0].set_value("normal")
    press(settle(app), "Use these")
    assert "Which system has the highest output, with cost at most" in visit(app, "Best system").markdown[0].value
    assert "best" in press(app, "Run").subheader[0].value


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("clinic.toml", bundle.example_path("clinic").read_bytes(), "never loaded from an upload"),
        ("warehouse.toml", bundle.example_path("warehouse").read_bytes(), "Upload it together"),
        ("a.rscore", storage.run_to_bytes(rscore.run(small_study()))[:-99], "damaged"),
    ],
    ids=["code", "paths", "damaged"],
)
def test_a_refused_upload_leaves_the_study_alone(app, name, content, cause):
    assert cause in errors(upload(app, 1, (name, content))) and app.subheader[0].value.startswith("(28, 60)")


def test_the_guarantee_page(app):
    labelled(visit(app, "Guarantee").selectbox, "Study").set_value("two-thresholds")
    assert "consistent with the 95% promised" in press(settle(app), "Check").subheader[0].value
    assert app.dataframe[0].value["procedure"].tolist() == ["RF", "RF, adaptive", "RESTART-MAX"]


@pytest.mark.parametrize("lesson", LESSONS)
@pytest.mark.parametrize(
    "address",
    [
        {"mean": "oops", "size": "99"},
        {
            "mean": "0",
            "spread": "2",
            "tolerance": "0.1",
            "confidence": "0.99",
            "first": "5",
            "boundary": "straight",
            "taken": "300",
            "paths": "50",
        },
        {"mean": "1", "spread": "0.25", "tolerance": "0.8", "boundary": "adaptive", "taken": "10", "odds": "3"},
    ],
    ids=["bad", "slowest", "quickest"],
)
def test_lessons_at_their_extremes(lesson, address):
    app = AppTest.from_file(bundle.ROOT / PAGES["Classroom"], default_timeout=60)
    app.session_state["workspace"] = space = Workspace()
    space.open("", small_study())
    app.query_params.update(address | {"lesson": lesson})
    assert len(settle(app).get("plotly_chart")) == 1 and app.selectbox[0].value == lesson


def test_a_closed_tab_stops_its_job():
    space, stopped = Workspace(), threading.Event()
    space.start("", lambda job: job.cancel.wait(30) and stopped.set(), print)
    del space
    gc.collect()
    assert stopped.wait(30)
