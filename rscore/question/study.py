"""The question, checked once and then immutable."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from rscore.basics import limits, settings
from rscore.basics.arrays import Ints
from rscore.basics.errors import InputError, listing
from rscore.basics.grid import parse_grid, parse_number
from rscore.question.methods import METHODS, Method
from rscore.question.preference import ORDERS, Preference, build_levels, count_levels
from rscore.sources import RecordedSource, Source

BOUNDARIES = ("triangular", "straight", "adaptive")
SPLITS = ("constraint", "threshold")

Grid = Iterable[float] | float | str


def _in_percent(percent: object, typed: object) -> bool:
    """Whether to show a measure as a percentage: if asked to, or if that is how its numbers were typed."""
    if not isinstance(percent, bool):
        raise InputError("percent must be true or false.", "percent")
    return percent or (isinstance(typed, str) and "%" in typed)


@dataclass(frozen=True)
class Objective:
    """The measure to maximise (`goal="max"`) or minimise (`"min"`), with its indifference δ."""

    measure: str
    _: KW_ONLY
    indifference: float
    goal: str = "max"
    percent: bool = False

    def __post_init__(self) -> None:
        settings.name("measure", self.measure)
        with settings.blame(f"Objective '{self.measure}'"):
            settings.choice("goal", self.goal, ("max", "min"))
            settings.freeze(self, percent=_in_percent(self.percent, self.indifference))
            settings.freeze(self, indifference=settings.INDIFFERENCE.check(self.indifference))

    @property
    def sign(self) -> int:
        """Multiplied by this, larger is better."""
        return 1 if self.goal == "max" else -1


@dataclass(frozen=True)
class Constraint:
    """A measure whose mean should be `at_most` or `at_least` some threshold of a grid.

    It takes a `tolerance` ε or, for a measure that is 0 or 1, an `odds_ratio` ρ.
    """

    measure: str
    _: KW_ONLY
    at_most: Grid | None = None
    at_least: Grid | None = None
    tolerance: float | None = None
    odds_ratio: float | None = None
    percent: bool = False

    def __post_init__(self) -> None:
        settings.name("measure", self.measure)
        with settings.blame(f"Constraint '{self.measure}'"):
            if (self.at_most is None) == (self.at_least is None):
                raise InputError("give its thresholds as either at_most or at_least.", "thresholds")
            with settings.blame(self.direction, "thresholds"):
                grid = parse_grid(getattr(self, self.direction))
            settings.freeze(self, percent=_in_percent(self.percent, getattr(self, self.direction)))
            settings.freeze(self, **{self.direction: grid[:: self.sign]})
            if (self.tolerance is None) == (self.odds_ratio is None):
                raise InputError("give either a tolerance or, for a 0-or-1 measure, an odds_ratio.", "tolerance")
            if self.odds_ratio is None:
                settings.freeze(self, tolerance=settings.TOLERANCE.check(self.tolerance))
                return
            settings.freeze(self, odds_ratio=settings.ODDS_RATIO.check(self.odds_ratio))
            if grid[0] <= 0 or grid[-1] >= 1:
                raise InputError("a probability's thresholds must lie strictly between 0 and 1.", "thresholds")

    @property
    def direction(self) -> str:
        return "at_most" if self.at_least is None else "at_least"

    @property
    def sign(self) -> int:
        """Multiplied by this, smaller is safer."""
        return 1 if self.at_least is None else -1

    @property
    def thresholds(self) -> tuple[float, ...]:
        """Tightest first."""
        return tuple(getattr(self, self.direction))

    def with_thresholds(self, grid: Grid) -> Self:
        changes: dict[str, Any] = {self.direction: grid}
        return replace(self, **changes)

    def open_range(self, threshold: float) -> tuple[float, float]:
        """The means that may be called either way at a threshold, lowest and highest."""
        if self.odds_ratio is None:
            return threshold - (self.tolerance or 0), threshold + (self.tolerance or 0)
        low, high = threshold / self.odds_ratio, threshold * self.odds_ratio
        return low / (low + 1 - threshold), high / (high + 1 - threshold)


@dataclass(frozen=True, kw_only=True)
class Study:
    """A whole question. The fields are the keys of the study file; `dataclasses.replace` varies them."""

    procedure: str
    source: Source
    objective: Objective | None = None
    constraints: Sequence[Constraint] = ()
    preference: Preference = "ranked"
    confidence: float = 0.95
    initial_replications: int = 20
    seed: int = 1
    boundary: str = "triangular"
    boundary_c: int = 1
    split: str = "constraint"
    common_random_numbers: bool | None = None
    batch_size: int = 1
    max_replications: int = 100_000_000

    def __post_init__(self) -> None:
        self._check_settings()
        self._check_measures()
        self._check_method()
        self._check_sizes()
        if isinstance(self.source, RecordedSource):
            self._check_first_stage(self.source)

    @property
    def method(self) -> Method:
        return METHODS[self.procedure]

    @property
    def systems(self) -> tuple[str, ...]:
        return self.source.system_names

    @cached_property
    def positions(self) -> Ints:
        """Where each of `systems` stands in the source."""
        return np.arange(len(self.source.system_names))

    @property
    def factors(self) -> Mapping[str, tuple[str | float, ...]]:
        """For each factor, one value per system of `systems`."""
        return self.source.factors

    @property
    def inputs(self) -> tuple[str, ...]:
        """The source's own measures that the study needs."""
        return self.measures

    @cached_property
    def measures(self) -> tuple[str, ...]:
        """The measures in use: the constraints', then the objective's."""
        parts: list[Constraint | Objective | None] = [*self.constraints, self.objective]
        return tuple(dict.fromkeys(part.measure for part in parts if part))

    @property
    def tested(self) -> Sequence[Constraint]:
        """The constraints that the procedure tests."""
        return () if self.procedure == "kn" else self.constraints

    @property
    def level_count(self) -> int:
        return count_levels(self.preference, [constraint.thresholds for constraint in self.constraints])

    @cached_property
    def levels(self) -> Ints:
        """A row per level, holding the position of each constraint's threshold."""
        grids = [constraint.thresholds for constraint in self.constraints]
        levels = build_levels(self.preference, grids)
        levels.flags.writeable = False
        return levels

    def level_thresholds(self, level: int | None) -> dict[str, float] | None:
        """The thresholds of a level, counted from 1. None for the level without constraints."""
        if level is None or level > self.level_count:
            return None
        return {c.measure: c.thresholds[n] for c, n in zip(self.constraints, self.levels[level - 1], strict=True)}

    @property
    def first_stage(self) -> int:
        """Values of each system before any can rest. Probability constraints alone need no first stage."""
        counts_only = self.method.answer == "feasibility" and all(c.odds_ratio for c in self.constraints)
        return 1 if counts_only else self.initial_replications

    def _check_settings(self) -> None:
        if not isinstance(self.source, Source):
            raise InputError("source must be one of rscore's sources, such as RecordedSource.from_frame(...).")
        if not isinstance(self.objective, Objective | None):
            raise InputError("objective must be an Objective.", "objective")
        if not (isinstance(self.constraints, Sequence) and all(isinstance(c, Constraint) for c in self.constraints)):
            raise InputError("constraints must be a list of Constraint.", "constraints")
        settings.choice("procedure", self.procedure, METHODS)
        settings.choice("boundary", self.boundary, BOUNDARIES)
        settings.choice("split", self.split, SPLITS)
        for setting in (
            settings.CONFIDENCE,
            settings.INITIAL_REPLICATIONS,
            settings.SEED,
            settings.BOUNDARY_C,
            settings.BATCH_SIZE,
            settings.MAX_REPLICATIONS,
        ):
            settings.freeze(self, **{setting.key: setting.check(getattr(self, setting.key))})
        if self.common_random_numbers is None:
            settings.freeze(self, common_random_numbers=isinstance(self.source, RecordedSource))
        if not isinstance(self.common_random_numbers, bool):
            raise InputError("common_random_numbers must be true or false.", "common_random_numbers")
        settings.freeze(self, constraints=tuple(self.constraints), preference=_checked_preference(self.preference))

    def _check_measures(self) -> None:
        limits.require(len(self.constraints), limits.CONSTRAINTS, "constraints", field="constraints")
        constrained = [constraint.measure for constraint in self.constraints]
        for measure in constrained:
            if constrained.count(measure) > 1:
                raise InputError(f"'{measure}' has two constraints. Put its thresholds in one.", "constraints")
        if self.source.measure_names is not None:
            for measure in self.measures:
                self.source.column(measure)
        for constraint in self.constraints:
            if constraint.odds_ratio and self.source.is_binary(constraint.measure) is False:
                raise InputError(
                    f"'{constraint.measure}' is not always 0 or 1, so it needs a tolerance, not an odds_ratio.",
                    "constraints",
                )
            if constraint.odds_ratio and self.batch_size > 1:
                raise InputError(
                    f"batch_size must be 1 with an odds_ratio: batch means of '{constraint.measure}' "
                    "would not be 0 or 1.",
                    "batch_size",
                )

    def _check_method(self) -> None:
        name, method = self.procedure, self.method
        if method.answer != "feasibility" and self.objective is None:
            raise InputError(f"'{name}' needs an objective: a measure to maximise or minimise.", "objective")
        if name != "kn" and not self.constraints:
            raise InputError(f"'{name}' needs at least one constraint. Without any, use 'kn'.", "constraints")
        if name == "berf" and not all(constraint.odds_ratio for constraint in self.constraints):
            raise InputError("'berf' needs an odds_ratio on every constraint. 'rf' takes a mix.", "procedure")
        if method.one_level and self.level_count > 1:
            raise InputError(f"'{name}' takes one threshold per constraint. For more, use 'zak+'.", "procedure")
        if self.boundary == "adaptive" and not method.adaptive:
            able = listing([other.name for other in METHODS.values() if other.adaptive])
            raise InputError(f"'{name}' cannot use the adaptive boundary; only {able} can.", "boundary")

    def _check_sizes(self) -> None:
        systems, sizes = len(self.systems), [len(constraint.thresholds) for constraint in self.tested]
        first = systems * self.first_stage * self.batch_size
        limits.require(first, limits.CELLS, "first-stage replications", field="initial_replications")
        limits.require(systems * sum(sizes), limits.CELLS, "pairs of system and threshold", field="constraints")
        if self.procedure == "restart-prod":
            limits.require(math.prod(sizes), limits.LEVELS, "combinations of thresholds", field="constraints")
        selects = self.method.answer != "feasibility"
        if selects:
            advice = "Narrow them down with 'rf' first."
            limits.require(systems, limits.COMPARED_SYSTEMS, "systems to compare", advice, "procedure")
        # Feasibility needs no levels, however many the grids would make.
        if (selects and sizes) or not isinstance(self.preference, str):
            levels = len(self.levels)
            limits.require(systems * levels, limits.CELLS, "pairs of system and level", field="preference")

    def _check_first_stage(self, source: RecordedSource) -> None:
        usable = source.usable(self.measures, bool(self.common_random_numbers))
        needed = self.first_stage * self.batch_size
        short = [f"'{self.systems[n]}'" for n in np.flatnonzero(usable.counts < needed)]
        if short:
            fewest = int(usable.counts.min())
            most = fewest // self.batch_size
            batched = f" ({self.first_stage} batches of {self.batch_size})" if self.batch_size > 1 else ""
            aside = " once those with gaps are set aside" if usable.empty.size or usable.set_aside.size else ""
            advice = f"Lower initial_replications to {most}, or record" if most >= 2 else "Record"
            raise InputError(
                f"The first stage needs {needed} replications of every system{batched}, but {listing(short)} "
                f"{'has only' if len(short) == 1 else 'have as few as'} {fewest}{aside}. {advice} more.",
                "initial_replications",
            )


def _checked_preference(preference: object) -> Preference:
    if isinstance(preference, str):
        return settings.choice("preference", preference, ORDERS)
    if isinstance(preference, Iterable):
        rows = list(preference)
        if all(isinstance(row, Iterable) and not isinstance(row, str) for row in rows):
            with settings.blame("preference", "preference"):
                return tuple(tuple(map(parse_number, row)) for row in rows)
    raise InputError(
        f"preference must be one of {', '.join(ORDERS)}, or a list of levels like [[115, 0.05], [120, 0.05]].",
        "preference",
    )
