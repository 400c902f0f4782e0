"""EMA Workbench's experiments with their outcomes. Every policy meets the same scenarios, so each is a replication."""

from contextlib import suppress
from dataclasses import replace

from rscore.basics.errors import InputError
from rscore.readers.common import words
from rscore.readers.common.codes import constant_within, distinct, levels, whole
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table
from rscore.readers.finding.header import with_header

_SCENARIO, _POLICY, _MODEL = (words.Words(f"{name}(?:id)?") for name in ("scenario", "policy", "model"))


def recognises(table: Table) -> bool:
    cells = [*table.names, *table.cells[:10][table.kinds[:10] == Kind.TEXT][:2000]]
    if not (_SCENARIO.among(cells) and _POLICY.among(cells)) or words.REPLICATIONS[0].among(cells):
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
    """The columns that go with the scenario."""
    runs, others = table.codes([scenario]), [column for column in range(table.width) if column != scenario]
    return [c for c in others if constant_within(codes := table.codes([c]), runs) and levels(codes) > 1]


def read(table: Table) -> Table:
    table = with_header(table)
    scenario, system = _keys(table)
    names, groups, inputs = table.names, table.codes(system), _uncertainties(table, scenario)
    steady = [c for c in range(table.width) if c not in system and constant_within(table.codes([c]), groups)]
    after = [c for c in range(scenario + 1, table.width) if c not in system and names[c] not in words.INDEX]
    # As the workbench has them: the inputs first, whatever they go with. Under one policy, all goes with the scenario.
    if set(after).difference(steady, inputs) or levels(groups) == 1:
        inputs = [column for column in range(scenario) if column not in steady]
        steady = [column for column in steady if column < scenario]
    roles = {names[column]: "ignored" for column in inputs}
    unnamed = not (table.kinds[:, system] > Kind.MISSING).any()  # with no policies given, each file is a system
    roles |= {names[scenario]: "replication"} | {names[c]: "ignored" if unnamed else "system" for c in system}
    table = table.noting("it is read as EMA Workbench's, so each scenario is a replication of every policy.")
    return replace(table, layout="ema", roles=roles, parameters=tuple(names[column] for column in steady))


def with_outcomes(tables: list[Table]) -> list[Table]:
    """The experiments in one file and their outcomes, row for row, in others are one table."""
    experiments = [table for table in tables if table.layout == "ema"]
    if len(experiments) != 1 or len(tables) == 1 or any(len(table) != len(experiments[0]) for table in tables):
        return tables
    (joined,) = experiments
    for table in (table for table in tables if table not in experiments):
        if not table.names and table.width > 1:
            return tables
        names = table.names or (table.stem,)
        shared = [c for c, name in enumerate(names) if name in joined.names]
        own = [c for c, name in enumerate(names) if c not in shared and name not in words.INDEX]
        if not own or any((table.cells[:, c] != joined.cells[:, joined.names.index(names[c])]).any() for c in shared):
            return tables
        added = [names[column] for column in own]
        joined = replace(joined.with_columns(added, table.cells[:, own]), outputs=(*joined.outputs, *added))
        joined = joined.noting(f"its rows are joined in order with those of {table.name}.")
    return [joined]
