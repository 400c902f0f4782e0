"""Studies as programs write them: settings apart from results, folders of runs, and things within a run."""

import bz2
import gzip
import json
import lzma

import numpy as np
import pytest

from rscore import InputError, RecordedSource
from rscore.readers import AmbiguousData
from tests.readers.support import PLAIN, assert_same, column, file, files, noted, read, text, workbook

NOISE = np.random.default_rng(2).normal(size=(6, 30, 4)).round(5)


def values(dataset, measure):
    return list(column(dataset, measure).values())


@pytest.mark.parametrize(("heading", "spelled"), [("run", int), ("RUN", float)])
def test_settings_in_a_file_of_their_own_are_joined_by_the_run(heading, spelled):
    runs = [(4 * system + n + 1, system, n) for system in range(3) for n in range(4)]
    settings = [
        [heading, "beds", "horizon", "randomSeed"],
        *([spelled(run), 10 + 5 * s, 99, 7919 * run] for run, s, _ in runs),
    ]
    results = [["run", "wait", "cost"], *([run, *NOISE[s, n, :2]] for run, s, n in reversed(runs))]
    dataset = read(files(out=text(results), out_param_map=text(settings)))
    assert column(dataset, "wait") == {str(10 + 5 * s): NOISE[s, :4, 0].tolist() for s in (2, 1, 0)}
    assert dataset.measures == ("wait", "cost") and noted(dataset, "takes its settings from out-param-map.csv")


def test_results_of_a_run_with_no_settings_are_not_joined():
    settings = [["run", "beds"], *([run, 10 + 5 * (run > 3)] for run in range(1, 7))]
    results = [["run", "wait"], *([run, NOISE[0, run, 0]] for run in range(1, 8))]
    with pytest.raises(InputError):
        read(files(out=text(results), settings=text(settings)))


def test_measures_that_some_files_lack_are_left_out_with_a_note_if_enough_are_shared():
    def table(system, names):
        return text([["run", *names], *([n + 1, *NOISE[system, n, : len(names)]] for n in range(5))])

    dataset = read(files(new=table(0, ["wait", "cost", "lost", "idle"]), old=table(1, ["wait", "cost", "lost"])))
    assert dataset.measures == ("wait", "cost", "lost") and noted(dataset, "not every file has them: 'idle'")
    with pytest.raises(AmbiguousData, match="no values of 'cost'"):
        read(files(new=table(0, ["wait", "cost"]), old=table(1, ["wait"])))


def test_a_counting_column_is_a_setting_if_the_results_depend_on_it():
    def table(effect):
        return text([["servers", "wait"], *([s + 1, effect * s + x] for s in range(3) for x in NOISE[s, :, 0])])

    assert read(table(effect=5)).counts.tolist() == [30] * 3
    with pytest.raises(AmbiguousData):
        read(table(effect=0))


def test_the_first_columns_are_the_settings_though_a_result_is_a_word():
    rows = [
        [method, size, x, "timeout" if x > 1 else "done"]
        for n in range(0, 30, 5)
        for s, (method, size) in enumerate((method, size) for method in ("greedy", "random") for size in (10, 50, 200))
        for x in NOISE[s, n : n + 5, 0]
    ]
    dataset = read(text([["method", "size", "gap", "exit"], *rows]))
    assert values(dataset, "gap") == NOISE[:, :, 0].tolist()


def test_a_setting_is_found_though_the_runs_are_numbered_on_through_it():
    rows = [
        [5 * level + n + 1, share, NOISE[3 * kind + level, n, 0], name]
        for kind, name in enumerate(("near", "far"))
        for level, share in enumerate((0.01, 0.1, 0.5))
        for n in range(5)
    ]
    assert values(read(text([["run", "share", "visits", "kind"], *rows])), "visits") == NOISE[:, :5, 0].tolist()


def test_what_describes_a_problem_can_be_kept_out_of_the_system():
    sizes = np.repeat(["small", "large"], 6)
    rows = [[n + 1, name, sizes[n], NOISE[s, n, 0]] for n in range(12) for s, name in enumerate(("tabu", "bees"))]
    table = text([["Instance", "Algorithm", "Size", "Objective"], *rows])
    others = [way.gives for way in RecordedSource.from_files([file(table)]).other_readings]
    assert NOISE[:2, :12, 0].tolist() in [values(each, "Objective") for each in others if "Objective" in each.measures]


@pytest.mark.parametrize(("heading", "label"), [("agv_id", "{}"), ("FlowSrc", "192.168.1.{}"), ("module", "cell[{}]")])
def test_things_within_a_run_are_averaged_and_the_time_of_writing_is_no_setting(heading, label):
    rows = [
        [f"2020-06-13 07:{4 * s + n:02}", 2 + s, n + 1, label.format(thing + 1), NOISE[s, thing, n]]
        for s in range(2)
        for n in range(4)
        for thing in range(12)
    ]
    dataset = read(text([["Timestamp", "stations", "RngRun", heading, "Throughput"], *rows]))
    assert values(dataset, "Throughput") == pytest.approx(NOISE[:2, :12].mean(axis=1))


def test_rows_that_only_rise_give_their_last_values():
    totals = np.abs(NOISE[:2, :, :3]).cumsum(axis=1)
    runs = {
        f"{'ab'[s]}_seed{n}": text([["progress", "nfe"], *zip(totals[s, :, n], totals[s, :, n] * 9, strict=True)])
        for s in range(2)
        for n in range(3)
    }
    assert values(read(files(**runs)), "progress") == totals[:, -1].tolist()


def test_a_running_total_keeps_its_last_value_beside_levels_that_are_averaged():
    queues = np.random.default_rng(3).poisson(9, size=(2, 3, 120))
    runs = {
        f"{'ab'[s]}_seed{n}": text(
            [["step", "queue", "busy", "served"], *zip(range(120), own, own % 4, own.cumsum(), strict=True)]
        )
        for (s, n), own in zip(np.ndindex(2, 3), queues.reshape(6, -1), strict=True)
    }
    dataset = read(files(**runs))
    assert values(dataset, "queue") == pytest.approx(queues.mean(axis=2))
    assert values(dataset, "served") == queues.sum(axis=2).tolist()


@pytest.mark.parametrize(
    "path", ["{name}/{n}/out.csv", "{name}/out-{stamp}-{code}.csv", "{name}/report_{stamp}{stamp}.csv"]
)
def test_a_folder_for_each_system_holds_its_runs_however_they_are_named(path):
    rng, sizes = np.random.default_rng(4), {"fifo": 12, "lifo": 12 if "report" in path else 9}
    given = [
        file(
            text([["wait", "cost"], NOISE[s, n, :2]]),
            path.format(name=name, n=n + 1, stamp=rng.integers(10**8, 10**9), code="".join(rng.choice([*"abcXYZ"], 4))),
        )
        for s, (name, size) in enumerate(sizes.items())
        for n in range(size)
    ]
    found = {name: sorted(own) for name, own in column(read(given), "wait").items()}
    assert found == {name: sorted(NOISE[s, :size, 0]) for s, (name, size) in enumerate(sizes.items())}


def test_the_sheets_that_number_runs_are_the_systems():
    runs = {name: [["run", "delay"], *enumerate(NOISE[s, :5, 0], 1)] for s, name in enumerate(("Base", "Priority"))}
    series = {f"{name} series": [["t", "queue"], *enumerate(NOISE[5, :, 0])] for name in runs}
    dataset = read([file(workbook(**runs, **series), "results.xlsx")])
    assert column(dataset, "delay") == dict(zip(runs, NOISE[:2, :5, 0].tolist(), strict=True))


def test_sheets_that_differ_as_measures_do_are_not_taken_for_systems():
    sheets = {
        name: [["FIFO+EA", "SPT+CT", "LWKR"], *(size * (9 + NOISE[s, :rows, :3])).tolist()]
        for s, (name, size, rows) in enumerate([("win rate", 1, 1), ("sum", 10, 30), ("tardy", 1, 30)])
    }
    with pytest.raises(AmbiguousData) as asked:
        read([file(workbook(**sheets), "results.xlsx")])
    assert asked.value.ways[0].gives.outline == "3 systems with 30 replications each of sum and tardy"


def test_many_columns_that_differ_only_by_chance_are_not_taken_for_systems():
    with pytest.raises(AmbiguousData, match="may be systems"):
        read(files(lhs=text(9 + NOISE[:, :, 0]), pure=text(9 + NOISE[:, :, 1])))


def test_pasted_netlogo_tables_give_further_runs_unless_they_are_copies():
    def table(batches):
        rows = [[n + 1, 5 + 5 * (n > 2), 100, NOISE[batch, n, 0]] for batch in batches for n in range(6)]
        return text([["[run number]", "wolves", "[step]", "sheep"], *rows])

    assert values(read(table([0, 1])), "sheep") == [NOISE[:2, n : n + 3, 0].ravel().tolist() for n in (0, 3)]
    with pytest.raises(InputError, match="already had this step"):
        read(table([0, 0]))


def test_a_printed_mean_is_read_without_its_spread():
    report = "".join(
        f"Replication {n + 1}\nIdle time: {9 + NOISE[0, n, 0]} +/- 1.5\nMade: {40 + n}\n" for n in range(3)
    )
    assert values(read(report, layout="plain"), "Idle time") == [(9 + NOISE[0, :3, 0]).tolist()]


def test_json_keys_that_count_are_rows_and_columns_in_any_order():
    matrix = {str(n): {str(s): NOISE[s, n, 0] for s in (1, 0)} for n in (2, 0, 1)}
    assert values(read([file(json.dumps(matrix), "wait.json")], layout="matrix"), "wait") == NOISE[:2, :3, 0].tolist()


def offered(given):
    with pytest.raises(AmbiguousData) as asked:
        read(given)
    return [way.gives for way in asked.value.ways]


def test_workbooks_with_a_sheet_for_each_measure_are_not_pooled():
    def book(load):
        sizes = {"sum": 1000, "tardy": 1}
        rows = 9 + load + NOISE[load, :, :3]
        return workbook(**{name: [["FIFO", "ATC", "EDD"], *(size * rows).tolist()] for name, size in sizes.items()})

    found = offered([file(book(0), "low.xlsx"), file(book(1), "high.xlsx")])
    (crossed,) = [each for each in found if each.outline == "6 systems with 30 replications each of sum and tardy"]
    assert column(crossed, "tardy")["high, ATC"] == pytest.approx(10 + NOISE[1, :, 1])


def test_a_row_for_each_problem_and_a_file_for_each_algorithm():
    def table(algorithm):
        return text([["instance", *range(6)], *([f"ta{n}.txt", *NOISE[algorithm, :6, n]] for n in range(3))])

    dataset = read(files(ants=table(0), tabu=table(1)))
    assert values(dataset, "value") == [NOISE[s, :6, n].tolist() for s in range(2) for n in range(3)]


def test_files_of_rows_that_follow_each_other_are_runs_of_their_folders_system():
    walks = np.random.default_rng(5).normal(size=(2, 10, 80)).cumsum(axis=2)
    given = [
        file(text([["level", "peak"], *zip(walks[s, n], 2 * walks[s, n], strict=True)]), f"{name}/res{7 * n + s}.0.csv")
        for s, name in enumerate(("slow", "fast"))
        for n in range(10)
    ]
    assert np.sort(values(read(given), "level")) == pytest.approx(np.sort(walks.mean(axis=2)))


def test_a_column_called_run_that_never_changes_numbers_nothing():
    rows = [[door, 150, x] for s, door in enumerate((0.6, 1.2, 1.8)) for x in NOISE[s, :, 0]]
    assert values(read(text([["door", "Run", "flow"], *rows])), "flow") == NOISE[:3, :, 0].tolist()


def test_a_flag_that_evens_out_the_groups_is_a_setting():
    designs = [(app, flag) for app in range(0, 120, 20) for flag in ("false", "true") if app or flag == "false"]
    rng = np.random.default_rng(6)
    rows = [[*design, rng.normal()] for design in designs for _ in range(10)]
    table = text([["app", "priority", "deaths"], *(rows[n] for n in rng.permutation(len(rows)))])
    assert read(table).counts.tolist() == [10] * 11


def test_a_word_that_divides_the_rows_very_unevenly_may_be_a_result():
    winners = ["random"] * 25 + ["window"] * 4 + ["aisle"]
    with pytest.raises(AmbiguousData, match="may be a result"):
        read(text([["random", "window", "best"], *([*NOISE[0, n, :2], name] for n, name in enumerate(winners))]))


@pytest.mark.parametrize(("heading", "label"), [("layout_id", "{}"), ("nodeNum", "{}0"), ("ward", "ward{}")])
def test_a_few_numbered_values_that_take_turns_are_still_systems(heading, label):
    rows = [
        [n + 1, kind, label.format(s + 1), NOISE[s, n, k]] for k, kind in enumerate("ab") for n, s in np.ndindex(6, 3)
    ]
    assert read(text([["replication", "policy", heading, "wait"], *rows])).counts.tolist() == [6] * 6


def test_a_size_in_bytes_is_no_seed():
    def table(system):
        return text([["wait", "lost"], *NOISE[system, :6, :2]])

    names = [f"{policy}_buffer{size}" for policy in ("fifo", "red") for size in (131072, 262144)]
    assert read(files(**{name: table(s) for s, name in enumerate(names)})).counts.tolist() == [6] * 4


def test_results_of_few_values_in_a_file_of_their_own_are_not_taken_for_settings():
    lost = text([["run", "lost"], *([n + 1, n % 2] for n in range(10))])
    with pytest.raises(InputError):
        read(files(cost=text([["run", "cost"], *enumerate(NOISE[0, :10, 0], 1)]), lost=lost))


def test_a_sheet_with_one_run_is_still_a_system():
    sheets = {name: [["cost", "wait"], *NOISE[0, :rows, :2].tolist()] for name, rows in (("tabu", 12), ("greedy", 1))}
    assert read([file(workbook(**sheets), "results.xlsx")]).counts.tolist() == [12, 1]


def test_files_of_other_runs_are_not_joined_as_other_measures():
    def table(name, first):
        return text([["system", "seed", name], *([s, first + n, NOISE[0, n, 0]] for s in "ab" for n in range(5))])

    with pytest.raises(InputError, match="has no values of"):
        read(files(one=table("Occupancy", 0), two=table("ChannelOccupancy", 4)))


def test_ema_results_with_no_policy_are_a_system_for_each_file():
    def table(system):
        rows = [[NOISE[5, n, 0], n, "None", "model", NOISE[system, n, 0]] for n in range(6)]
        return text([["demand", "scenario", "policy", "model", "speed"], *rows])

    dataset = read(files(guided=table(0), free=table(1)))
    assert column(dataset, "speed") == {"guided": NOISE[0, :6, 0].tolist(), "free": NOISE[1, :6, 0].tolist()}


@pytest.mark.parametrize(("ending", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_compressed_table_is_read_and_a_damaged_one_is_named(tmp_path, ending, module):
    packed = module.compress(PLAIN.encode())
    (tmp_path / f"runs.csv.{ending}").write_bytes(packed)
    assert_same(RecordedSource.from_files(tmp_path).dataset, read(PLAIN))
    with pytest.raises(InputError, match=f"runs.csv.{ending} cannot be unpacked"):
        read([file(packed[:-9], f"runs.csv.{ending}")])


def test_rows_that_bear_the_same_names_in_every_folder_are_not_taken_for_replications():
    def report(system):
        names = ("Random", "Nearest", "Combined")
        return "".join(f"Name of EV: {name}\nWait: {9 + NOISE[system, n, 0]}\n\n" for n, name in enumerate(names))

    with pytest.raises(InputError, match="one row for each 'Name of EV'"):
        read([file(report(0), "low/results.txt"), file(report(1), "high/results.txt")])


def test_a_column_of_statistics_is_no_part_of_the_system():
    def table(system):
        rows = [
            [n + 1, how, NOISE[system, n, k]] for n in range(5) for k, how in enumerate(("50%", "90%", "mean", "n"))
        ]
        return text([["replication", "quant_n", "quant"], *rows])

    first, *_ = offered([file(table(0), "base/kpi.csv"), file(table(1), "more/kpi.csv")])
    assert column(first, "mean") == {"base": NOISE[0, :5, 2].tolist(), "more": NOISE[1, :5, 2].tolist()}
