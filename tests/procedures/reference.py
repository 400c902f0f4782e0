"""RF, ZAK+, FAP+ and KN one replication at a time, as the papers state them. Slow, plain and exact.

It shares with rscore only the error budgets, η and the random numbers, which have tests of their own.
"""

import itertools
import math
import statistics
from fractions import Fraction

import numpy as np

from rscore.basics import streams
from rscore.procedures.boundaries import solve_eta
from rscore.procedures.one_phase import feasibility_errors, selection_errors
from tests.procedures import plain_verdict


class Path:
    """A running mean with its half-width."""

    def __init__(self, study, tolerance, error, look):
        self.study, self.v, self.beta, self.look = study, tolerance, error, look
        self.values, self.total, self.squares = [], Fraction(0), Fraction(0)

    def add(self, value):
        self.values.append(value)
        self.total += Fraction(value)
        self.squares += Fraction(value) ** 2
        if len(self.values) == self.study.initial_replications:
            self.first_variance = statistics.variance(self.values)

    @property
    def mean(self):
        return self.total / len(self.values)

    def half_widths(self):
        """Below and above the mean, or None before the first stage ends."""
        r, n0 = len(self.values), self.study.initial_replications
        if r < n0:
            return None
        if self.study.boundary != "robust":
            return (self.half_width(),) * 2
        f = plain_verdict.sequence(r, self.beta, n0 / 8)
        return [max(0, plain_verdict.width(self.values, f, self.beta, side, *self.look) - self.v) for side in (-1, 1)]

    def half_width(self):
        r, n0, v = len(self.values), self.study.initial_replications, self.v
        if self.study.boundary == "adaptive":
            tau = n0 / 8
            a = ((2 * self.beta) ** 2 * tau / (r + tau)) ** (1 / r)
            if a * (r + tau) <= tau:
                return math.inf if self.look[1] or len(set(self.values)) > 1 else 0
            f = math.sqrt((r + tau) * (1 - a) / (a * (r + tau) - tau) * (r - 1) / r)
            return Fraction(max(0, f * math.sqrt((self.squares - self.total**2 / r) / (r - 1)) - v))
        c = self.study.boundary_c if self.study.boundary == "triangular" else math.inf
        return Fraction(max(0, (n0 - 1) * solve_eta(self.beta, n0, c) * self.first_variance / v - v * r / (2 * c)) / r)


class Check:
    """One system against one constraint's thresholds. `decided` maps a position to (feasible, stage)."""

    def __init__(self, study, system, constraint, error, look):
        self.study, self.constraint, self.beta = study, constraint, error
        self.path = Path(study, constraint.tolerance, error, look)
        self.key = streams.branch(study.source.stream_keys, study.seed, 0, "walk", constraint.measure)[[system]]
        self.walks, self.decided = [0] * len(constraint.thresholds), {}

    def add(self, y):
        self.path.add(y)
        r, rho = len(self.path.values), self.constraint.odds_ratio
        h = None if rho else self.path.half_widths()
        for m, q in enumerate(self.constraint.thresholds):
            if m in self.decided or (not rho and h is None):
                continue
            if not rho:
                below, above = h[1] <= Fraction(q) - self.path.mean, h[0] <= self.path.mean - Fraction(q)
            elif self.study.boundary in ("adaptive", "robust"):
                low, high = (odds / (1 + odds) for odds in (q / (1 - q) / rho, q / (1 - q) * rho))
                self.walks[m] += math.log(high / low) if y else math.log((1 - high) / (1 - low))
                below, above = self.walks[m] <= math.log(self.beta), self.walks[m] >= -math.log(self.beta)
            else:
                barrier = next(n for n in itertools.count(1) if 1 / (1 + rho**n) <= self.beta)
                self.walks[m] += y - (streams.uniform(self.key, np.array([r]))[0] <= q)
                below, above = self.walks[m] <= -barrier, self.walks[m] >= barrier
            if below or above:
                self.decided[m] = (below if self.constraint.at_least is None else above), r


class Run:
    def __init__(self, study):
        self.study, self.k = study, len(study.systems)
        frame = study.source.dataset.to_frame()
        self.data = [frame[frame.system == name].to_dict("records") for name in study.systems]
        self.counts, self.status, self.contenders, self.verdicts = [0] * self.k, "complete", [], {}
        self.dropped, n0 = {}, study.initial_replications
        looks = {
            m: plain_verdict.first_look([[row[m] for row in rows[:n0]] for rows in self.data]) for m in study.measures
        }
        if study.procedure == "rf":
            errors, self.pairs = feasibility_errors(study), {}
        else:
            beta_f, beta_c = selection_errors(study)
            errors = [beta_f] * len(study.tested)
            self.pairs = {
                pair: Path(study, study.objective.indifference, beta_c, (0, looks["x"][1]))
                for pair in itertools.combinations(range(self.k), 2)
            }
        self.checks = [
            [Check(study, i, c, e, looks[c.measure]) for c, e in zip(study.tested, errors, strict=True)]
            for i in range(self.k)
        ]
        self.levels = study.levels.tolist() if study.tested else []
        {"rf": self.rf, "zak+": self.zak_plus, "fap+": self.fap_plus, "kn": self.fap_plus}[study.procedure]()

    def x(self, i, r):
        return self.study.objective.sign * self.data[i][r]["x"]

    def sample(self, systems):
        """Take the next stage of `systems`, if that can be done."""
        done = self.counts[systems[0]]
        stop = max(done + 1, self.study.first_stage)
        if any(len(self.data[i]) < stop for i in systems):
            self.status = "needs-data"
        elif sum(self.counts) + (stop - done) * len(systems) > self.study.max_replications:
            self.status = "budget"
        else:
            for r in range(done, stop):
                for i in systems:
                    self.counts[i] += 1
                    for check in self.checks[i]:
                        check.add(self.data[i][r][check.constraint.measure])
                for i, j in self.pairs.keys() & itertools.combinations(systems, 2):
                    self.pairs[i, j].add(self.x(i, r) - self.x(j, r))
            return True
        self.contenders = sorted({*self.contenders, *systems})
        return False

    def states(self, i, t):
        level = self.levels[t] if t < len(self.levels) else []
        return [check.decided.get(m, (None,))[0] for check, m in zip(self.checks[i], level, strict=False)]

    def feasible(self, i, t):
        return all(self.states(i, t))

    def infeasible(self, i, t):
        return any(state is not None and not state for state in self.states(i, t))

    def compare(self, systems):
        for i, j in itertools.combinations(systems, 2):
            path = self.pairs[i, j]
            h = path.half_widths()
            if (i, j) in self.verdicts or h is None:
                continue
            if path.mean > h[0] or (sum(h) == 0 and path.mean == 0):
                self.verdicts[i, j] = i
            elif path.mean < -h[1]:
                self.verdicts[i, j] = j

    def beaten(self, candidates, feasible):
        out = {j for j in candidates if any(self.verdicts.get((min(i, j), max(i, j))) == i for i in feasible if i != j)}
        if feasible and out >= set(feasible):
            out.remove(max(feasible, key=lambda i: sum(Fraction(self.x(i, r)) for r in range(self.counts[i]))))
        return out

    def drop(self, members, out, contest):
        self.dropped |= {(i, contest): self.counts[i] for i in out}
        return [i for i in members if i not in out]

    def rf(self):
        running = list(range(self.k))
        while running:
            dry = [i for i in running if len(self.data[i]) == self.counts[i]]
            if dry:
                self.status, self.contenders = "needs-data", sorted(self.contenders + dry)
                running = [i for i in running if i not in dry]
            if not running or not self.sample(running):
                return
            running = [i for i in running if any(len(c.decided) < len(c.walks) for c in self.checks[i])]

    def zak_plus(self):
        contenders, theta, self.winners = list(range(self.k)), len(self.levels) - 1, ["open"]
        while self.sample(contenders):
            theta = next((t for t in range(theta) if any(self.feasible(i, t) for i in contenders)), theta)
            hopeless = [i for i in contenders if all(self.infeasible(i, t) for t in range(theta + 1))]
            contenders = self.drop(contenders, hopeless, 0)
            feasible = [i for i in contenders if self.feasible(i, theta)]
            self.compare(contenders)
            settled = [i for i in contenders if all(self.infeasible(i, t) for t in range(theta))]
            contenders = self.drop(contenders, self.beaten(settled, feasible), 0)
            if not contenders or (len(contenders) == 1 and contenders[0] in feasible):
                self.winners = [contenders[0] if contenders else None]
                break
        self.theta = theta

    def fap_plus(self):
        members = [list(range(self.k)) for _ in range(len(self.levels) + 1)]
        self.winners = ["open"] * len(members)
        while open_levels := [t for t, winner in enumerate(self.winners) if winner == "open"]:
            running = sorted({i for t in open_levels for i in members[t]})
            if not self.sample(running):
                return
            self.compare(running)
            for t in open_levels:
                members[t] = self.drop(members[t], [i for i in members[t] if self.infeasible(i, t)], t)
                feasible = [i for i in members[t] if self.feasible(i, t)]
                members[t] = self.drop(members[t], self.beaten(members[t], feasible), t)
                if not members[t] or (len(members[t]) == 1 and members[t][0] in feasible):
                    self.winners[t] = members[t][0] if members[t] else None
