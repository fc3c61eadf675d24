"""The alternatives that a stress test tries unless told otherwise."""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

from delaytime_model.description import Rule, Terms, describe, describe_system, with_own_terms_changed
from delaytime_model.distributions import (
    Distribution,
    Earliest,
    Exponential,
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
from delaytime_model.support.results import number
from delaytime_model.system import Durations, System
from delaytime_model.tasks import INSPECT

SHIFT = 0.2
_FAMILIES: dict[str, Callable[..., Distribution]] = {
    "Weibull": Weibull,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "log-logistic": LogLogistic,
    "inverse Gaussian": InverseGaussian,
}
_SHIFTS = ((1 - SHIFT, f"−{SHIFT:.0%}"), (1 + SHIFT, f"+{SHIFT:.0%}"))

_MORE_ERRORS = {
    "false_positive": (0.05, "false positives"),
    "false_negative": (0.2, "false negatives"),
    "skipped": (0.2, "skipped"),
    "false_negative_failed": (0.2, "of failures missed"),
}
"""For each way in which inspections err, the further share of them that does, and its name."""
_WEAR_COST = 0.5
"""A defect that runs its mean course costs this share of a replacement."""
_PLANNED_DURATION, _FAILURE_DURATION = 0.01, 0.05
"""How long replacements take, as shares of the mean life."""
_RANK_CORRELATION = 0.5

Change = tuple[str, dict[str, Any]]


class Variation(NamedTuple):
    """Another set of assumptions: a system, and what becomes of the terms that tasks have of their own."""

    name: str
    system: System
    adjust: Callable[[Rule], Rule] | None = None


def built_in(system: System, policy: Rule) -> tuple[list[Variation], list[str]]:
    """The alternatives, each differing from the model in one way, and notes on those that cannot be made."""
    notes: list[str] = []
    changes = (*_other_families(system, notes), *_shifts(system), *_broken(system))
    variations = [*(Variation(name, replace(system, **change)) for name, change in changes), *_terms(system, policy)]
    found: dict[object, Variation] = {}
    for each in variations:
        is_adjusted = each.adjust is not None and each.adjust(policy) is not policy
        if is_adjusted or each.system != system:
            found.setdefault(each.name if is_adjusted else each.system, each)
    return list(found.values()), notes


def _stages(system: System) -> dict[str, Distribution]:
    return describe_system(system).main.mode.stages


def _terms(system: System, policy: Rule) -> Iterator[Variation]:
    """Other prices and errors, wherever they were stated: for the system, or for a task."""
    for factor, by in _SHIFTS:
        for key in (field.name for field in fields(system.costs)):
            if key != "preventive":  # only the ratios of costs matter to regret
                yield _varied(f"costs: {key} {by}", system, f"costs.{key}", partial(operator.mul, factor))
    inspections = describe(system, policy).main.doing(INSPECT)
    if not inspections and system.costs.inspection is None:
        return
    for key, (more, words) in _MORE_ERRORS.items():
        if key == "false_negative_failed" and not system.hidden_failure:
            continue
        change = partial(_further, more)
        chances = {
            f"{change(_error(terms, key)):.0%}" for terms in inspections or describe_system(system).main.doing(INSPECT)
        }
        share = chances.pop() if len(chances) == 1 else f"a further {more:.0%}"
        yield _varied(f"inspection: {share} {words}", system, f"inspection.{key}", change)


def _error(terms: Terms, key: str) -> float:
    alarm, detection, _, detection_if_failed = terms.reports
    errors = (alarm, 1 - detection, 1 - terms.chance, 1 - detection_if_failed)
    return dict(zip(_MORE_ERRORS, errors, strict=True))[key]


def _further(more: float, chance: float) -> float:
    return 1 - (1 - chance) * (1 - more)


def _varied(name: str, system: System, key: str, change: Callable[[float], float]) -> Variation:
    table, _, field = key.partition(".")
    if (value := getattr(getattr(system, table), field)) is not None:
        system = replace(system, **{table: replace(getattr(system, table), **{field: change(value)})})
    return Variation(name, system, partial(with_own_terms_changed, system_key=key, change=change))


def _matched(family: Callable[..., Distribution], like: Distribution) -> Distribution:
    """The member of a family with this mean and variance; `like` itself if it is one."""
    exponential = isinstance(like, Exponential) and family in (Weibull, Gamma)
    return like if type(like) is family or exponential else family(mean=like.mean, cv=like.cv)


def _other_families(system: System, notes: list[str]) -> Iterator[Change]:
    for key, whole in _stages(system).items():
        if not 0 < whole.cv < math.inf:
            notes.append(f"No other family was tried for {key}: none can match its variance of {whole.variance:g}.")
            continue
        mixed = isinstance(whole, Mixture) and len(whole.parts()) > 1
        for name, family in _FAMILIES.items():
            try:
                yield f"{key}: one {name}" if mixed else f"{key}: {name}", {key: _matched(family, whole)}
                if mixed:
                    parts = [(weight, _matched(family, part) if part.cv else part) for weight, part in whole.parts()]
                    if tuple(parts) != whole.parts():
                        yield f"{key}: {name} parts", {key: Mixture(parts)}
            except InputError as error:
                notes.append(f"A {name} {key} was not tried: {error}")
    if 0 < system.delay.mean < math.inf and system.delay.cv < math.inf:
        cv = system.delay.cv
        for word, other in (("less", cv / 2), ("more", 2 * cv or 0.5)):
            if other:
                yield (
                    f"delay: {word} variable (cv {number(other, 2)})",
                    {"delay": Gamma(mean=system.delay.mean, cv=other)},
                )


def _shifted(whole: Distribution, factor: float) -> Iterator[tuple[str, Distribution]]:
    """With each parameter in turn multiplied by the factor, where that is legal."""
    if isinstance(whole, Mixture):
        parts = list(whole.parts())
        for index, (weight, part) in enumerate(parts):
            for name, other in _shifted(part, factor):
                yield f"part {index + 1} {name}", Mixture([*parts[:index], (weight, other), *parts[index + 1 :]])
            if index < len(parts) - 1 and weight * factor < 1:
                rest = (1 - weight * factor) / (1 - weight)
                weights = [each * (factor if place == index else rest) for place, (each, _) in enumerate(parts)]
                yield f"part {index + 1} weight", Mixture(zip(weights, (each for _, each in parts), strict=True))
        return
    if isinstance(whole, Earliest):
        causes = list(whole.components)
        for index, cause in enumerate(causes):
            for name, other in _shifted(cause, factor):
                yield f"cause {index + 1} {name}", Earliest([*causes[:index], other, *causes[index + 1 :]])
        return
    if isinstance(whole, Shifted):
        yield "location", whole.base.shifted(whole.location * factor)
        yield from ((name, other.shifted(whole.location)) for name, other in _shifted(whole.base, factor))
        return
    given, rebuild = whole.parameters(), partial(type(whole), **whole.parameters())
    if not all(isinstance(value, float) for value in given.values()):
        yield "scale", whole.scaled(factor)
        return
    for name, value in given.items():
        with suppress(InputError):
            yield name, rebuild(**{name: value * factor})


def _shifts(system: System) -> Iterator[Change]:
    for factor, by in _SHIFTS:
        for key, stage in _stages(system).items():
            for name, other in _shifted(stage, factor):
                if other.mean < math.inf:
                    yield f"{key}: {name} {by}", {key: other}
        stream = system.opportunities
        if isinstance(stream, Poisson):
            yield f"opportunities: rate {by}", {"opportunities": Poisson(rate=stream.rate * factor)}


def _broken(system: System) -> Iterator[Change]:
    costs, life = system.costs, system.mean_life
    if system.delay.mean > 0:
        wear = costs.defective + _WEAR_COST * costs.preventive / system.delay.mean
        yield f"costs: {number(wear, 2)} per time defective", {"costs": replace(costs, defective=wear)}
    now = system.durations
    slow = Durations(
        opportunity=now.opportunity + _PLANNED_DURATION * life,
        preventive=now.preventive + _PLANNED_DURATION * life,
        failure=now.failure + _FAILURE_DURATION * life,
    )
    yield "replacements take time", {"durations": slow}
    if system.defect.cv and system.delay.cv:
        for rank in (-_RANK_CORRELATION, _RANK_CORRELATION):
            yield f"rank correlation {rank:+}", {"rank_correlation": rank}
    if rate := system.opportunity_rate:
        yield "opportunities: Poisson", {"opportunities": Poisson(rate=rate)}
        yield "opportunities: calendar", {"opportunities": Calendar(period=1 / rate)}
        yield "opportunities: in bursts (cv 2)", {"opportunities": Renewal(gaps=Gamma(mean=1 / rate, cv=2))}
        three = Renewal(gaps=Weibull(mean=3 / rate, cv=0.35), sources=3)
        yield "opportunities: a line of 3 that wear out", {"opportunities": three}
