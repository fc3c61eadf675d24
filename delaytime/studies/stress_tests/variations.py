"""Another set of assumptions, and the ways to make one that components and machines share."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from delaytime_model.description import Rule, with_own_terms_changed
from delaytime_model.distributions import Distribution, Exponential, Gamma, Weibull
from delaytime_model.system import System

SHIFT = 0.2
SHIFTS = ((1 - SHIFT, f"−{SHIFT:.0%}"), (1 + SHIFT, f"+{SHIFT:.0%}"))

MORE_ERRORS = {
    "false_positive": (0.05, "false positives", "{} of inspections give a false alarm"),
    "false_negative": (0.2, "false negatives", "inspections miss {} of defects"),
    "skipped": (0.2, "skipped", "{} of inspections are skipped"),
    "false_negative_failed": (0.2, "of failures missed", "inspections miss {} of failures"),
}
"""For each way in which inspections err: the further share of them that does, its name, and its words."""


class Variation(NamedTuple):
    """Another set of assumptions: a system, and what becomes of the terms that tasks have of their own."""

    name: str
    words: str
    """What it supposes, as a clause that can follow "if"."""
    system: System
    adjust: Callable[[Rule], Rule] | None = None


def further(more: float, chance: float) -> float:
    return 1 - (1 - chance) * (1 - more)


def varied(name: str, words: str, system: System, key: str, change: Callable[[float], float]) -> Variation:
    """A price or an error is changed wherever it is stated: for the system, a part, a mode or a task."""
    table, _, field = key.partition(".")

    def changed(holder: Any) -> Any:
        fields = {name: [*map(changed, inner)] for name in ("parts", "modes") if (inner := getattr(holder, name, ()))}
        if (value := getattr(getattr(holder, table, None), field, None)) is not None:
            fields[table] = replace(getattr(holder, table), **{field: change(value)})
        return replace(holder, **fields)

    return Variation(name, words, changed(system), partial(with_own_terms_changed, system_key=key, change=change))


def matched(family: Callable[..., Distribution], like: Distribution) -> Distribution:
    """The member of a family with this mean and variance; `like` itself if it is one."""
    exponential = isinstance(like, Exponential) and family in (Weibull, Gamma)
    return like if type(like) is family or exponential else family(mean=like.mean, cv=like.cv)
