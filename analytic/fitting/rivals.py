"""Would a model that fits about as well lead to another policy?"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import cast

from analytic.cost_rate import evaluate_many
from analytic.fitting.maximum_likelihood import Maximum
from analytic.optima import solve
from delaytime_model.distributions import Fixed
from delaytime_model.optimization import Question
from delaytime_model.policy import Policy
from delaytime_model.support.errors import DelayTimeError
from delaytime_model.support.results import number, percent
from delaytime_model.system import Costs, Inspection, System

_MOST_RIVALS = 4
_MATERIAL = 0.1
"""The regret from which two policies count as different."""
_TRIAL_COSTS = Costs(inspection=0.03, preventive=1, failure=100)
"""If none are given. Dear failures bring out the differences between lower tails."""


def disagreement(chosen: Maximum, rivals: Sequence[Maximum], costs: Costs | None) -> str | None:
    """A sentence on the rival under which the chosen model's policy would do worst, if it would do badly."""
    with suppress(DelayTimeError):  # a model with an infinite mean has no best policy
        findings = list(_regrets(chosen, rivals[:_MOST_RIVALS], costs or _TRIAL_COSTS))
        material = [sentence for regret, sentence in findings if regret > _MATERIAL]
        if material:
            named = [rival for rival, (regret, _) in zip(rivals, findings, strict=False) if regret > _MATERIAL]
            others = ", ".join(_name(each) for each in named[1:])
            prices = "your costs" if costs else f"a failure that costs {_TRIAL_COSTS.failure:g} replacements"
            sentence = f"With {prices}, {material[0]}"
            return f"{sentence} So would {others}." if others else sentence
    return None


def _regrets(chosen: Maximum, rivals: Sequence[Maximum], costs: Costs) -> Iterator[tuple[float, str]]:
    if not rivals:
        return
    policy = _best(_system(chosen, costs))
    for rival in rivals:
        system = _system(rival, costs)
        try:
            own = _best(system)
        except DelayTimeError:
            yield 0.0, ""
            continue
        best, cost = evaluate_many(system, [own, policy]).cost_rate.tolist()
        yield (
            cost / best - 1 if best else 0.0,
            f"{_name(rival)} fits about as well and would change the policy: {_in_words(own)} instead of "
            f"{_in_words(policy)}, which would save {percent(1 - best / cost if cost else 0, 0)} if that model is "
            "right. The records cannot tell them apart.",
        )


def _system(maximum: Maximum, costs: Costs) -> System:
    defect, delay, detection, _ = maximum.model
    quality = Inspection(false_negative=1 - detection)
    return System(
        defect=defect, delay=delay or Fixed(value=0), costs=replace(costs, opportunity=None), inspection=quality
    )


def _best(system: System) -> Policy:
    """The better of the two simplest policies, which are quick to optimise."""
    inspects = system.delay.mean > 0 and system.costs.inspection is not None
    families = ("age", "inspection") if inspects else ("age",)
    optima = (solve(Question(system, family=family)) for family in families)
    return cast(Policy, min(optima, key=lambda optimum: optimum.cost_rate).policy)


def _name(maximum: Maximum) -> str:
    defect, delay = maximum.form.names
    return f"{defect} with a {delay} delay" if maximum.form.delay else defect


def _in_words(policy: Policy) -> str:
    if policy.interval:
        return f"inspect every {number(policy.interval, 3)}"
    return "run to failure" if policy == Policy() else f"replace at age {number(policy.age_limit, 4)}"
