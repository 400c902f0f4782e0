"""Systems, runs and measures may each lie in the paths, the sheets, the tables on a sheet or the headings."""

import numpy as np
import pytest

from rscore import InputError, RecordedSource
from rscore.readers import AmbiguousData
from tests.readers.support import PLAIN, beside, column, file, mean, noted, read, text, workbook

SYSTEMS = ("fifo", "lifo", "spt")
NOISE = np.random.default_rng(8).normal(size=(2, 3, 6))
VALUES = {"wait": (5 + NOISE[0]).round(4), "mean_cost": (900 + NOISE[1]).round(4)}


def expected(measure):
    return dict(zip(SYSTEMS, VALUES[measure].tolist(), strict=True))


def offers(content):
    with pytest.raises(AmbiguousData) as question:
        read(content)
    return [way.gives for way in question.value.ways]


def per_measure(path, heading, systems=SYSTEMS):
    def content(measure, own):
        rows = [[x] for x in own] if heading is None else [["run", heading or measure], *enumerate(own)]
        return text(rows)

    return [
        file(content(measure, own[SYSTEMS.index(name)]), path.format(s=name, m=measure))
        for measure, own in VALUES.items()
        for name in systems
    ]


@pytest.mark.parametrize("path", ["{m}_{s}.csv", "{s}/{m}.csv", "out/{m}/{s}.csv"])
@pytest.mark.parametrize("heading", [None, "", "value"])
def test_a_file_for_each_measure_of_each_system(path, heading):
    source = RecordedSource.from_files(per_measure(path, heading))
    assert {measure: column(source.dataset, measure) for measure in VALUES} == {m: expected(m) for m in VALUES}
    assert "{measure}" in source.options.names


def test_a_measure_that_one_system_lacks_is_named():
    with pytest.raises(InputError, match="not of the same systems"):
        read(per_measure("{s}/{m}.csv", None)[:-1], names="{system}/{measure}.csv")


def test_more_replications_come_in_files_of_the_same_kind():
    source = RecordedSource.from_files(per_measure("{s}/{m}.csv", None))
    more = [file("7.5\n", "lifo/wait.csv"), file("901.5\n", "lifo/mean_cost.csv")]
    assert column(source.extended(more).dataset, "mean_cost")["lifo"] == [*expected("mean_cost")["lifo"], 901.5]


def test_two_factors_in_the_paths_are_no_measure():
    given = [
        file(f"wait\n{k}.5\n{k}.7\n", f"{s}_{load}.csv") for k, s in enumerate(SYSTEMS) for load in ("low", "high")
    ]
    assert len(read(given).systems) == 6


def test_files_without_a_header_are_systems_if_they_are_alike_and_their_columns_are_not():
    given = [
        file(text(zip(*(own[k] for own in VALUES.values()), strict=True)), f"{s}.csv") for k, s in enumerate(SYSTEMS)
    ]
    assert column(read(given), "column 2") == expected("mean_cost")


def test_one_line_of_replications_in_each_file_is_offered():
    (first, *_) = offers([file(text([own]), f"{name}.txt") for name, own in expected("wait").items()])
    assert column(first, "row 1") == expected("wait")


@pytest.mark.parametrize(("corner", "runs", "measure"), [("time", "run{}", "value"), ("", "{}", "29")])
def test_a_series_in_each_column_is_not_a_system_for_each_step(corner, runs, measure):
    heading = [corner, *map(runs.format, range(6))]
    given = [
        file(text([heading, *([t, *(np.array(own) + t - 29)] for t in range(30))]), f"{name}.csv")
        for name, own in expected("wait").items()
    ]
    found = [data for data in offers(given) if measure in data.measures and data.counts.tolist() == [6] * 3]
    assert column(found[0], measure)["spt"] == pytest.approx(expected("wait")["spt"])


@pytest.mark.parametrize("heading", ["{m}_{s}", "{s} {m}"])
def test_headings_that_name_both_are_offered_as_systems_with_measures(heading):
    names = [heading.format(m=measure, s=name) for measure in VALUES for name in SYSTEMS]
    rows = np.vstack([np.arange(1, 7), *VALUES.values()]).T.tolist()
    first = offers(text([["rep", *names], *rows]))[0]
    assert column(first, "mean_cost") == expected("mean_cost")


def numbered(name, corner="Replication"):
    return [[corner, "wait"], *([n + 1, x] for n, x in enumerate(expected("wait")[name]))]


def test_sheets_with_the_same_numbered_table_are_systems_whatever_stands_around():
    workings = [["Average"], [5.1], ["Interval"], ["(", 4.2, ",", 6.0], [7.7], [8.8], [9.9], [1.1]]
    sheets = {name: beside(workings, numbered(name), 6) for name in SYSTEMS}
    book = workbook(Setup=[["item", "stock"], ["corn", 59], ["lime", 50]], **sheets)
    assert column(read([file(book, "book.xlsx")]), "wait") == expected("wait")


def test_tables_on_one_sheet_are_offered_under_the_names_in_their_corners():
    rows = [row for name in SYSTEMS for row in (*numbered(name, name), ["Y", 5.1], [], [])]
    book = workbook(Sheet=beside(rows, [[1.0, 2.5], [3.5, 4.5], [5.5, 6.5], [7.5, 8.5]], 4, down=1))
    assert expected("wait") in [
        column(data, "wait") for data in offers([file(book, "a.xlsx")]) if "wait" in data.measures
    ]


def test_tables_in_every_file_of_a_run_are_different_measures():
    def log(last):
        return text([["step", "queue"], [0, 0.5], [1, 0.7], [2, last]])

    given = [
        file(f"Desk 1\n{log(x)}\nDesk 2\n{log(-x)}", f"{name}_seed{n}.csv")
        for name, own in expected("wait").items()
        for n, x in enumerate(own)
    ]
    assert column(offers(given)[0], "Desk 1") == expected("wait")


def test_a_header_that_a_program_wrote_again_for_each_setting_is_read_once():
    parts = [
        text([["servers", *numbered(name)[0]], *([k, *row] for row in numbered(name)[1:])])
        for k, name in enumerate(SYSTEMS)
    ]
    dataset = read("".join(parts))
    assert list(column(dataset, "wait").values()) == list(expected("wait").values()) and noted(dataset, "read once")


def test_a_header_in_a_comment_stands_over_its_own_columns():
    given = [
        file("# made by a model\n# " + text(numbered(name, "run")).replace(",", " "), f"{name}.dat") for name in SYSTEMS
    ]
    assert column(read(given), "wait") == expected("wait")


def test_a_seed_in_both_the_folder_and_the_name_is_no_part_of_the_system():
    given = [
        file(f"wait\n{x}\n", f"seed {n}/{name}_{n:03}.csv")
        for name, own in expected("wait").items()
        for n, x in enumerate(own)
    ]
    assert column(read(given), "wait") == expected("wait")


@pytest.mark.parametrize("ending", [".dock", ""])
def test_a_folder_of_several_files_with_an_unknown_ending_is_read(tmp_path, ending):
    for name in SYSTEMS:
        (tmp_path / f"{name}{ending}").write_text(text(numbered(name)))
    (tmp_path / "plot.png").write_bytes(b"\x89PNG")
    assert column(RecordedSource.from_files(tmp_path).dataset, "wait") == expected("wait")


def test_a_folder_with_one_file_of_an_unknown_ending_gets_a_pattern_that_works(tmp_path):
    (tmp_path / "runs.dock").write_text(PLAIN)
    with pytest.raises(InputError, match=r"pattern such as '\*\*/\*\.dock'"):
        RecordedSource.from_files(tmp_path)
    assert RecordedSource.from_files(tmp_path / "**/*.dock").dataset.systems == ("A", "B")


def test_folders_whose_files_share_most_columns_are_systems_and_not_measures():
    def table(name, part):
        extra = ["idle"] if name == "better" else []
        rows = [[n + 1, x + part, x * 3, *[x] * len(extra)] for n, x in enumerate(expected("wait")["fifo"])]
        return file(text([["run", "wait", "queue", *extra], *rows]), f"{name}/stats-{part}.csv")

    dataset = read([table(name, part) for name in ("usual", "better") for part in (1, 2)])
    assert dataset.measures == ("wait", "queue")


def test_names_for_values_of_very_unlike_sizes_are_offered_as_measures():
    def table(k):
        rows = ([n, name, own[k, n]] for name, own in VALUES.items() for n in range(6))
        return text([["rep", "what", "quant"], *rows])

    found = offers([file(table(k), f"{name}/kpi.csv") for k, name in enumerate(SYSTEMS)])
    assert expected("wait") in [column(dataset, "wait") for dataset in found if "wait" in dataset.measures]


def test_a_short_last_row_can_be_left_out():
    (first, *_) = offers("system,wait,cost\nA,1.5,7\nA,1.7,8\nB,2.5,4\nB,2.7,5\nB,2.6\n")
    assert column(first, "wait") == {"A": [1.5, 1.7], "B": [2.5, 2.7]}


def test_replications_that_each_seeds_file_numbers_afresh_are_no_systems():
    noise = np.random.default_rng(14).normal(size=(2, 5, 12)).round(4)
    given = [
        file(text([["Simulation", "wait"], *enumerate(noise[s, seed], 1)]), f"{SYSTEMS[s]}/seed{seed}.csv")
        for s in range(2)
        for seed in range(5)
    ]
    dataset = read(given)
    assert dataset.systems == SYSTEMS[:2] and mean(dataset, "lifo", "wait") == pytest.approx(noise[1].mean())
