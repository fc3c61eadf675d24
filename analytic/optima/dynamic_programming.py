"""Dynamic programming over all policies, on a grid of ages.

With perfect inspection, all that is known of a running component is its age t and its age a at the last
clean inspection. Let A(a, t) be the probability that it is good at a and still running at t, and D(a, t)
the part of that in which it is defective. Charge a rate g for time, and let W(a, t) be A times the least
expected cost still to come in the cycle, less g times the time still to come:

    W(a, t) = min { C_R A,                           replace
                    C_I A + C_R D + W(t, t),         inspect
                    wait one step, taking opportunities or not }

The lowest cost-rate is the g at which W(0, 0) = 0.
"""

import math

import numpy as np
from scipy.optimize import brentq

from analytic.cost_rate import UNDAMPED, delay, exposure
from delaytime import Outcome, System
from delaytime.outcomes import TIE
from delaytime.search import far, quantiles, scales
from delaytime.support.types import Array

_WAIT, _INSPECT, _REPLACE = range(3)


def age_grid(system: System, size: int, focus: float = math.inf) -> Array:
    """About `size` ages from 0, dense where components are likely to be and where their state changes.

    Most lie before `focus`, by which age a good policy has replaced the component.
    """
    scale = scales(system.defect, system.delay)
    end = far(system.defect, 1e-9) + far(system.delay, 1e-9)
    fine = np.geomspace(min(scale.typical, focus) * 1e-6, end, 4000)
    fine = np.unique(np.concatenate([[0], fine, quantiles(system.defect, np.linspace(0, 1, 200)[1:-1])]))
    width, middle = np.diff(fine), (fine[1:] + fine[:-1]) / 2
    alive = np.minimum(system.defect.sf(middle * 0.7) + system.delay.sf(middle * 0.7) + 1e-9, 1)
    changing = np.sqrt(np.abs(np.diff(system.defect.cdf(fine))) * width)
    wanted = (np.cbrt(alive) * width / (1 + middle / (3 * scale.typical)), changing / (1 + middle / scale.typical))
    shares = [part * np.where(middle <= focus, 1, 0.05 * focus / middle if focus < math.inf else 1) for part in wanted]
    density = sum(weight * part / max(part.sum(), 1e-300) for weight, part in zip((0.7, 0.22), shares, strict=True))
    by_ratio = np.log1p(width / (fine[:-1] + min(scale.typical, focus) * 1e-3))
    reached = np.append(0, np.cumsum(density + 0.08 * by_ratio / by_ratio.sum()))
    ages = np.interp(np.linspace(0, reached[-1], size), reached, fine)
    jumps = scale.jumps[:: 1 + 4 * scale.jumps.size // size]
    return np.unique(np.concatenate([ages, jumps, jumps * (1 - 1e-9), jumps * (1 + 2e-9)]))


class DynamicProgramme:
    def __init__(self, system: System, ages: Array) -> None:
        self.system, self.ages = system, ages
        self.good = system.defect.sf(ages * (1 + TIE))
        self.good[0] = 1  # an atom at 0 joins the first step
        arising, width = -np.diff(self.good), np.diff(ages)
        # defective[j][a] = D(a, t_j), with defects spread evenly over the step in which they arise.
        self.defective = [np.zeros(1)]
        for j in range(1, ages.size):
            lived = self._lived(ages[j] - ages[: j + 1])
            running = -np.diff(lived) / width[:j]
            narrow = np.flatnonzero(width[:j] < 1e-7 * ages[j])  # these hold atoms, at their far end
            if narrow.size:
                running[narrow] = system.delay.sf(ages[j] * (1 + TIE) - ages[narrow + 1])
            self.defective.append(np.append(np.cumsum((arising[:j] * running)[::-1])[::-1], 0))
        lingering = arising * np.maximum(system.delay.mean - lived[:-1], 0)
        left = delay.excess(system.defect, ages[-1:])[0] + self.good[-1] * system.delay.mean
        self.time_left = left + np.append(np.cumsum(lingering[::-1])[::-1], 0)

    def _lived(self, since: Array) -> Array:
        """E[min(H, since)]."""
        row = since[None]
        with np.errstate(all="ignore"):
            window = delay.window(self.system.delay, 0 * row, row, np.array([UNDAMPED]), np.array([True]), None)
        return np.asarray(window[0, 0])

    def value(self, rate: float, start: float | None = None, actions: list[Array] | None = None) -> float:
        """W(0, 0) at g = `rate`. With `start`, opportunities are taken from that age on, and only then."""
        system, costs, ages = self.system, self.system.costs, self.ages
        chance = system.opportunity_rate if costs.opportunity is not None else 0.0
        kinds = (Outcome.FAILURE, Outcome.AGE_LIMIT, Outcome.OPPORTUNITY)
        failure, preventive, opportunity = (costs.of(kind) - rate * system.durations.of(kind) for kind in kinds)
        alive = self.good[-1] + self.defective[-1]
        value = np.minimum(preventive * alive, failure * alive - rate * self.time_left)
        for j in range(ages.size - 2, -1, -1):
            later, alive, onward = alive[:-1], self.good[j] + self.defective[j], value[:-1]
            width, failing = float(ages[j + 1] - ages[j]), alive - later
            worn = costs.defective and costs.defective * (self.defective[j] + self.defective[j + 1][:-1]) / 2
            value = onward + failure * failing + width * (worn - rate * (later + failing / 2))
            if chance and (start is None or ages[j] + width / 2 >= start):
                # A falls linearly over the step, while the chance of no opportunity falls exponentially.
                power, open_for = chance * width, float(exposure(width, chance))
                slope = (1 - open_for / width) / chance if power > 1e-5 else width / 2
                taking = (
                    onward * math.exp(-power)
                    + open_for * (failure / width * failing + worn)
                    + (chance * opportunity - rate) * (later * open_for + failing * slope)
                )
                value = np.minimum(value, taking) if start is None else taking
            choices = [value, value, preventive * alive]
            if costs.inspection is not None and j:
                clean = min(value[-1], choices[_REPLACE][-1])
                choices[_INSPECT] = costs.inspection * alive + preventive * self.defective[j] + clean
            if actions is not None:
                actions.append(np.argmin(choices, axis=0))
            if j:
                value = np.minimum(np.minimum(value, choices[_INSPECT]), choices[_REPLACE])
        return float(value[0])

    def lowest_rate(self, guess: float) -> float:
        low, high = guess / 1.003, guess * 1.003
        while self.value(high) > 0:
            low, high = high, high * 4
        while self.value(low) < 0:
            if low < guess * 1e-30:
                return 0.0
            low, high = low / 4, low
        return float(brentq(self.value, low, high, xtol=1e-300, rtol=1e-9))

    def path(self, rate: float, start: float | None = None) -> tuple[tuple[float, ...], float]:
        """The inspections and the age limit met by a component to which nothing happens."""
        actions: list[Array] = []
        self.value(rate, start, actions)
        clean = 0
        inspected: list[float] = []
        for j, action in enumerate(reversed(actions)):
            age = float(self.ages[j])
            open_for = 0.0 if start is None else max(age - start, 0)
            if (self.good[j] + self.defective[j][clean]) * math.exp(-self.system.opportunity_rate * open_for) < 1e-7:
                break
            if j and action[clean] == _REPLACE:
                return tuple(inspected), age
            if action[clean] == _INSPECT:
                clean = j
                inspected.append(age)
        return tuple(inspected), math.inf
