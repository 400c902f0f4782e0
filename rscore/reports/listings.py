"""A result's tables as people read them: text, under their own labels and units."""

import pandas as pd

from rscore.question import phrases
from rscore.question.study import Study
from rscore.runs import evidence_tables, tables
from rscore.runs.results import Result


def for_people(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    shown, position = tables.readable(study, table), {name: n for n, name in enumerate(study.source.system_names)}
    for column in shown.columns.intersection(["system", "leader"]):
        shown[column] = [phrases.source_label(study, position[name]) if name else "" for name in shown[column]]
    heads = {name: study.label(name).name for name in study.factors}
    heads |= {tables.mean_column(p.measure): phrases.heading(p) for p in (study.objective, *study.constraints) if p}
    heads |= {tables.threshold_column(c): f"{phrases.heading(c)} {phrases.SIGNS[c.direction]}" for c in study.tested}
    own = {name: name.replace("_", " ").capitalize() for name in shown.columns}
    return shown.rename(columns=own | heads)


def main_table(result: Result, rows: int) -> tuple[pd.DataFrame, int]:
    """The first rows of the table that best tells a result, and how many more it has."""
    study = result.study
    if study.method.answer == "feasibility":
        table = tables.threshold_counts(study, result.findings)
    elif study.method.answer == "portfolio":
        table = result.portfolio_table().query("outcome != 'none feasible'")
    else:
        table = evidence_tables.shortlist(result.evidence, at_least=min(rows, 5))
    return for_people(study, table.head(rows)), max(len(table) - rows, 0)
