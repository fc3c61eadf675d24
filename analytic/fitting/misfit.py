"""Hold a fit against the non-parametric estimate, and say in words where they part."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from analytic.cost_rate import evaluate_many
from analytic.fitting.likelihood import FitModel
from analytic.fitting.maximum_likelihood import Maximum
from analytic.fitting.nonparametric import is_interval_data, turnbull
from delaytime_model.policy import Policy
from delaytime_model.records import Ending, Records, rescaled
from delaytime_model.support.results import number, percent
from delaytime_model.support.types import Array
from delaytime_model.system import Costs, Inspection, System

_LEVEL = 0.002
"""The chance, at most, that a model which is right is called a misfit."""
_MATERIAL = 0.15
"""A count that is off by a smaller share than this is not reported, however many records there are."""
_MATERIAL_GAP = 0.02
"""Nor is a gap between two survival curves that is smaller than this."""
_CHECKPOINTS = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1])
"""Events are counted between the ages by which these shares of them have happened."""
_GRID = 120
"""The model's hazard is interpolated between this many quantiles of the records' ages."""
_SHARED_SCHEDULE = 50
"""Inspections at more distinct ages than this are not taken for one schedule."""
_TURNBULL_NOISE = 1.2
"""With inspections at all ages, Turnbull's curve strays from the true one by less than this times n^(−1/3)."""


def misfit(records: Records, maximum: Maximum) -> str | None:
    if (records.ending == Ending.RUNNING).all():
        return None
    if maximum.model.slopes:
        if maximum.model.delay is not None:  # only X is stretched, so the records cannot be put on one scale
            return None
        records = at_stated_conditions(records, maximum.model)
    if is_interval_data(records):
        # With misses, the intervals are not those in which the defects arose.
        return _against_turnbull(records, maximum) if maximum.model.detection == 1 else None
    return _against_kaplan_meier(records, maximum.model)


def at_stated_conditions(records: Records, model: FitModel) -> Records:
    """Plain lives as they would have been under the conditions for which a regression is stated."""
    if records.conditions is None:
        return records
    return replace(rescaled(records, np.exp(-records.conditions @ model.slopes), records.unit), conditions=None)


def shared_schedule(records: Records) -> list[float] | None:
    """The ages at which all components were inspected, if they seem to have shared them."""
    at_inspection = (records.ending == Ending.FOUND) | (records.ending == Ending.FOUND_FAILED)
    ages = np.unique(np.append(records.inspection, records.age[at_inspection]))
    ages = ages[np.diff(ages, prepend=0) > 1e-9 * records.age.max()]
    last_due = np.append(0, ages)[ages.searchsorted(records.age * (1 - 1e-9))]
    keeps_to_it = (records.inspection >= last_due * (1 - 1e-9)) | (records.entry >= last_due)
    few = ages.size <= min(_SHARED_SCHEDULE, records.count.sum() / 10)
    return ages.tolist() if few and keeps_to_it.all() else None


def running(model: FitModel, schedule: Sequence[float], ages: Array) -> Array:
    """The share that has neither failed nor been found defective by each age, under a schedule of inspections."""
    if model.delay is None:
        return model.defect.sf(ages)
    costs, quality = Costs(inspection=0, preventive=0, failure=0), Inspection(false_negative=1 - model.detection)
    system = System(defect=model.defect, delay=model.delay, costs=costs, inspection=quality)
    policies = [Policy(inspection_ages=schedule, age_limit=age) for age in ages.tolist()]
    return evaluate_many(system, policies).probabilities["age_limit"]


def _against_kaplan_meier(records: Records, model: FitModel) -> str | None:
    """Say where the events seen differ from those that the fit expects of the components at risk, if they do."""
    ended = records.ending != Ending.RUNNING
    ages, counts = records.age[ended], records.count[ended]
    edges = np.unique(np.quantile(ages, _CHECKPOINTS, weights=counts, method="inverted_cdf"))
    edges = np.unique(np.append(edges, records.age.max()))
    seen = np.array([0, *(counts[ages <= edge].sum() for edge in edges)])
    schedule = shared_schedule(records) if model.delay and not records.total(Ending.FOUND_FAILED) else None
    if model.delay is None or schedule is not None:
        fewest = most = _expected(records, model, schedule or [], edges)
        first, last = np.triu_indices(seen.size, 1)
    else:  # not knowing the inspections, it lies between never inspecting and finding every defect at once
        fewest = _expected(records, model, [], edges)
        if records.total(Ending.FOUND_FAILED):  # a hidden failure can wait any time to be seen
            fewest = np.zeros_like(fewest)
        most = _expected(records, model._replace(delay=None), [], edges)
        first, last = np.zeros(edges.size, dtype=int), np.arange(1, seen.size)
    observed = seen[last] - seen[first]
    expected = np.clip(observed, fewest[last] - fewest[first], most[last] - most[first])
    chance = np.where(observed > expected, special.pdtrc(observed - 1, expected), special.pdtr(observed, expected))
    chance = np.where(np.abs(observed - expected) > _MATERIAL * np.maximum(observed, expected), chance, 1)
    worst = int(np.argmin(chance))
    # The ranges overlap, so few are independent.
    differs = 2 * chance[worst] * chance.size < _LEVEL * np.sqrt(chance.size)
    if not differs:
        return None
    end = number(edges[last[worst] - 1], 3)
    where = f"between ages {number(edges[first[worst] - 1], 3)} and {end}" if first[worst] else f"by age {end}"
    what = "failures and findings" if model.delay else "failures"
    return (
        f"The model does not fit the records (by the Kaplan–Meier estimate): it implies {number(expected[worst], 2)} "
        f"{what} {where}, where {observed[worst]:,.0f} occurred."
    )


def _expected(records: Records, model: FitModel, schedule: Sequence[float], edges: Array) -> Array:
    """The events that the model expects up to age 0 and each edge: its hazard, summed over the time at risk."""
    if model.delay is None:

        def hazard(ages: Array) -> Array:
            with np.errstate(all="ignore"):
                return -model.defect._log_sf(ages)
    else:
        inspections = np.array(schedule)
        spread = np.quantile(records.age[records.age > 0], np.linspace(0, 1, _GRID))
        grid = np.unique(np.concatenate([spread, edges, inspections, inspections * (1 - 1e-9)]))
        steps = -np.diff(np.log(np.maximum(running(model, schedule, grid), np.finfo(float).tiny)), prepend=0)
        steps = np.where(np.isin(grid, inspections), -np.expm1(-steps), steps)  # there it is a probability

        def hazard(ages: Array) -> Array:
            return np.asarray(np.interp(ages, np.append(0, grid), np.append(0, steps.cumsum())))

    at_end, at_entry = hazard(records.age), hazard(records.entry)
    return np.array(
        [0, *(records.count @ (np.minimum(at_end, each) - np.minimum(at_entry, each)) for each in hazard(edges))]
    )


def _against_turnbull(records: Records, maximum: Maximum) -> str | None:
    ages, share, log_likelihood = turnbull(records)
    fitted = maximum.model.defect.sf(ages) / maximum.model.defect.sf(records.entry.min())
    size, freedom = records.count.sum(), np.unique(records.age).size - maximum.numbers.size
    if not records.total(Ending.FAILED) and np.unique(records.age).size <= size / 5:  # grouped: a test of deviance
        gaps = np.abs(share - fitted)
        deviance = max(2 * (log_likelihood - maximum.log_likelihood), 0)
        differs = (
            freedom > 0 and special.chdtrc(freedom, deviance) < _LEVEL and gaps.max() > max(_MATERIAL_GAP, size**-0.5)
        )
    else:
        gaps = np.abs(np.clip(fitted, share, np.append(1, share[:-1])) - fitted)
        gaps *= (np.arange(ages.size) > 0) & (ages <= np.quantile(records.age, 0.9))  # its ends rest on few records
        differs = gaps.max() > max(_TURNBULL_NOISE * size ** (-1 / 3), _MATERIAL_GAP)
    if not differs:
        return None
    worst = int(np.argmax(gaps))
    what = "a defect" if records.total(Ending.FOUND) else "failed"
    return (
        f"The model does not fit the records (by Turnbull's estimate): it implies that {percent(1 - fitted[worst])} "
        f"have {what} by age {number(ages[worst], 3)}, where the records show {percent(1 - share[worst])}."
    )
