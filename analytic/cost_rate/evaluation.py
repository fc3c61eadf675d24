"""The cost-rate of a policy by the renewal-reward theorem: C = E[U] / E[V]."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from analytic.cost_rate.block import block_totals
from analytic.cost_rate.expectations import TOLERANCE, expectations
from analytic.cost_rate.laplace_weights import LaplaceWeights
from analytic.cost_rate.quadrature import exposure
from analytic.cost_rate.task_segments import DOWNTIME, FAILURE_COST, FIRST_TASK
from analytic.cost_rate.task_terms import task_totals
from analytic.cost_rate.totals import ERROR, OUTCOMES, ROWS, VALUE, Row, error_scales
from analytic.cost_rate.wear import wear_totals
from analytic.coverage import BATCHED_FORMULA, DISCOUNTING, FORMULAS
from delaytime_model.description import Coverage, Model, describe, is_block_replacement, require_cost_rate, warn
from delaytime_model.machine_figures import Books
from delaytime_model.outcomes import Outcome
from delaytime_model.performance import Performance, cost_split, label, service_figures, split_by_outcome, time_between
from delaytime_model.policy import Policy
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.results import View, number
from delaytime_model.support.types import Array
from delaytime_model.support.values import FrozenMap
from delaytime_model.system import Costs, Durations, System

ACCURACY = 1e-8
"""The relative error that is promised."""
_ROUNDING = 1e-14
"""What rounding in the sums adds to every relative error."""
_ROUGH_WEAR = 1e-3
"""For a search, two levels of the formula for wear agree to this. The finer then has about twice the digits."""
_SMALLEST_PROMISED = 1e-9
"""Totals below this are promised only its absolute error, which is less than is tried for."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(Performance):
    """A policy's figures from the formulas."""

    error_estimate: float
    """A cautious estimate of the largest relative error in any of the figures."""

    def view(self) -> View:
        rows = [(label(name), number(value)) for name, value in self.quantities().items()]
        note = f"Relative error at most about {self.error_estimate:.0e}."
        rows += self.split_rows()
        return View(
            "Renewal-reward formulas",
            ("quantity", "value"),
            rows,
            [*self.safety_notes(), *(self.doubt_notes() or [note])],
        )


def evaluate(system: System, policy: Policy) -> Evaluation:
    """The cost-rate, E[U], E[V] and outcome probabilities, to a relative error of 1e-8.

    Raises `AccuracyError` where that cannot be reached, and `NotApplicableError` where the mean
    cycle is infinite.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.

    Examples:
        >>> from delaytime import paper_case
        >>> case = paper_case(1)
        >>> round(evaluate(case.system, case.policy).cost_rate, 5)
        0.41763
    """
    return evaluate_model(covered(system, policy))


def covered(system: System, policy: Policy, coverage: Coverage = FORMULAS, *, long_run: bool = True) -> Model:
    """The checked description of a pair, which some formula must cover."""
    model = describe(system, policy)
    coverage.require(model)
    require_cost_rate(model, long_run=long_run)
    warn(model, stacklevel=4)
    return model


def evaluate_model(model: Model, tolerance: float = TOLERANCE, discount_rate: float = 0.0) -> Evaluation:
    """`evaluate`, for a model that is covered. With a discount rate, the costs and the length are present values."""
    if discount_rate:
        DISCOUNTING.require(model)
    if model.machine:
        return _evaluate_machine(model, tolerance)
    if is_block_replacement(model):
        return _evaluate_block(model, tolerance)
    if wear := model.main.mode.wear:
        values, worst = wear_totals(wear, model.paper_form.policy, ACCURACY if tolerance <= TOLERANCE else _ROUGH_WEAR)
        return evaluation_of(model, values, worst + _ROUNDING)
    if not BATCHED_FORMULA.covers(model):
        return _evaluate_tasks(model, tolerance, discount_rate)
    system, policy, _ = model.paper_form
    totals = expectations(system, [policy], tolerance, LaplaceWeights(discount_rate))
    error = checked_error(totals, discount_rate, accuracy=_promised(tolerance))
    return evaluation_of(model, totals[VALUE, :, 0].tolist(), float(error[0]), discount_rate)


def _evaluate_block(model: Model, tolerance: float) -> Evaluation:
    """A cycle is one component's life, as everywhere, so a block holds one more than its failures."""
    (terms,), costs = model.main.tasks, model.main.costs
    interval = terms.task.every or 0.0
    failures, share_defective, error = block_totals(model.main.mode, interval, tolerance)
    if not error <= max(tolerance, ACCURACY):
        raise AccuracyError("a block holds too many lives for the renewal equation to reach its accuracy. Simulate.")
    lives = 1 + failures
    split = cost_split(
        [terms.cost / interval], failures * costs.failure / interval, share_defective * costs.defective, 0
    )
    cost_rate = sum(split.values())
    ends = {Outcome.FAILURE: failures / lives, Outcome.AGE_LIMIT: 1 / lives}
    return Evaluation(
        cost_rate=cost_rate,
        cycle_cost=cost_rate * interval / lives,
        cycle_length=interval / lives,
        inspections=0.0,
        probabilities=FrozenMap({outcome: ends.get(outcome, 0.0) for outcome in model.outcomes}),
        availability=1.0,
        mean_time_between_failures=time_between(interval, failures),
        cost_split=split,
        share_defective=share_defective,
        error_estimate=error + _ROUNDING,
    )


def _evaluate_machine(model: Model, tolerance: float) -> Evaluation:
    from analytic.machines import machine_rates  # it builds on this package

    books = Books(model)
    rates, error = machine_rates(model, books, tolerance, partial(evaluate_model, tolerance=tolerance))
    return Evaluation(**books.figures(rates), error_estimate=error)


def _promised(tolerance: float) -> float:
    """A search asks for fewer digits, and is promised none."""
    return ACCURACY if tolerance <= TOLERANCE else math.inf


def _evaluate_tasks(model: Model, tolerance: float, discount_rate: float) -> Evaluation:
    totals = task_totals(model, tolerance, discount_rate)
    values, costs = totals[VALUE].tolist(), model.main.costs
    spells = [costs.defective * values[Row.DEFECTIVE], costs.downtime * values[DOWNTIME]]
    cost = sum(values[FAILURE_COST:]) + sum(spells)
    length = float(_reward_matrix(costs, model.main.durations, discount_rate)[1] @ values[:ROWS])
    cost_error = totals[ERROR, FAILURE_COST:].sum() + costs.downtime * totals[ERROR, DOWNTIME]
    error = checked_error(totals[:, :ROWS, None], discount_rate, cost_error / (cost or 1), _promised(tolerance))
    rates = [each / length for each in (values[FAILURE_COST], *spells)]
    return Evaluation(
        cost_rate=cost / length,
        cycle_cost=cost,
        cycle_length=length,
        inspections=values[Row.INSPECTIONS],
        probabilities=_probabilities(model, values),
        **service_figures(model, (values[Row.LENGTH] - values[DOWNTIME]) / length),
        mean_time_between_failures=time_between(length, values[Row.FAILURE]),
        cost_split=cost_split([each / length for each in values[FIRST_TASK:]], *rates),
        share_defective=values[Row.DEFECTIVE] / length,
        error_estimate=float(error[0]),
    )


def _probabilities(model: Model, values: list[float]) -> FrozenMap[float]:
    by_outcome = zip(model.outcomes, values[OUTCOMES], strict=False)
    return FrozenMap({outcome: min(probability, 1.0) for outcome, probability in by_outcome})


def evaluation_of(model: Model, values: list[float], error: float, discount_rate: float = 0.0) -> Evaluation:
    """The figures that follow from the totals of the batched formula."""
    cost, length = (reward_matrix(model.paper_form.system, discount_rate) @ values).tolist()
    probabilities = _probabilities(model, values)
    means = {"cycle_length": length, "inspections": values[Row.INSPECTIONS], **probabilities}
    return Evaluation(
        cost_rate=cost / length,
        cycle_cost=cost,
        cycle_length=length,
        inspections=values[Row.INSPECTIONS],
        probabilities=probabilities,
        availability=values[Row.LENGTH] / length,
        mean_time_between_failures=time_between(length, values[Row.FAILURE]),
        cost_split=split_by_outcome(model.paper_form, means, values[Row.DEFECTIVE]),
        share_defective=values[Row.DEFECTIVE] / length,
        error_estimate=error,
    )


def reward_matrix(system: System, discount_rate: float = 0.0) -> Array:
    """What one unit of each `Row` adds to E[U], and to E[V]; or to their present values."""
    return _reward_matrix(system.costs, system.durations, discount_rate)


@lru_cache(maxsize=256)
def _reward_matrix(costs: Costs, durations: Durations, rate: float) -> Array:
    rewards = np.zeros((2, len(Row)))
    cost, time = rewards
    cost[Row.DEFECTIVE] = costs.defective
    cost[Row.INSPECTIONS] = costs.inspection or 0.0
    cost[OUTCOMES] = [costs.of(outcome) for outcome in Outcome]
    replacement_times = np.array([durations.of(outcome) for outcome in Outcome])
    time[Row.LENGTH] = 1.0
    time[OUTCOMES] = exposure(replacement_times, rate) if rate else replacement_times
    return rewards


def checked_error(
    totals: Array, discount_rate: float = 0.0, cost_error: float = 0.0, accuracy: float = ACCURACY
) -> Array:
    """Each policy's relative error, which must keep the promise."""
    values, errors = totals
    with np.errstate(all="ignore"):
        relative = errors / error_scales(values, _SMALLEST_PROMISED)
        # The probabilities of the outcomes add up to 1, less what discounting has taken.
        unaccounted = np.abs(values[OUTCOMES].sum(axis=0) + discount_rate * values[Row.LENGTH] - 1)
        # A ratio carries the errors of both its terms.
        error: Array = np.maximum(relative.max(axis=0), cost_error) + relative[Row.LENGTH] + unaccounted + _ROUNDING
    if not (error <= accuracy).all():
        worst = float(error.max())
        reached = f"the best is about {worst:.0e}" if math.isfinite(worst) else "a distribution overflows"
        raise AccuracyError(
            f"the formulas cannot reach a relative error of {ACCURACY:.0e} here ({reached}), so no number is "
            "given. A simulation may still work."
        )
    return error
