"""A run's result, as its user sees it."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rscore.advice import forecast, leaderboard
from rscore.procedures.findings import DECISION_NAMES, OPEN, Caveat, Findings, Pass
from rscore.question.study import Study
from rscore.runs import tables
from rscore.sampling.halts import Status
from rscore.sampling.store import Store
from rscore.sampling.supply import RecordedSupply
from rscore.sources import RecordedSource
from rscore.sources.usable import last_numbers


@dataclass(frozen=True)
class Choice:
    """A system and the level that it meets, counted from 1. Without constraints, `thresholds` is None."""

    system: str
    level: int | None
    thresholds: dict[str, float] | None


@dataclass(frozen=True, eq=False)
class Result:
    """The answer to a study.

    Attributes:
        warnings: reasons to doubt the answer, each with a `name` and a `message`.
        passes: the rounds of questions that led to it.
        findings, store: rscore's own records, which are not part of the public interface.
    """

    study: Study
    findings: Findings = field(repr=False)
    warnings: tuple[Caveat, ...]
    passes: tuple[Pass, ...]
    store: Store = field(repr=False)

    def __repr__(self) -> str:
        return f"<Result of {self.study.procedure}: {self.status}, {self.total_replications:,} replications>"

    @property
    def status(self) -> Status:
        return self.findings.status

    @property
    def total_replications(self) -> int:
        return int(self.findings.replications.sum())

    @property
    def contenders(self) -> tuple[str, ...]:
        """The systems that an unfinished run still needs to sample."""
        return tuple(self.study.systems[n] for n in self.findings.contenders)

    @property
    def best(self) -> Choice | None:
        """The best system. None if no system is feasible, the run is unfinished or it sought no best."""
        return self._choice if self.status == "complete" else None

    @property
    def leader(self) -> Choice | None:
        """What an unfinished search for the best would choose so far. It is not guaranteed."""
        return None if self.status == "complete" else self._choice

    @cached_property
    def _choice(self) -> Choice | None:
        if self.study.method.answer != "best":
            return None
        (system,), (position,) = leaderboard.leaders(self.study, self.findings)
        level = int(position) + 1 if self.study.tested else None
        return Choice(self.study.systems[system], level, self.study.level_thresholds(level)) if system >= 0 else None

    def systems_table(self) -> pd.DataFrame:
        """A row per system: means, replications, factors and, after a search for the best, why it lost."""
        return tables.systems(self.study, self.findings)

    def feasibility_table(self) -> pd.DataFrame:
        """A row per system and a column per threshold."""
        return tables.feasibility(self.study, self.findings)

    def portfolio_table(self) -> pd.DataFrame:
        """A row per level, with its best system."""
        return tables.portfolio(self.study, self.findings)

    def trajectory_table(self, system: str, measure: str) -> pd.DataFrame:
        """A system's interval for one constraint, as replications arrived."""
        return tables.trajectory(self.study, self.findings, system, measure)

    def decisions_table(self, system: str, measure: str) -> pd.DataFrame:
        """When and why each of a constraint's thresholds was decided for a system."""
        return tables.decisions(self.study, self.findings, system, measure)

    def needed_table(self) -> pd.DataFrame:
        """When recorded data has run out: which systems need more replications, about how many, from where."""
        return pd.DataFrame(self._needed, columns=["system", "more_replications", "from_replication"])

    @cached_property
    def _needed(self) -> list[dict[str, Any]]:
        study, source, systems = self.study, self.study.source, self.findings.contenders
        if self.status != "needs-data" or not isinstance(source, RecordedSource):
            return []
        last = last_numbers(source.dataset)[study.positions]
        more: list[int | None] = [None] * len(systems)
        if study.procedure in forecast.PROCEDURES:
            more = forecast.more_needed(RecordedSupply(study, source), self.findings).tolist()
        return [
            {
                "system": study.systems[n],
                "more_replications": count,
                "from_replication": int(last[n]) + 1,
            }
            for n, count in zip(systems, more, strict=True)
            if count != 0
        ]

    def to_dict(self) -> dict[str, Any]:
        """The result as `rscore run --json` prints it."""
        study, findings = self.study, self.findings
        cells = {c.measure: DECISION_NAMES[k.decision] for c, k in zip(study.tested, findings.checks, strict=True)}
        feasibility = {
            name: {measure: matrix[row].tolist() for measure, matrix in cells.items()}
            for row, name in enumerate(study.systems)
        }
        return {
            "procedure": study.procedure,
            "status": self.status,
            "total_replications": self.total_replications,
            "replications": dict(zip(study.systems, findings.replications.tolist(), strict=True)),
            "drawn_ahead": int(np.sum(findings.drawn - findings.replications)),
            "thresholds": {c.measure: list(c.thresholds) for c in study.tested} or None,
            "feasibility": feasibility if cells else None,
            "best": self.best and asdict(self.best),
            "leader": self.leader and asdict(self.leader),
            "portfolio": self._portfolio(),
            "contenders": list(self.contenders),
            "needed": [dict(row) for row in self._needed],
            "warnings": [str(warning) for warning in self.warnings],
        }

    def _portfolio(self) -> list[dict[str, Any]] | None:
        if self.findings.selection is None or self.study.method.answer != "portfolio":
            return None
        return [
            {
                "level": level,
                "thresholds": self.study.level_thresholds(level),
                "system": self.study.systems[winner] if winner >= 0 else None,
                "decided": winner != OPEN,
            }
            for level, winner in enumerate(self.findings.selection.winner.tolist(), 1)
        ]
