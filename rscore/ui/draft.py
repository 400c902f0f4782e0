"""A study as it is being typed, mistakes and all."""

import re
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from rscore.advice import preview
from rscore.basics import settings
from rscore.basics.errors import InputError
from rscore.basics.grid import exact, format_grid, parse_number
from rscore.question.methods import MAIN, Answer
from rscore.question.preference import Preference
from rscore.question.study import Constraint, Objective, Study
from rscore.sources import RecordedSource, Source

OWN = "own"
MANY_SYSTEMS = 50
_COPIED = ("initial_replications", "seed", "boundary", "boundary_c", "split", "batch_size", "max_replications")


def _identity() -> str:
    return uuid.uuid4().hex


@dataclass
class ObjectiveDraft:
    measure: str | None = None
    goal: str = "max"
    indifference: str = ""
    key: str = field(default_factory=_identity)

    def build(self) -> Objective | None:
        if self.measure is None:
            return None
        typed: Any = self.indifference
        return Objective(self.measure, goal=self.goal, indifference=typed)

    def suggest(self, spreads: preview.Spreads) -> None:
        if self.measure in spreads:
            self.indifference = exact(preview.starting_tolerance(spreads[self.measure]))


@dataclass
class ConstraintDraft:
    measure: str
    direction: str = "at_most"
    thresholds: str = ""
    tolerance: str = ""
    probability: bool = False
    odds_ratio: str = "1.2"
    key: str = field(default_factory=_identity)

    @classmethod
    def of(cls, constraint: Constraint) -> Self:
        draft = cls(constraint.measure, constraint.direction, format_grid(constraint.thresholds, constraint.percent))
        if constraint.odds_ratio:
            draft.probability, draft.odds_ratio = True, exact(constraint.odds_ratio)
        if constraint.tolerance:
            draft.tolerance = exact(constraint.tolerance, constraint.percent)
        return draft

    def build(self) -> Constraint:
        keys: dict[str, Any] = {"odds_ratio": self.odds_ratio} if self.probability else {"tolerance": self.tolerance}
        keys[self.direction] = self.thresholds
        return Constraint(self.measure, **keys)

    def suggest(self, spreads: preview.Spreads) -> None:
        if self.measure in spreads:
            table = spreads[self.measure]
            binary, grid = bool(table["binary"].all()), preview.starting_thresholds(table)
            grid = ([threshold for threshold in grid if 0 < threshold < 1] or [0.05, 0.5]) if binary else grid
            self.probability = self.probability and binary
            self.thresholds = format_grid(grid[:: 1 if self.direction == "at_most" else -1], binary)
            self.tolerance = exact(preview.starting_tolerance(table), binary)


@dataclass
class Draft:
    source: Source
    objective: ObjectiveDraft = field(default_factory=ObjectiveDraft)
    constraints: list[ConstraintDraft] = field(default_factory=list)
    preference: str = "ranked"
    own_levels: str = ""
    confidence: str = "95%"
    initial_replications: int = 20
    seed: int = 1
    boundary: str = "triangular"
    boundary_c: int = 1
    split: str = "constraint"
    common_random_numbers: bool = False
    batch_size: int = 1
    max_replications: int = 100_000_000
    # The procedure for each kind of answer.
    feasibility: str = MAIN["feasibility"]
    best: str = MAIN["best"]
    portfolio: str = MAIN["portfolio"]
    key: str = field(default_factory=_identity)

    @classmethod
    def of(cls, study: Study) -> Self:
        draft = cls(study.source, constraints=[ConstraintDraft.of(c) for c in study.constraints])
        for name in _COPIED:
            setattr(draft, name, getattr(study, name))
        setattr(draft, study.method.answer, study.procedure)
        draft.confidence, draft.common_random_numbers = (
            exact(study.confidence, True),
            bool(study.common_random_numbers),
        )
        if objective := study.objective:
            indifference = exact(objective.indifference, objective.percent)
            draft.objective = ObjectiveDraft(objective.measure, objective.goal, indifference)
        if isinstance(study.preference, str):
            draft.preference = study.preference
        else:
            draft.preference, draft.own_levels = OWN, levels_text(study)
        return draft

    def study(self, answer: Answer) -> Study:
        """The study for one kind of answer. Raises InputError while anything in it is wrong."""
        return Study(
            procedure=getattr(self, answer),
            source=self.source,
            objective=self.objective.build(),
            constraints=[constraint.build() for constraint in self.constraints],
            preference=self._preference(),
            confidence=settings.CONFIDENCE.check(self.confidence),
            common_random_numbers=self.common_random_numbers,
            **{name: getattr(self, name) for name in _COPIED},
        )

    def attempt(self, answer: Answer) -> Study | InputError:
        try:
            return self.study(answer)
        except InputError as error:
            return error

    def probe(self, measures: Sequence[str]) -> Study:
        """A study that uses `measures` and is never wrong, for sampling them."""
        return Study(
            procedure="rf",
            source=self.source,
            constraints=[Constraint(measure, at_most=0, tolerance=1) for measure in measures],
            seed=self.seed,
            common_random_numbers=self.common_random_numbers,
        )

    def _preference(self) -> Preference:
        if self.preference != OWN:
            return self.preference
        with settings.blame("Your list of levels", "preference"):
            lines = filter(str.strip, self.own_levels.splitlines())
            return [[parse_number(word) for word in re.split("[,;]", line)] for line in lines]

    def swap_level_columns(self, one: int, other: int) -> None:
        """Keep the own list of levels true when two constraints change places."""
        rows = [[word.strip() for word in re.split("[,;]", line)] for line in self.own_levels.splitlines()]
        for row in rows:
            if len(row) > max(one, other):
                row[one], row[other] = row[other], row[one]
        self.own_levels = "\n".join(map(", ".join, rows))

    @property
    def used_measures(self) -> list[str]:
        return list(filter(None, [self.objective.measure, *(constraint.measure for constraint in self.constraints)]))

    @property
    def measures(self) -> list[str]:
        """The source's measures, and any others that the draft names."""
        return list(dict.fromkeys([*(self.source.measure_names or ()), *self.used_measures]))

    @property
    def favours_adaptive(self) -> bool:
        return isinstance(self.source, RecordedSource) or len(self.source.system_names) >= MANY_SYSTEMS

    def fit_to(self, spreads: preview.Spreads) -> None:
        """After a change of source: keep what still applies, and fill the gaps with starting values."""
        self.constraints = [constraint for constraint in self.constraints if constraint.measure in spreads]
        varied = sorted(spreads, key=lambda measure: not (spreads[measure]["deviation"] > 0).any())
        if self.objective.measure not in spreads:
            self.objective = ObjectiveDraft(varied[0])
            self.objective.suggest(spreads)
        if not self.constraints:
            others = [measure for measure in varied if measure != self.objective.measure]
            self.constraints, self.preference = (
                [ConstraintDraft(measure) for measure in others[:2] or varied],
                "ranked",
            )
            for constraint in self.constraints:
                constraint.suggest(spreads)


def levels_text(study: Study, most: int | None = None) -> str:
    return "\n".join(
        ", ".join(exact(c.thresholds[n], c.percent) for c, n in zip(study.constraints, level, strict=True))
        for level in study.levels[:most]
    )
