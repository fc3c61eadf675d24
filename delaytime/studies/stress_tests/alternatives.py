"""The alternatives that a stress test tries unless told otherwise."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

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
from delaytime_model.scenarios import Alternative
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import number
from delaytime_model.system import Durations, System

SHIFT = 0.2
_FAMILIES: dict[str, Callable[..., Distribution]] = {
    "Weibull": Weibull,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "log-logistic": LogLogistic,
    "inverse Gaussian": InverseGaussian,
}
_SHIFTS = ((1 - SHIFT, f"−{SHIFT:.0%}"), (1 + SHIFT, f"+{SHIFT:.0%}"))

Change = tuple[str, dict[str, Any]]


def built_in(system: System) -> tuple[list[Alternative], list[str]]:
    """The alternatives, each differing from the system in one way, and notes on those that cannot be made."""
    notes: list[str] = []
    found: dict[System, str] = {}
    for name, change in (*_other_families(system, notes), *_shifts(system), *_broken(system)):
        found.setdefault(replace(system, **change), name)
    return [Alternative(name=name, system=other) for other, name in found.items() if other != system], notes


def _stages(system: System) -> list[str]:
    return ["defect", "delay", *["severe"] * (system.severe is not None)]


def _matched(family: Callable[..., Distribution], like: Distribution) -> Distribution:
    """The member of a family with this mean and variance; `like` itself if it is one."""
    exponential = isinstance(like, Exponential) and family in (Weibull, Gamma)
    return like if type(like) is family or exponential else family(mean=like.mean, cv=like.cv)


def _other_families(system: System, notes: list[str]) -> Iterator[Change]:
    for key in _stages(system):
        whole: Distribution = getattr(system, key)
        if not 0 < whole.cv < math.inf:
            notes.append(f"No other family was tried for {key}: none can match its variance of {whole.variance:g}.")
            continue
        mixed = isinstance(whole, Mixture) and len(whole.parts()) > 1
        for name, family in _FAMILIES.items():
            try:
                yield f"{key}: {'one ' * mixed}{name}", {key: _matched(family, whole)}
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
        for key in _stages(system):
            for name, other in _shifted(getattr(system, key), factor):
                if other.mean < math.inf:
                    yield f"{key}: {name} {by}", {key: other}
        stream = system.opportunities
        if isinstance(stream, Poisson):
            yield f"opportunities: rate {by}", {"opportunities": Poisson(rate=stream.rate * factor)}
        for key, cost in system.costs.to_dict().items():
            if key != "preventive":  # only the ratios of costs matter to regret
                yield f"costs: {key} {by}", {"costs": replace(system.costs, **{key: cost * factor})}


def _broken(system: System) -> Iterator[Change]:
    costs, life = system.costs, system.mean_life
    if costs.inspection is not None:
        for key, name, more in (
            ("false_positive", "false positives", 0.05),
            ("false_negative", "false negatives", 0.2),
            ("skipped", "skipped", 0.2),
        ):
            chance = 1 - (1 - getattr(system.inspection, key)) * (1 - more)
            yield f"inspection: {chance:.0%} {name}", {"inspection": replace(system.inspection, **{key: chance})}
    if system.hidden_failure:
        chance = 1 - 0.8 * (1 - system.inspection.false_negative_failed)
        missed = replace(system.inspection, false_negative_failed=chance)
        yield f"inspection: {chance:.0%} of failures missed", {"inspection": missed}
    if system.delay.mean > 0:
        wear = costs.defective + 0.5 * costs.preventive / system.delay.mean
        yield f"costs: {number(wear, 2)} per time defective", {"costs": replace(costs, defective=wear)}
    now = system.durations
    slow = Durations(
        opportunity=now.opportunity + 0.01 * life,
        preventive=now.preventive + 0.01 * life,
        failure=now.failure + 0.05 * life,
    )
    yield "replacements take time", {"durations": slow}
    if system.defect.cv and system.delay.cv:
        for rank in (-0.5, 0.5):
            yield f"rank correlation {rank:+}", {"rank_correlation": rank}
    if rate := system.opportunity_rate:
        yield "opportunities: Poisson", {"opportunities": Poisson(rate=rate)}
        yield "opportunities: calendar", {"opportunities": Calendar(period=1 / rate)}
        yield "opportunities: in bursts (cv 2)", {"opportunities": Renewal(gaps=Gamma(mean=1 / rate, cv=2))}
        three = Renewal(gaps=Weibull(mean=3 / rate, cv=0.35), sources=3)
        yield "opportunities: a line of 3 that wear out", {"opportunities": three}
