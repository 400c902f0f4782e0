"""A setting is never pooled as a measure, and a result is not taken for a setting."""

import itertools

import numpy as np
import pytest

from rscore.readers import AmbiguousData
from tests.readers.support import column, files, read, text

LEVELS = {"system": "ABC", "ward": "AB", "servers": (2, 3, 4), "rate": (0.5, 1.5)}


def readings(content):
    """What is read unaided, or else what is on offer."""
    try:
        return [read(content)]
    except AmbiguousData as question:
        return [way.gives for way in question.ways]


@pytest.mark.parametrize("settings", [("system", "servers"), ("rate", "ward"), ("ward", "servers")])
@pytest.mark.parametrize("counter", [None, "k", "seed"])
@pytest.mark.parametrize("size", [2, 5])
@pytest.mark.parametrize("in_turns", [False, True])
def test_every_combination_of_settings_is_a_system(settings, counter, size, in_turns):
    rng = np.random.default_rng(size)
    systems = list(itertools.product(*(LEVELS[name] for name in settings)))
    runs = [(*system, n + 1) for system in systems for n in range(size + (size > 2 and system == systems[0]))]
    runs.sort(key=lambda run: run[-1] if in_turns else 0)
    numbers = {None: lambda n, run: [], "k": lambda n, run: [run[-1]], "seed": lambda n, run: [n]}[counter]
    rows = [[*run[:-1], *numbers(n, run), round(rng.normal(5), 4)] for n, run in enumerate(runs)]
    found = readings(text([[*settings, *filter(None, [counter]), "wait"], *rows]))
    assert len(systems) in [len(dataset.systems) for dataset in found]


def test_results_of_few_values_stay_measures_under_common_random_numbers():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        noise = rng.normal(size=(rng.choice([3, 4, 6, 30]), 3))
        rows = [[name, int(a > 0), round(k + b, 3), int(2 + c)] for k, name in enumerate("ABC") for a, b, c in noise]
        if len(set(noise[:, 0] > 0)) > 1 and np.count_nonzero(np.diff(noise[:, 0] > 0)) == 1:
            continue  # it lies in blocks, just as a setting would
        dataset = read(text([["policy", "late", "wait", "lost"], *rows]))
        assert (dataset.systems, dataset.measures) == (("A", "B", "C"), ("late", "wait", "lost"))


@pytest.mark.parametrize("values", [(0.5, 0.7, 0.9), (10, 20, 30, 40), (1, 2, 3, 4)])
@pytest.mark.parametrize("order", [1, -1])
def test_a_sweep_with_one_run_for_each_value_is_asked_about(values, order):
    rows = [[plan, *[load, round(7.31 * load + k / 7, 3)][::order]] for k, plan in enumerate("abc") for load in values]
    with pytest.raises(AmbiguousData, match=r"'load'.* may (be a setting|tell systems apart)"):
        read(text([["plan", *["load", "wait"][::order]], *rows]))


def test_a_counter_under_any_name_is_no_clock_unless_the_rows_follow_each_other():
    noise = np.random.default_rng(4).normal(size=(2, 60))

    def tables(values):
        return files(**{name: text([["r", "queue"], *enumerate(own)]) for name, own in zip("ab", values, strict=True)})

    assert column(read(tables(noise)), "queue") == {"a": noise[0].tolist(), "b": noise[1].tolist()}
    with pytest.raises(AmbiguousData, match="a setting or a clock"):
        read(tables(np.sin(np.arange(60) / 3) + noise / 10))


def test_names_within_families_are_not_averaged_where_some_systems_have_one_run():
    rng = np.random.default_rng(5)
    rows = [
        [family, f"{family}{n}", solver, seed, rng.normal(9)]
        for family in ("small", "large")
        for n in range(12)
        for solver, seeds in (("exact", 1), ("greedy", 1), ("anneal", 10))
        for seed in range(1, seeds + 1)
    ]
    dataset = read(text([["family", "instance", "solver", "seed", "gap"], *rows]))
    assert sorted(dataset.counts.tolist()) == [1] * 48 + [10] * 24


def test_runs_in_a_column_of_any_name_are_offered_beside_a_counter_that_never_moves():
    levels = np.random.default_rng(6).normal(size=(2, 4, 12)).round(4)
    rows = [[year, 1, group + 1, "a" if s else 0, x] for (s, group, year), x in np.ndenumerate(levels)]
    heading = ["year", "replicate", "group", "rule", "stock"]
    found = readings(files(dry=text([heading, *rows[:48]]), wet=text([heading, *rows[48:]])))
    assert {"dry": levels[0, :, -1].tolist(), "wet": levels[1, :, -1].tolist()} in [column(d, "stock") for d in found]


def test_files_with_the_same_systems_are_pooled_only_if_their_results_agree():
    noise = np.random.default_rng(7).normal(size=(2, 2, 15)).round(4)

    def tables(shift):
        rows = [[["AB"[s], x + shift * k] for (s, _), x in np.ndenumerate(noise[k])] for k in range(2)]
        return files(monday=text([["policy", "wait"], *rows[0]]), friday=text([["policy", "wait"], *rows[1]]))

    assert read(tables(0)).counts.tolist() == [30, 30]
    with pytest.raises(AmbiguousData, match="differ beyond chance") as question:
        read(tables(5))
    assert sorted(way.gives.counts.tolist() for way in question.value.ways)[:2] == [[15] * 4, [30, 30]]


def test_systems_that_only_a_restarting_counter_marks_are_offered():
    first = readings("rep,wait\n0,1.5\n1,1.7\n2,1.6\n0,2.5\n1,2.7\n2,2.6\n")[0]
    assert list(column(first, "wait").values()) == [[1.5, 1.7, 1.6], [2.5, 2.7, 2.6]]


def test_a_result_that_seldom_varies_divides_no_system():
    noise = np.random.default_rng(9).normal(size=(12, 10))
    rows = [[g / 7, 10 * g + n, 100 * (g < 2 and n in (1, 6, 7)), x] for (g, n), x in np.ndenumerate(noise)]
    assert read(text([["g", "Run", "jammed", "wait"], *rows])).counts.tolist() == [10] * 12


@pytest.mark.parametrize("clock", ["step", "time"])
def test_a_long_log_that_never_settles_gives_its_mean_and_a_running_total_its_last_value(clock):
    queues = np.random.default_rng(10).poisson(9, size=(2, 3, 120))

    def logs(values):
        runs = {f"{'ab'[s]}_seed{n}": values[s, n] for s in range(2) for n in range(3)}
        return files(**{name: text([[clock, "queue"], *enumerate(own)]) for name, own in runs.items()})

    assert column(read(logs(queues.cumsum(axis=2))), "queue")["b"] == queues[1].sum(axis=1).tolist()
    assert column(read(logs(queues)), "queue")["b"] == pytest.approx(queues[1].mean(axis=1))


def test_even_groups_are_not_replications_unasked_if_their_rows_follow_each_other():
    waves = np.sin(np.arange(80) / 4)
    with pytest.raises(AmbiguousData):
        read(text([["servers", "wait"], *([servers, servers + x] for servers in (2, 3) for x in waves)]))


def test_a_seed_that_repeats_can_be_left_out():
    noise = np.random.default_rng(11).normal(size=(2, 12)).round(4)
    rows = [["ab"[s], 12345 + (n > 9), x] for (s, n), x in np.ndenumerate(noise)]
    assert [12, 12] in [dataset.counts.tolist() for dataset in readings(text([["plan", "seed", "wait"], *rows]))]


def test_settings_are_found_where_each_file_numbers_its_runs_in_any_order():
    rng = np.random.default_rng(12)

    def table():
        rows = [[n, 50 + n, 10 * (n % 3 + 1), rng.normal()] for n in rng.permutation(18)]
        return text([["RunId", "Step", "rate", "wait"], *rows])

    assert [6] * 6 in [dataset.counts.tolist() for dataset in readings(files(a=table(), b=table()))]


def test_many_short_groups_of_independent_rows_are_systems():
    costs = np.random.default_rng(13).normal(size=(20, 25, 10))
    rows = [[5 * point + 5, 5 * size + 5, cost] for (point, size, _), cost in np.ndenumerate(costs)]
    assert read(text([["point", "size", "cost"], *rows])).counts.tolist() == [10] * 500


def test_a_system_column_is_not_overruled_by_the_settings_that_a_report_states():
    parts = (
        f"cranes: 2\nsystem: {name}\n" + "".join(f"wait: {k}.{n}\n\n" for n in (1, 2, 3)) for k, name in enumerate("AB")
    )
    assert column(read("".join(parts)), "wait") == {"A": [0.1, 0.2, 0.3], "B": [1.1, 1.2, 1.3]}
