"""Why a best policy is degenerate, and which input is then probably missing."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from analytic.optima import Caution, Optimum
from delaytime.studies.methods import AUTO
from delaytime.studies.optima.scoring import Scoring
from delaytime_model.description import STAGE_NAMES, Model, Part, describe
from delaytime_model.distributions import Distribution, Gamma
from delaytime_model.optimization import Option, Question
from delaytime_model.policy import Policy
from delaytime_model.support.results import increase
from delaytime_model.tasks import INSPECT
from delaytime_model.wording import time_in_words

_CV_OF_A_FIXED_TIME = 0.2
"""A time that is given as exact is tried with this much scatter."""
_MARKED_COST, _MARKED_LOAD = 1.03, 1.2
"""A policy rests on a hard end if taking that away raises its cost, or its load on a requirement, to this multiple."""
_HARDLY_EVER = 3
"""Inspections that come so many mean lives apart find next to nothing."""
_NEXT_TO_NOTHING = 1e-3
"""A life that is cut to this share of its mean is not one that anybody would plan."""


def with_cautions(question: Question, best: Optimum, time_unit: str) -> Optimum:
    """The optimum, told in which ways it is degenerate."""
    if question.formula or not isinstance(best.policy, Policy):
        return best
    model = describe(best.system, best.policy)
    part, cautions = model.main, [*unpriced_downtime(question)]
    if model.machine:
        cautions = cautions or [*_free_inspections(model)]
    elif not cautions:
        cautions += _resting_on_hard_ends(question, best, part, time_unit)
        cautions = cautions or [
            *_idle(question, best, part, time_unit),
            *_free_inspections(model),
            *_restless(best, part),
        ]
    return replace(best, cautions=tuple(cautions), notes=(*map(str, cautions), *best.notes))


def unpriced_downtime(question: Question) -> Iterator[Caution]:
    """A failure that nobody notices and that costs nothing is best left alone for ever."""
    model = describe(question.system, Policy())
    parts = model.parts if model.machine else [model.main]
    is_priced = question.system.costs.downtime or any(part.costs.downtime for part in parts)
    if model.has_hidden_failure and not is_priced and not question.requirements:
        is_bounded = bool(question.fix) or bool(question.numbers and question.numbers.has_own_bounds)
        yield Caution(
            "Downtime has no price, so a failure that stays hidden costs nothing, and testing less is always cheaper.",
            "Give costs.downtime, which is the rate of demands times the loss from one that is not met; or set a "
            "target, as in --require 'pfd<=0.005' or --require 'availability>=99.5%'.",
            is_fatal=not is_bounded,
        )


def _resting_on_hard_ends(question: Question, best: Optimum, part: Part, time_unit: str) -> Iterator[Caution]:
    for key, stage in () if part.mode.wear else part.mode.stages.items():
        shortest = float(stage.ppf(0.0))
        if not shortest or stage.cv == math.inf:
            continue
        change: dict[str, Any] = {key: _without_an_end(stage)}
        softened = replace(best.system, **change)
        scoring = Scoring.of(Question(softened, require=question.requirements), AUTO, seed=best.seed or 0)
        options = [Option(system, best.policy) for system in (best.system, softened)]
        (cost, soft_cost), (load, soft_load) = scoring.scorer(typical=options[0])(options).tolist()
        if soft_load > _MARKED_LOAD * max(load, 1):
            effect = "miss its target"
        elif math.inf > soft_cost > _MARKED_COST * cost > 0:
            effect = f"cost {increase(soft_cost / cost)} is stated"
        else:
            continue
        yield Caution(
            f"This plan rests on a hard lower end: that {STAGE_NAMES[key]} is never less than "
            f"{time_in_words(shortest, time_unit, 3)}. If it can be, with the same average, the plan would {effect}.",
            f"[{key}] says how components scatter, and not how sure you are. If you meant a range for the typical "
            'value, give a weibull with a cv, and a range for its mean, as in mean = "1 to 3 months".',
        )


def _without_an_end(stage: Distribution) -> Distribution:
    return Gamma(mean=stage.mean, cv=stage.cv or _CV_OF_A_FIXED_TIME)


def _idle(question: Question, best: Optimum, part: Part, time_unit: str) -> Iterator[Caution]:
    """A policy that does nothing at all, or that could inspect and does not."""
    intervals = [terms.task.every or 0.0 for terms in part.doing(INSPECT)]
    does_inspect = any(each < _HARDLY_EVER * part.mode.mean_life for each in intervals)
    if does_inspect:
        return
    could_inspect = bool(intervals) if question.numbers else question.priced_family().inspections != 0
    if len(part.tasks) == len(intervals) and (could_inspect or question.family != "corrective"):
        yield _runs_to_failure(part, time_unit, could_inspect)
    elif could_inspect and best.policy != Policy():
        reason, advice = _why_not_inspect(part, time_unit)
        yield Caution(f"This plan does without inspections, because {reason}.", advice)


def _runs_to_failure(part: Part, time_unit: str, could_inspect: bool) -> Caution:
    finding = "No preventive work pays here, because"
    if part.costs.failure <= part.costs.preventive and not part.mode.hidden_failure:
        return Caution(
            f"{finding} a failure costs no more than a planned replacement.",
            "Check that costs.failure includes the lost production and the damage, and not only the repair.",
        )
    reason = "an old component is not enough likelier to fail than a new one"
    advice = "Check that [defect] shows wear (a Weibull shape above 1), and that costs.failure holds the whole loss."
    if not could_inspect:
        return Caution(f"{finding} {reason}.", advice)
    other_reason, other_advice = _why_not_inspect(part, time_unit)
    return Caution(f"{finding} {reason}, and {other_reason}.", f"{advice} {other_advice}")


def _why_not_inspect(part: Part, time_unit: str) -> tuple[str, str]:
    """The reason as a clause, and the advice."""
    if part.mode.hidden_failure:
        return "a test costs more than the downtime that it prevents", "Check costs.inspection and costs.downtime."
    warning = part.mode.mean_life - part.mode.defect.mean
    if not warning:
        return (
            "a failure comes with no warning",
            "If a defect can be seen first, give its P-F interval as [delay].",
        )
    return (
        f"inspections cost more than they save when a defect gives {time_in_words(warning, time_unit, 2)} of warning",
        "If you expected to inspect, check [delay], costs.inspection and the share of defects that are found.",
    )


def _free_inspections(model: Model) -> Iterator[Caution]:
    tasks = model.machine.tasks if model.machine else model.main.tasks
    if any(each.task.do == INSPECT and each.task.every and not each.cost for each in tasks):
        yield Caution(
            "An inspection has no price, so inspecting more often is always cheaper.",
            "Give costs.inspection, or keep to a planning step with --step.",
        )


def _restless(best: Optimum, part: Part) -> Iterator[Caution]:
    """A policy that replaces as often as the search allows."""
    if best.evaluation.cycle_length < _NEXT_TO_NOTHING * part.mode.mean_life < math.inf:
        yield Caution(
            "This plan replaces a component almost as soon as it is fitted.",
            "Check that costs.preventive and costs.opportunity each hold the whole cost of a replacement.",
        )
