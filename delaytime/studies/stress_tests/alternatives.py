"""The alternatives that a stress test tries unless told otherwise."""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from delaytime.studies.stress_tests.machine_alternatives import for_a_machine
from delaytime.studies.stress_tests.variations import MORE_ERRORS, SHIFTS, Variation, further, matched, varied
from delaytime.studies.stress_tests.wear import INDEPENDENT, as_weibulls, other_wear
from delaytime.studies.stress_tests.wording import PRICED, more_or_less, shift_in_words
from delaytime_model.description import STAGE_NAMES, Rule, Terms, describe, describe_system
from delaytime_model.distributions import (
    Distribution,
    Earliest,
    Gamma,
    InverseGaussian,
    LogLogistic,
    Lognormal,
    Mixture,
    Shifted,
    Weibull,
)
from delaytime_model.opportunities import Calendar, Poisson, Renewal
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import number, rounded
from delaytime_model.system import Durations, System
from delaytime_model.tasks import INSPECT
from delaytime_model.wording import time_in_words

_FAMILIES: dict[str, Callable[..., Distribution]] = {
    "Weibull": Weibull,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "log-logistic": LogLogistic,
    "inverse Gaussian": InverseGaussian,
}
_WEAR_COST = 0.5
"""A defect that runs its mean course costs this share of a replacement."""
_PLANNED_DURATION, _FAILURE_DURATION = 0.01, 0.05
"""How long replacements take, as shares of the mean life, or of the time between proof tests if that is shorter."""
_RANK_CORRELATION = 0.5


class Change(NamedTuple):
    name: str
    words: str
    fields: dict[str, Any]
    """The new values of the system's fields."""


def built_in(system: System, policy: Rule, time_unit: str = "") -> tuple[list[Variation], list[str]]:
    """The alternatives, each differing from the model in one way, and notes on those that cannot be made."""
    notes: list[str] = []
    found: dict[object, Variation] = {}
    for each in for_a_machine(system, policy) if system.parts else _for_a_component(system, policy, time_unit, notes):
        is_adjusted = each.adjust is not None and each.adjust(policy) is not policy
        if is_adjusted or each.system != system:
            found.setdefault(each.name if is_adjusted else each.system, each)
    return list(found.values()), notes


def _for_a_component(system: System, policy: Rule, time_unit: str, notes: list[str]) -> Iterator[Variation]:
    lives = _other_wear(system, policy) if system.degradation else _other_families(system, notes)
    for each in (*lives, *_shifts(system), *_broken(system, policy, time_unit)):
        yield Variation(each.name, each.words, replace(system, **each.fields))
    yield from _terms(system, policy)


def _stages(system: System) -> dict[str, Distribution]:
    return {} if system.degradation else describe_system(system).main.mode.stages


def _other_wear(system: System, policy: Rule) -> Iterator[Change]:
    assert system.degradation is not None
    for name, words, change in other_wear(system.degradation.process):
        with suppress(InputError):
            yield Change(name, words, {"degradation": change(system.degradation)})
    yield Change(
        INDEPENDENT, "the time to the alarm and the P-F interval are independent Weibulls", as_weibulls(system, policy)
    )


def _terms(system: System, policy: Rule) -> Iterator[Variation]:
    """Other prices and errors, wherever they were stated: for the system, or for a task."""
    idle = _without_effect(system)
    for (factor, by), key in product(SHIFTS, PRICED):
        if key not in idle:
            words = f"{PRICED[key]} costs {more_or_less(factor)}"
            yield varied(f"costs: {key} {by}", words, system, f"costs.{key}", partial(operator.mul, factor))
    inspections = describe(system, policy).main.doing(INSPECT)
    if not inspections and system.costs.inspection is None:
        return
    for key, (more, name, words) in MORE_ERRORS.items():
        if key in idle:
            continue
        change = partial(further, more)
        chances = {
            f"{change(_error(terms, key)):.0%}" for terms in inspections or describe_system(system).main.doing(INSPECT)
        }
        share = chances.pop() if len(chances) == 1 else f"a further {more:.0%}"
        yield varied(f"inspection: {share} {name}", words.format(share), system, f"inspection.{key}", change)


def _without_effect(system: System) -> set[str]:
    """The prices and errors that are about something which this system does not have."""
    is_there = {
        "opportunity": system.has_opportunities,
        "severe": system.severe is not None,
        "false_negative": system.stages[1].mean > 0,
        "downtime": system.hidden_failure,
        "false_negative_failed": system.hidden_failure,
    }
    return {key for key, there in is_there.items() if not there}


def _error(terms: Terms, key: str) -> float:
    alarm, detection, _, detection_if_failed = terms.reports
    errors = (alarm, 1 - detection, 1 - terms.chance, 1 - detection_if_failed)
    return dict(zip(MORE_ERRORS, errors, strict=True))[key]


def _other_families(system: System, notes: list[str]) -> Iterator[Change]:
    for key, whole in _stages(system).items():
        if not 0 < whole.cv < math.inf:
            notes.append(f"No other family was tried for {key}: none can match its variance of {whole.variance:g}.")
            continue
        mixed = isinstance(whole, Mixture) and len(whole.parts()) > 1
        for name, family in _FAMILIES.items():
            try:
                words = f"{STAGE_NAMES[key]} is {name}"
                yield Change(f"{key}: one {name}" if mixed else f"{key}: {name}", words, {key: matched(family, whole)})
                if mixed:
                    parts = [(weight, matched(family, part) if part.cv else part) for weight, part in whole.parts()]
                    if tuple(parts) != whole.parts():
                        yield Change(f"{key}: {name} parts", f"{words} in each sub-population", {key: Mixture(parts)})
            except InputError as error:
                notes.append(f"A {name} {key} was not tried: {error}")
    if 0 < system.delay.mean < math.inf and system.delay.cv < math.inf:
        cv = system.delay.cv
        for word, other in (("less", cv / 2), ("more", 2 * cv or 0.5)):
            if other:
                yield Change(
                    f"delay: {word} variable (cv {number(other, 2)})",
                    f"{STAGE_NAMES['delay']} is much {word} variable",
                    {"delay": Gamma(mean=system.delay.mean, cv=other)},
                )


def _shifted(whole: Distribution, factor: float, subject: str) -> Iterator[tuple[str, str, Distribution]]:
    """With each parameter in turn multiplied by the factor, where that is legal: its name, its words and the result."""
    if isinstance(whole, Mixture):
        parts = list(whole.parts())
        for index, (weight, part) in enumerate(parts):
            group = f"sub-population {index + 1}"
            for name, words, other in _shifted(part, factor, f"{subject} ({group})"):
                mixture = Mixture([*parts[:index], (weight, other), *parts[index + 1 :]])
                yield f"part {index + 1} {name}", words, mixture
            if index < len(parts) - 1 and weight * factor < 1:
                rest = (1 - weight * factor) / (1 - weight)
                weights = [each * (factor if place == index else rest) for place, (each, _) in enumerate(parts)]
                words = f"{group} of {subject} is {more_or_less(factor, 'larger', 'smaller')}"
                yield f"part {index + 1} weight", words, Mixture(zip(weights, (each for _, each in parts), strict=True))
    elif isinstance(whole, Earliest):
        causes = list(whole.components)
        for index, cause in enumerate(causes):
            for name, words, other in _shifted(cause, factor, f"{subject} (cause {index + 1})"):
                yield f"cause {index + 1} {name}", words, Earliest([*causes[:index], other, *causes[index + 1 :]])
    else:
        for name, other in _with_each_parameter_shifted(whole, factor):
            yield name, shift_in_words(subject, name, whole, other), other


def _with_each_parameter_shifted(whole: Distribution, factor: float) -> Iterator[tuple[str, Distribution]]:
    given = whole.parameters()
    if isinstance(whole, Shifted):
        yield "location", whole.base.shifted(whole.location * factor)
        for name, other in _with_each_parameter_shifted(whole.base, factor):
            yield name, other.shifted(whole.location)
    elif all(isinstance(value, float) for value in given.values()):
        for name, value in given.items():
            with suppress(InputError):
                yield name, type(whole)(**given | {name: value * factor})
    else:
        yield "scale", whole.scaled(factor)


def _shifts(system: System) -> Iterator[Change]:
    for factor, by in SHIFTS:
        for key, stage in _stages(system).items():
            for name, words, other in _shifted(stage, factor, STAGE_NAMES[key]):
                if other.mean < math.inf:
                    yield Change(f"{key}: {name} {by}", words, {key: other})
        stream = system.opportunities
        if isinstance(stream, Poisson):
            words = f"shutdowns are {more_or_less(factor)} frequent"
            yield Change(f"opportunities: rate {by}", words, {"opportunities": Poisson(rate=stream.rate * factor)})


def _working_spell(system: System, policy: Rule) -> float:
    """The time against which a replacement's length is judged. A protective device lasts for decades, yet is mended
    in a small part of the time between its tests."""
    if not system.hidden_failure:
        return system.mean_life
    tests = [terms.task for terms in describe(system, policy).main.doing(INSPECT)]
    intervals = [task.every or min(task.at or (), default=math.inf) for task in tests]
    return min([system.mean_life, *intervals])


def _broken(system: System, policy: Rule, time_unit: str) -> Iterator[Change]:
    costs, life = system.costs, _working_spell(system, policy)
    if warning := system.stages[1].mean:
        wear = costs.defective + _WEAR_COST * costs.preventive / warning
        words = f"running with a defect costs {rounded(wear, 2)} per {time_unit or 'unit of time'}"
        yield Change(f"costs: {number(wear, 2)} per time defective", words, {"costs": replace(costs, defective=wear)})
    now = system.durations
    slow = Durations(
        opportunity=now.opportunity + _PLANNED_DURATION * life,
        preventive=now.preventive + _PLANNED_DURATION * life,
        failure=now.failure + _FAILURE_DURATION * life,
    )
    planned, unplanned = (time_in_words(each, time_unit, 2) for each in (slow.preventive, slow.failure))
    words = f"a replacement takes {planned}, or {unplanned} after a failure"
    yield Change("replacements take time", words, {"durations": slow})
    if not system.degradation and system.defect.cv and system.delay.cv:
        for rank, which in ((-_RANK_CORRELATION, "late defects"), (_RANK_CORRELATION, "early defects also")):
            yield Change(f"rank correlation {rank:+}", f"{which} fail sooner", {"rank_correlation": rank})
    if rate := system.opportunity_rate:
        three = Renewal(gaps=Weibull(mean=3 / rate, cv=0.35), sources=3)
        plants = (
            ("Poisson", "at random", Poisson(rate=rate)),
            ("calendar", "at fixed intervals", Calendar(period=1 / rate)),
            ("in bursts (cv 2)", "in bursts", Renewal(gaps=Gamma(mean=1 / rate, cv=2))),
            ("a line of 3 that wear out", "from three parts that wear out", three),
        )
        for name, words, plant in plants:
            yield Change(f"opportunities: {name}", f"shutdowns come {words}", {"opportunities": plant})
