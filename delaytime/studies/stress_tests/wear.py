"""The alternatives under measured wear, and what it costs to plan as though X and H were independent."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from delaytime.studies.optima import Scoring, finalists, starts_for
from delaytime.studies.stress_tests.alternative_models import AlternativeModel
from delaytime.studies.stress_tests.variations import SHIFTS
from delaytime.studies.stress_tests.wording import more_or_less
from delaytime_model.degradation import Degradation
from delaytime_model.description import Rule, with_alarms
from delaytime_model.distributions import PROCESSES, Weibull
from delaytime_model.optimization import FreeNumbers, Option, Question
from delaytime_model.policy import Policy
from delaytime_model.search import QUICK, QUICK_STAGES
from delaytime_model.support.results import percent
from delaytime_model.system import System

INDEPENDENT = "independent Weibulls"
_NAMES = {"gamma": "a gamma", "inverse_gaussian": "an inverse Gaussian"}


def other_wear(process: str) -> Iterator[tuple[str, str, Callable[[Degradation], Degradation]]]:
    """Each change's name and words, and the change."""
    for other in (each for each in PROCESSES if each != process):
        yield f"degradation: {other}", f"wear is {_NAMES[other]} process", partial(replace, process=other)
    for factor, by in SHIFTS:
        words = f"wear is {more_or_less(factor, 'faster', 'slower')}"
        yield f"degradation: rate {by}", words, operator.methodcaller("scaled", 1 / factor)
    for factor, words in ((2, "twice"), (0.5, "half")):
        yield f"degradation: variance ×{factor}", f"wear has {words} the variance", partial(_with_variance, factor)


def _with_variance(factor: float, wear: Degradation) -> Degradation:
    return replace(wear, variance=factor * wear.variance)


def as_weibulls(system: System, policy: Rule) -> dict[str, Any]:
    """The fields of a system whose X and H have the same means and spreads, at the policy's alarm."""
    defect, delay = (Weibull(mean=stage.mean, cv=stage.cv) for stage in with_alarms(system, policy).stages)
    return {"degradation": None, "defect": defect, "delay": delay}


def cost_of_independence(question: Question, policy: Rule, method: str, seed: int, time_unit: str) -> Iterator[str]:
    """The plan that is best for the Weibulls, against the best at the same alarm, both under the true wear."""
    if not isinstance(policy, Policy):
        return
    system, plain = with_alarms(question.system, policy), replace(policy, alarms=())
    numbers = FreeNumbers.of_policy(system, plain)
    asked = Question(system, plain, numbers=numbers if numbers.variables else None, require=question.requirements)
    planner = Scoring.of(asked.about(replace(system, **as_weibulls(system, plain))), method, seed=seed)
    planned = finalists(planner, [*starts_for(planner), Option(planner.question.system, plain)], QUICK, QUICK_STAGES)[0]
    truth = AlternativeModel(asked, method, seed)
    truth.optimise([planned._replace(system=system), Option(system, plain)])
    verdict = truth.judge(planned.policy)
    assert isinstance(planned.policy, Policy)
    outcome = f"costs {percent(max(verdict.regret, 0))} more than the best at that alarm"
    if not all(each.is_met for each in verdict.requirements):
        outcome = "misses the target"
    yield (
        "Planning with independent Weibulls of the same means and spreads gives: "
        f"{planned.policy.in_words(time_unit, 3)} Under the true wear, that {outcome}."
    )
