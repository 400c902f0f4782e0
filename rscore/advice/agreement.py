"""How steady an unproven recommendation is. It is a guide, never the chance of being right.

The data is split, by noise added to one half and taken from the other, into what behave like two independent
experiments. One picks and the other scores. A bootstrap would use the same luck for both, and flatter the pick.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from rscore.basics.arrays import Bools, Floats, Ints
from rscore.procedures.estimates import Estimates, edges
from rscore.procedures.findings import NOBODY

DRAWS = 1_000
_CELLS_AT_ONCE = 2**21
_MOST_WEIGHTS = 1_024  # beyond this, replications share their random weights


def steadiness(agreement: float) -> str:
    return "a toss-up" if agreement < 0.5 else "leaning" if agreement < 0.8 else "steady"


class Noise:
    """Draws of the error in every mean, as parts by systems by draws, correlated as the replications are."""

    def __init__(self, found: Estimates) -> None:
        samples, (parts, k) = found.samples, found.mean.shape
        self._rng, self._shape = np.random.default_rng(found.study.seed), (parts, k, -1)
        self._freedom = np.maximum(found.count.min(axis=0) - 1, 1)
        rows, scale = samples.rows(np.arange(k)), np.sqrt(found.count * np.maximum(found.count - 1.0, 1))
        residuals = np.nan_to_num(found.values(rows) - found.mean[:, rows.owner]) / scale[:, rows.owner]
        self._common = found.study.shares_randomness
        if self._common:
            owners = rows.owner + k * np.arange(parts)[:, None]
            weights = np.broadcast_to(samples.slot[rows.at] % _MOST_WEIGHTS, owners.shape)
            matrix = sparse.coo_array((residuals.ravel(), (owners.ravel(), weights.ravel())))
            self._mixing = matrix.toarray() if np.prod(matrix.shape) < 4 * residuals.size else matrix.tocsr()
        else:  # a root of each system's covariance gives the same noise from fewer random numbers
            spread = np.where(found.deviation > 0, found.deviation, 1)
            unit = residuals / spread[:, rows.owner]
            values, vectors = np.linalg.eigh(np.array([np.add.reduceat(unit * one, rows.starts, 1) for one in unit]).T)
            self._mixing = vectors * np.sqrt(values.clip(0))[:, None] * (found.deviation.T)[:, :, None]

    def normal(self, draws: int) -> Floats:
        if self._common:
            return (self._mixing @ self._rng.standard_normal((self._mixing.shape[1], draws))).reshape(self._shape)
        return (self._mixing @ self._rng.standard_normal((*self._mixing.shape[:2], draws))).swapaxes(0, 1)

    def student(self, draws: int) -> Floats:
        """The same, allowing for how poorly the variances are known."""
        noise, freedom = self.normal(draws), self._freedom[:, None]
        if self._common:
            distinct, which = np.unique(self._freedom, return_inverse=True)
            squares = special.chdtri(distinct[:, None], self._rng.random(draws))
            noise *= np.sqrt(distinct[:, None] / squares)[which]
        else:
            noise *= np.sqrt(freedom / self._rng.chisquare(freedom, noise.shape[1:]))
        return noise


@dataclass(frozen=True, eq=False)
class Agreement:
    """`share` of the draws picked a system that was scored as correct. `picked` is each system's share of picks."""

    share: float
    picked: Floats


def first_choice(merits: Floats, needed: Floats) -> tuple[Ints, Ints]:
    """Per draw, the first level that a system meets and the best system there, or past the last and NOBODY.

    `merits` is parts by systems by draws and `needed` is constraints by levels, both signed so that more is better.
    """
    draws = merits.shape[2]
    level, system = np.full(draws, needed.shape[1]), np.full(draws, NOBODY)
    at_best, unsettled = merits[:-1].max(axis=2), np.arange(draws)
    for position in np.flatnonzero((at_best.max(axis=1, keepdims=True) >= needed).all(axis=0)).tolist():
        able = np.flatnonzero((at_best >= needed[:, [position]]).all(axis=0))
        if not able.size:
            continue
        theirs = merits[:, able] if len(unsettled) == draws else merits[:, able[:, None], unsettled]
        meets = (theirs[:-1] >= needed[:, position, None, None]).all(axis=0)
        met, best = meets.any(axis=0), np.where(meets, theirs[-1], -np.inf).argmax(axis=0)
        level[unsettled[met]], system[unsettled[met]] = position, able[best[met]]
        unsettled = unsettled[~met]
        if not unsettled.size:
            break
    return level, system


def _correct(pick: Ints, truth: Floats, desirable: Floats, unacceptable: Floats, indifference: float) -> Bools:
    (target, best), draws = first_choice(truth, desirable), np.arange(len(pick))
    its, levels = truth[:, pick, draws], np.arange(min(target.max() + 1, desirable.shape[1]))[:, None]
    allowed = (its[:-1, None] > unacceptable[:, levels]).all(axis=0)
    near_best = its[-1] > truth[-1, best, draws] - indifference
    right = (allowed & ((levels < target) | ((levels == target) & near_best))).any(axis=0)
    return np.where(pick == NOBODY, best == NOBODY, right)


def agreement(found: Estimates) -> Agreement:
    study, (parts, k) = found.study, found.mean.shape
    assert study.objective is not None
    needs = np.empty((3, parts - 1, study.level_count if study.tested else 1))  # to look, be desirable, be allowed
    for n, constraint in enumerate(study.tested):
        ends = np.sort(constraint.good_side * np.array(list(map(constraint.open_range, constraint.thresholds))))
        needs[:, n] = np.array([constraint.good_side * edges(constraint).looks, *ends.T[::-1]])[:, study.levels[:, n]]
    noise, merit, step = Noise(found), (found.good * found.mean)[:, :, None], _CELLS_AT_ONCE // (parts * k) or 1
    right, picked = 0, np.zeros(k + 1)
    for done in range(0, DRAWS, step):
        error = noise.student(min(step, DRAWS - done))
        error *= found.good[:, :, None]
        _, pick = first_choice(merit + error, needs[0])
        right += int(_correct(pick, merit - error, needs[1], needs[2], study.objective.indifference).sum())
        picked += np.bincount(pick + 1, minlength=k + 1)
    return Agreement(right / DRAWS, picked[1:] / DRAWS)
