"""The best policy by the formulas."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.cost_rate import evaluate_model
from analytic.coverage import FORMULAS
from analytic.optima.dynamic_programming import plan_schedules
from analytic.optima.results import Optimum
from analytic.optima.scoring import FormulaScorer
from delaytime_model.description import describe, describe_system, require_cost_rate, warn
from delaytime_model.distributions import Exponential
from delaytime_model.optimization import (
    FAMILIES,
    MOST_AGES,
    Option,
    OptionScorer,
    PolicySpace,
    Question,
    attainments,
    scales,
    spread_like,
)
from delaytime_model.policy import NEVER, Policy
from delaytime_model.search import EQUAL, THOROUGH, Effort, Point, Problem, minimize
from delaytime_model.support.types import Progress
from delaytime_model.support.values import FrozenMap
from delaytime_model.system import PERFECT, System

_REQUIREMENT_BINDS = "A requirement binds."
_MTBF_BINDS = "The minimum mean time between failures binds."
BINDING_NOTES = (_REQUIREMENT_BINDS, _MTBF_BINDS)
_NEAR_CONSTRAINT = 1000 * EQUAL
"""A load this close to its bound is reported as binding."""
_NEAR_FACTORS = np.array([0.8, 0.9, 0.95, 1, 1.05, 1.1, 1.25])
_TRIAL_STRIDE = 3
"""Schedules are planned for those multiples of the periodic optimum's S, and for every third trial age."""
_FROM_SCHEDULES = Effort(generations=0, leaders=0, polished=4, rounds=MOST_AGES, tolerance=1e-9)
"""Planned schedules are close to their minima, and have too many variables to scan."""
_PER_UNIT_OF_TIME = ("availability", "pfd", "failure_rate", "mean_time_between_failures", "share_defective")
_NEAR_TANGENT = 1.05
"""The other family has been scored only at its trial values, between which it may cost a little less."""
_BETWEEN_PLAIN_POLICIES = Effort(generations=0, leaders=0, polished=2, rounds=3, tolerance=THOROUGH.tolerance)


class Found(NamedTuple):
    space: PolicySpace
    problem: Problem
    point: Point

    @property
    def option(self) -> Option:
        return self.space.option(self.point)


def search(
    question: Question,
    scorer: OptionScorer,
    starts: Sequence[Option] = (),
    effort: Effort = THOROUGH,
    progress: Progress | None = None,
) -> Found:
    """The best point under an exact scorer. It may miss a requirement, if all do."""
    space = question.space()
    if not question.numbers and question.family == "aperiodic":
        periodic = search(replace(question, family="general"), scorer, starts, effort, progress)
        best, cost = periodic.option, periodic.problem.scores[periodic.point].cost
        if question.narrowed_family().inspections in (0, NEVER) or not space.continuous[2:]:
            return periodic
        problem = space.problem(scorer)
        point = minimize(problem, space.points([best, *_planned(question, best, cost)]), _FROM_SCHEDULES)
        if point is None or not problem.rank(point).improves_on(periodic.problem.rank(periodic.point), EQUAL):
            return periodic
        return Found(space, problem, point)
    if effort.generations and _age_says_nothing(question):
        plain = [search(replace(question, family=name), scorer) for name in ("inspection", "age")]
        if not (question.requirements and _mixture_may_pay(plain)):
            starts, effort = [*starts, *(each.option for each in plain)], _BETWEEN_PLAIN_POLICIES
    problem = space.problem(scorer)
    point = minimize(problem, space.points(starts), effort, progress)
    # The present policy has no part in the search, so that the answer does not depend on it. But it must not win.
    for present in problem.admit(space.points(question.current_options)):
        if point is None or problem.rank(present).improves_on(problem.rank(point), EQUAL):
            point = minimize(problem, [present], effort._replace(generations=0))
    if point is not None and question.numbers and problem.scores[point].cost == math.inf:
        require_cost_rate(describe(*space.option(point)[:2]))
    if point is None or problem.scores[point].cost == math.inf:
        raise question.no_policy(has_points=point is not None)
    return Found(space, problem, point)


def _age_says_nothing(question: Question) -> bool:
    """Whether a component that passes an inspection is as new, and the family is free to make use of that.

    Any policy's figures per unit of time are then a weighted mean of those of pure inspection and of age replacement.
    """
    system = question.system
    if question.numbers or question.doubt or question.priced_family() != FAMILIES["hybrid"]:
        return False
    figures = [each.figure for each in question.requirements]
    is_linear = not figures or (len(figures) == 1 and figures[0] in _PER_UNIT_OF_TIME and not question.discount_rate)
    return is_linear and isinstance(system.defect, Exponential) and system.inspection == PERFECT


def _mixture_may_pay(plain: Sequence[Found]) -> bool:
    """Whether the dearer family comes near the tangent to the cheaper one's trade-off between the cost and the load."""
    best, other = sorted(plain, key=lambda each: each.problem.rank(each.point))
    violation, cost = best.problem.rank(best.point)
    slope = best.problem.multiplier
    rivals = other.problem.scores.values()
    return bool(violation) or any(each.cost < _NEAR_TANGENT * cost * (1 + slope * (1 - each.load)) for each in rivals)


def _planned(question: Question, periodic: Option, cost_rate: float) -> Iterator[Option]:
    """Dynamic programming's best schedule for each of a range of S; and each again with as many ages as are allowed."""
    system, policy, family = question.system, periodic.policy, question.narrowed_family()
    if system.hidden_failure or not isinstance(policy, Policy):
        return
    starts = [family.opportunity_age or 0.0]
    if family.opportunity_age is None:
        trials = scales(system.defect, system.delay).ages[::_TRIAL_STRIDE]
        starts = sorted({0.0, NEVER, *(policy.opportunity_age * _NEAR_FACTORS).tolist(), *trials.tolist()})
    most = int(family.inspections or min(family.most, MOST_AGES))
    for start, (ages, limit) in zip(starts, plan_schedules(system, cost_rate, policy.age_limit, starts), strict=False):
        yield Option(system, Policy(inspection_ages=ages[:most], opportunity_age=start, age_limit=limit))
        if ages and (len(ages) > most or family.inspections):
            yield Option(
                system, Policy(inspection_ages=spread_like(ages, most), opportunity_age=start, age_limit=limit)
            )


def solve(question: Question, starts: Sequence[Option] = (), progress: Progress | None = None) -> Optimum:
    """The answer to a question that the formulas cover. `starts` are good options that are known already."""
    scorer = FormulaScorer(question.requirements, question.discount_rate)
    found = search(question, scorer, starts, progress=progress)
    system, policy, parameters = found.option
    model = describe(system, policy)
    evaluation = evaluate_model(model)
    load = found.problem.scores[found.point].load
    if load > 1:
        raise question.not_met(evaluation)
    notes = [*question.cautions(), *found.space.notes(found.point)]
    if question.family == "aperiodic" and isinstance(policy, Policy) and policy.inspections > MOST_AGES:
        notes.append(f"The search's limit of {MOST_AGES} freely placed inspections binds, so these are periodic.")
    if load > 1 - _NEAR_CONSTRAINT:
        notes.append(_REQUIREMENT_BINDS if question.require else _MTBF_BINDS)
    minimised = evaluate_model(model, discount_rate=question.discount_rate) if question.discount_rate else evaluation
    return Optimum(
        family=question.name,
        cost_rate=evaluation.cost_rate,
        policy=policy,
        discount_rate=question.discount_rate,
        equivalent_annual_cost=minimised.cost_rate,
        evaluation=evaluation,
        notes=tuple(notes),
        parameters=FrozenMap(parameters),
        requirements=attainments(question.requirements, evaluation),
        system=system,
        _asked=None if question.numbers else (system, question.min_mtbf, question.priced_family()),
        _requirements=question.require,
    )


def optimize(
    system: System,
    family: str = "general",
    *,
    fix: Mapping[str, float] | None = None,
    max_inspections: int | None = None,
    step: float | None = None,
    min_mtbf: float | None = None,
    discount_rate: float = 0.0,
    progress: Progress | None = None,
) -> Optimum:
    """The policy of `family` with the lowest cost-rate, by a global and deterministic search.

    `delaytime.optimize` also covers what has no formulas, other constraints, and task tables.

    Args:
        system: The component, its plant and its costs.
        family: The name of a policy family, such as "general", "hybrid" or "age".
        fix: Variables of the family to hold, as in `{"age_limit": 3}`.
        max_inspections: The most inspections in one life.
        step: Every age must be a multiple of this.
        min_mtbf: The least mean time between failures to accept.
        discount_rate: Continuous, per unit of time: a cost at time t counts exp(−discount_rate × t).
        progress: A function that is told, from time to time, the share of the work that is done.

    Examples:
        >>> from delaytime import paper_case
        >>> case = paper_case(1)
        >>> optimize(case.system, "age").policy.symbols()
        'T=2.66'
    """
    question = Question(
        system,
        family=family,
        fix=fix or {},
        max_inspections=max_inspections,
        step=step,
        min_mtbf=min_mtbf,
        discount_rate=discount_rate,
    )
    FORMULAS.require(describe_system(system))
    warn(describe(system, Policy()))
    return solve(question, progress=progress)
