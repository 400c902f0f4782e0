"""A walk-in clinic: patients queue for a nurse, and some of them then queue for a doctor."""

import heapq

import numpy as np

OPEN_MINUTES = 480
ARRIVALS_PER_HOUR = 14
NURSE_MINUTES, DOCTOR_MINUTES = 11, 16
SHARE_REFERRED = 0.45
NURSE_WAGE, DOCTOR_WAGE, OVERTIME_RATE = 35, 90, 1.5
OVERLOAD = 0.85  # a team is overloaded on a day when its work exceeds this share of its hours
DAYS = 5


def _queue(arrivals: list[float], durations: list[float], staff: int) -> list[float]:
    """When each patient is seen, first come first served."""
    free_at, starts = [0.0] * staff, []
    for arrival, duration in zip(arrivals, durations, strict=True):
        starts.append(max(arrival, free_at[0]))
        heapq.heapreplace(free_at, starts[-1] + duration)
    return starts


def _day(rng: np.random.Generator, nurses: int, doctors: int) -> tuple[float, bool, float]:
    # Everything random is drawn before staffing matters, so that common random numbers mean the same patients.
    patients = max(rng.poisson(ARRIVALS_PER_HOUR * OPEN_MINUTES / 60), 1)
    arrival = np.sort(rng.uniform(0, OPEN_MINUTES, patients))
    with_nurse = rng.gamma(3, NURSE_MINUTES / 3, patients)
    with_doctor = rng.gamma(3, DOCTOR_MINUTES / 3, patients) * (rng.random(patients) < SHARE_REFERRED)

    leave = _queue(arrival.tolist(), with_nurse.tolist(), nurses) + with_nurse
    referred = np.flatnonzero(with_doctor)
    referred = referred[np.argsort(leave[referred])]
    leave[referred] = _queue(leave[referred].tolist(), with_doctor[referred].tolist(), doctors) + with_doctor[referred]

    wait = float(np.mean(leave - arrival - with_nurse - with_doctor))
    load = max(with_nurse.sum() / nurses, with_doctor.sum() / doctors) / OPEN_MINUTES
    paid_hours = (OPEN_MINUTES + OVERTIME_RATE * max(leave.max() - OPEN_MINUTES, 0)) / 60
    return wait, load > OVERLOAD, paid_hours * (nurses * NURSE_WAGE + doctors * DOCTOR_WAGE)


def simulate(rng: np.random.Generator, nurses: int, doctors: int) -> dict[str, float]:
    """One week: the mean wait in minutes, the share of overloaded days, and the cost of a day."""
    wait, overload, cost = np.mean([_day(rng, nurses, doctors) for _ in range(DAYS)], axis=0)
    return {"wait": wait, "overload": overload, "cost": cost}
