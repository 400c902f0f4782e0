"""EMA Workbench's experiments with their outcomes. Every policy meets the same scenarios, so each is a replication."""

from contextlib import suppress
from dataclasses import replace

from rscore.basics.errors import InputError
from rscore.readers.common import words
from rscore.readers.common.table import Table, constant_within, distinct, label, levels, whole
from rscore.readers.finding.header import with_header

_SCENARIO, _POLICY, _MODEL = (words.Words(f"{name}(?:id)?") for name in ("scenario", "policy", "model"))


def recognises(table: Table) -> bool:
    names = table.names or [label(cell) for cell in table.cells[:1].flat]
    if not (_SCENARIO.among(names) and _POLICY.among(names)) or any(name in words.REPLICATIONS[0] for name in names):
        return False
    with suppress(InputError):
        table = with_header(table)
        scenario, system = _keys(table)
        if not distinct(table.codes([scenario, *system])) or any(map(words.is_replication, table.names[scenario:])):
            return False
        # Without the model's column, only sampled uncertainties tell it from a table of averages.
        sampled = any(not whole(table.values[:, column]).all() for column in _uncertainties(table, scenario))
        return bool(_MODEL.among(table.names)) or (sampled and bool(whole(table.values[:, scenario]).all()))
    return False


def _keys(table: Table) -> tuple[int, list[int]]:
    """The scenario's column, and those of the policy and of the model if there are several."""
    scenarios, policies = _SCENARIO.among(table.names), _POLICY.among(table.names)
    if not scenarios or not policies:
        raise InputError(f"{table.name} has no scenario or no policy.")
    models = [column for column in _MODEL.among(table.names)[:1] if levels(table.codes([column])) > 1]
    return scenarios[0], policies[:1] + models


def _uncertainties(table: Table, scenario: int) -> list[int]:
    """The inputs that go with the scenario. Inputs stand before its column."""
    runs = table.codes([scenario])
    steady = [column for column in range(scenario) if constant_within(table.codes([column]), runs)]
    return [column for column in steady if levels(table.codes([column])) > 1]


def read(table: Table) -> Table:
    table = with_header(table)
    scenario, system = _keys(table)
    names, groups = table.names, table.codes(system)
    levers = [column for column in range(scenario) if constant_within(table.codes([column]), groups)]
    # Each policy may have scenarios of its own, and then nothing but their place tells inputs from outcomes.
    after = [c for c in range(scenario + 1, table.width) if c not in system and names[c] not in _MODEL]
    inputs = range(scenario) if after else _uncertainties(table, scenario)
    roles = {names[column]: "ignored" for column in inputs if column not in levers}
    roles |= {names[scenario]: "replication"} | {names[column]: "system" for column in system}
    table = table.noting("it is read as EMA Workbench's, so each scenario is a replication of every policy.")
    parameters, outputs = (tuple(names[column] for column in each) for each in (levers, after))
    return replace(table, layout="ema", roles=roles, parameters=parameters, outputs=outputs)
