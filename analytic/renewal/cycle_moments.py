"""The distribution of a cycle's length V, and what follows from a cycle's second moments."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analytic.cost_rate import NODES, WEIGHTS, Evaluation, LaplaceWeights, Row, evaluate, expectations, tariff
from analytic.renewal.cumulative_curves import RUNNING, CumulativeCurves
from delaytime import AccuracyError, Policy, System, rules
from delaytime.support import checks
from delaytime.support.results import Result, View, number
from delaytime.support.types import Array


@dataclass(frozen=True, kw_only=True, repr=False)
class CycleLength(Result):
    """The distribution of V, and the two that it gives to an observer who arrives after a long time."""

    mean: float
    variance: float
    atoms: tuple[tuple[float, float], ...]
    """Pairs of a length and its probability: at inspections and at T."""
    _course: CumulativeCurves = field(repr=False, compare=False)

    def _ended(self, time: ArrayLike, what: str) -> Array:
        """Σ over outcomes of their cumulative probability, or its slope or integral, each after its own pause."""
        times, course = np.asarray(time, dtype=float), self._course
        if np.isnan(times).any():
            raise checks.refuse("time", math.nan, "it must be a number, not NaN")
        total = np.zeros(times.shape)
        for row, pause in enumerate(tariff(course.system)[1, Row.FAILURE :], start=Row.FAILURE):
            since = np.minimum(times, 2 * (course.end + pause) if what != "integral" else math.inf) - pause
            if what == "slope":
                total += course.curve(np.maximum(since, 0) / course.unit, 1)[..., row] * (since >= 0) / course.unit
            elif what == "integral":
                total += (course.integral(times) - course.integral(since))[row]
            else:
                total += course(np.where(np.abs(since) < 1e-12 * pause, 0, since))[row]
        return total[()]

    def cdf(self, time: ArrayLike) -> Array:
        """P(V ≤ time)."""
        return np.clip(self._ended(time, "value"), 0, 1)

    def pdf(self, time: ArrayLike) -> Array:
        """The density of the part that is not in `atoms`."""
        return np.maximum(self._ended(time, "slope"), 0)

    def limiting_age_cdf(self, time: ArrayLike) -> Array:
        """The long-run share of time at which the cycle under way began at most `time` ago: ∫ P(V > s) ds / E[V]."""
        course = self._course
        times = np.minimum(time, course.end + tariff(course.system)[1, Row.FAILURE :].max())
        return np.asarray(
            np.clip(
                (self._ended(times, "integral") + course.integral(np.minimum(times, course.end))[RUNNING]) / self.mean,
                0,
                1,
            )
        )

    def limiting_residual_cdf(self, time: ArrayLike) -> Array:
        """The same for the time until that cycle ends. The two distributions are equal."""
        return self.limiting_age_cdf(time)

    @property
    def limiting_mean(self) -> float:
        """The mean of both: E[V²] / 2E[V]. The cycle under way is twice that long."""
        return (self.variance + self.mean**2) / (2 * self.mean)

    def view(self) -> View:
        rows = [("mean", number(self.mean)), ("standard deviation", number(math.sqrt(self.variance)))]
        rows += [("mean limiting age", number(self.limiting_mean))]
        rows += [(f"P(V = {number(time)})", number(mass)) for time, mass in self.atoms[:12]]
        return View("Length of a cycle", ("quantity", "value"), rows)


def _squared_age(course: CumulativeCurves) -> float:
    """E[age²] = 2 ∫ t R(t) dt. Past the table, R is taken to go on falling as the same power of t."""
    edges = course.curve.x[:-1] * course.unit
    times = edges[:-1, None] + np.diff(edges)[:, None] * NODES
    total = 2 * float((times * course(times)[RUNNING]) @ WEIGHTS @ np.diff(edges))
    earlier, last = course(np.array([course.end / 2, course.end]))[RUNNING]
    power = math.log2(earlier / last) if last > 1e-30 else math.inf
    return total + (2 * course.end**2 * last / (power - 2) if power > 2 else 0)


def _moments(system: System, policy: Policy, found: Evaluation) -> tuple[CumulativeCurves, float, Array]:
    """The whole course, E[age²], and E[age; outcome] for each outcome."""
    course = CumulativeCurves(system, policy, math.inf, rest=1e-11 if policy.inspections == math.inf else 1e-15)
    # Far out in a tail the sums below would lose their digits; only failures are left to happen there.
    near = np.array([min(course.end, 1e4 * found.cycle_length)])
    by_outcome = (near * course(near) - course.integral(near))[Row.FAILURE :, 0]
    by_outcome[0] += found.availability * found.cycle_length - by_outcome.sum()
    return course, math.inf if rules.infinite_variance(system, policy) else _squared_age(course), by_outcome


def cycle_length(system: System, policy: Policy) -> CycleLength:
    """The distribution of V, with the limiting age and residual life."""
    found = evaluate(system, policy)
    mean, pauses = found.cycle_length, tariff(system)[1, Row.FAILURE :]
    course, squared, by_outcome = _moments(system, policy, found)
    squared += 2 * pauses @ by_outcome + pauses**2 @ course(np.array([course.end]))[Row.FAILURE :, 0]
    atoms: dict[float, float] = {}
    for row, place in zip(*np.nonzero(course.atoms[Row.FAILURE :] > 1e-9), strict=True):
        time = float(f"{course.atom_times[place] + pauses[row]:.13g}")
        atoms[time] = atoms.get(time, 0.0) + float(course.atoms[Row.FAILURE + row, place])
    return CycleLength(
        mean=mean, variance=max(float(squared) - mean**2, 0), atoms=tuple(sorted(atoms.items())), _course=course
    )


def variance_constant(system: System, policy: Policy) -> float:
    """σ² = E[(U − C·V)²] / E[V]: the total cost up to a long time t is about normal, with mean C·t and variance σ²t."""
    found = evaluate(system, policy)
    rate, (prices, pauses) = found.cost_rate, tariff(system)[:, Row.FAILURE :]
    course, squared, by_outcome = _moments(system, policy, found)
    if squared == math.inf:
        return math.inf
    # U − C·V = net[outcome] + W − C·age, where W is what inspections and time spent defective have cost.
    net, shares = prices - rate * pauses, course(np.array([course.end]))[Row.FAILURE :, 0]
    total = net**2 @ shares - 2 * rate * net @ by_outcome + rate**2 * squared
    running = found.cycle_cost - prices @ shares
    if running > 1e-12 * found.cycle_cost:
        rough, fine = (
            _running_terms(system, policy, net, rate, step / running, step / math.sqrt(squared))
            for step in (2e-3, 1e-3)
        )
        if abs(rough - fine) > 1e-4 * abs(total + fine) + 1e-7 * found.cycle_cost**2:
            raise AccuracyError("the tails are too heavy for the variance constant to be computed. Simulate it.")
        total += fine
    return max(float(total), 0) / found.cycle_length


# One-sided differences at 0, 1, 2, 3 and 4 steps: minus the first derivative, and the second.
_FIRST, _SECOND = np.array([25, -48, 36, -16, 3]) / 12, np.array([35, -104, 114, -56, 11]) / 12


def _running_terms(system: System, policy: Policy, net: Array, rate: float, per_cost: float, per_time: float) -> float:
    """E[W² + 2W·net − 2C·W·age], from derivatives of E[exp(−aW − b·age); outcome] at 0."""
    costs = system.costs
    tilts = [
        LaplaceWeights(b * per_time, a * per_cost * costs.defective, a * per_cost * (costs.inspection or 0))
        for a in range(5)
        for b in range(5)
    ]
    transform = np.array([expectations(system, [policy], 1e-11, tilt)[0, Row.FAILURE :, 0] for tilt in tilts]).reshape(
        5, 5, -1
    )
    whole = transform.sum(axis=2)
    with_age, with_outcome = _FIRST @ whole @ _FIRST / per_cost / per_time, _FIRST @ transform[:, 0] / per_cost
    return float(_SECOND @ whole[:, 0] / per_cost**2 + 2 * net @ with_outcome - 2 * rate * with_age)
