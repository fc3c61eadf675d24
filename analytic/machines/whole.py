"""The parts' rates add, and the machine is up with the product of their availabilities."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from analytic.cost_rate import delay
from analytic.machines.in_step import follow
from analytic.machines.several_modes import cycle_totals
from delaytime_model.description import DEFECTIVE, Form, Model, alone, duties_of, form_of, unlike_copies
from delaytime_model.machine_figures import COUNT_OF, Books, Total
from delaytime_model.outcomes import Outcome
from delaytime_model.performance import Performance
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.tasks import INSPECT, PLANT

_NEGLIGIBLE, _MOST_INSPECTIONS = 1e-16, 10**6
_ROUNDING = 1e-12

OfComponent = Callable[[Model], Performance]
"""The formulas for one component that has one mode."""


def machine_rates(model: Model, books: Books, tolerance: float, of_component: OfComponent) -> tuple[Array, float]:
    """A machine's totals per unit of time, and their relative error."""
    machine = model.machine
    assert machine is not None
    forms = [form_of(model, number) for number in range(len(model.parts))]
    rates, error, log_up = np.zeros(books.size), _ROUNDING, 0.0
    shares_down: dict[int, list[float]] = {}
    for number, copies in unlike_copies(model):
        if forms[number] is Form.PLANT:
            rates += _christer(model, books, number)
        elif forms[number] is Form.BY_AGE:
            own, own_error = _by_age(model, books, number, copies[0], tolerance, of_component)
            shares_down.setdefault(number, []).extend([float(own[Total.TIME_DOWN])] * len(copies))
            own[Total.SETUP_COST] = machine.setup * books.outcomes(own).sum()  # no two fall at one moment
            rates, error = rates + len(copies) * own, max(error, own_error)
    with np.errstate(divide="ignore"):
        for number, shares in shares_down.items():
            log_up += float(np.log1p(-_more_than(model.parts[number].spare, shares)))
        if in_step := [number for number, form in enumerate(forms) if form in (Form.TESTED, Form.RENEWED)]:
            period = follow(model, books, in_step)
            rates, log_up = rates + period.rates, log_up + float(np.log1p(-period.share_down))
    for index, each in enumerate(machine.tasks):
        if each.task.do == INSPECT and each.task.clock == PLANT and each.task.every:
            rates[[Total.INSPECTIONS, books.tasks + index]] += np.array([1, each.cost]) / each.task.every
    rates[Total.TIME_DOWN] = -math.expm1(log_up)
    rates[Total.DOWNTIME_COST] += machine.downtime * rates[Total.TIME_DOWN]
    return rates, error


def _more_than(spare: int, shares: list[float]) -> float:
    """The chance that more than so many copies are down, if each is with its own chance."""
    if len(set(shares)) == 1:
        return float(special.bdtrc(spare, len(shares), shares[0]))
    counts = np.ones(1)
    for share in shares:
        counts = np.convolve(counts, [1 - share, share])
    return float(counts[spare + 1 :].sum())


def _by_age(
    model: Model, books: Books, number: int, copy: int, tolerance: float, of_component: OfComponent
) -> tuple[Array, float]:
    """One copy's rates, in which TIME_DOWN is its own share of time out of service."""
    part = model.parts[number]
    if len(part.modes) > 1:
        totals, length, error = cycle_totals(model, books, number, copy, tolerance)
        return totals / length, error
    one = alone(model, number, copy, 0)
    if not any(terms.task.on for terms in one.main.tasks):
        one = Model(one.parts)
    found, rates, mode = of_component(one), np.zeros(books.size), books.first_mode[number]
    ends = {outcome: found.probabilities.get(outcome, 0.0) / found.cycle_length for outcome in Outcome}
    rates[list(COUNT_OF.values())] = list(ends.values())
    replacing = 0.0
    for index, (place, _, duty) in enumerate(duties_of(model, number, copy)):
        rates[books.tasks + place] = found.cost_split[f"tasks[{index}]"]
        replacing += rates[books.tasks + place] * (duty.terms.task.do != INSPECT)
    accounts = [found.cost_split[name] for name in ("failure", "defective", "downtime")]
    rates[[Total.FAILURE_COST, Total.DEFECTIVE_COST, Total.DOWNTIME_COST]] = accounts
    rates[Total.INSPECTIONS] = found.inspections / found.cycle_length
    rates[[Total.TIME_DOWN, Total.TIME_DEFECTIVE]] = max(1 - found.availability, 0), found.share_defective
    rates[[books.failures + mode, books.findings + mode]] = ends[Outcome.FAILURE], ends[Outcome.DEFECT_FOUND]
    rates[books.mode_costs + mode] = accounts[0] + ends[Outcome.DEFECT_FOUND] * part.costs.preventive
    rates[books.planned + number] = ends[Outcome.OPPORTUNITY] + ends[Outcome.AGE_LIMIT] + ends[Outcome.FALSE_ALARM]
    rates[books.planned_costs + number] = replacing + ends[Outcome.FALSE_ALARM] * part.costs.preventive
    return rates, getattr(found, "error_estimate", 0.0)


def _christer(model: Model, books: Books, number: int) -> Array:
    """A defect arises evenly within an interval, so it meets an nth inspection with the mean of F̄_H over the nth."""
    part, rates, place = model.parts[number], np.zeros(books.size), books.first_mode[number]
    arising, found = 1 / part.mode.defect.mean, 0.0
    for index, _, duty in duties_of(model, number, 0):
        every, detection = duty.terms.task.every or 0.0, duty.sees[0][1][DEFECTIVE]
        by_misses = math.log(_NEGLIGIBLE) / math.log1p(-detection) if 0 < detection < 1 else 0
        count = math.ceil(min(by_misses, float(part.mode.delay.isf(_NEGLIGIBLE)) / every)) + 1
        if count > _MOST_INSPECTIONS:
            raise AccuracyError("the formulas would have to follow a defect through too many inspections. Simulate.")
        meets = -np.diff(delay.excess(part.mode.delay, every * np.arange(count + 1))) / every
        found = arising * float(detection * (1 - detection) ** np.arange(count) @ meets)
        rates[Total.INSPECTIONS] = duty.terms.task.is_by_age / every
        rates[books.tasks + index] = found * part.costs.preventive + duty.terms.cost / every * duty.terms.task.is_by_age
    failing = arising - found
    rates[[COUNT_OF[Outcome.FAILURE], books.failures + place]] = failing
    rates[[COUNT_OF[Outcome.DEFECT_FOUND], books.findings + place]] = found
    rates[Total.FAILURE_COST] = failing * part.costs.failure
    rates[books.mode_costs + place] = rates[Total.FAILURE_COST] + found * part.costs.preventive
    return rates
