"""Constraints on long-run figures, such as "availability>=0.99"."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from delaytime_model.outcomes import Outcome
from delaytime_model.performance import label
from delaytime_model.support import checks, quantities
from delaytime_model.support.quantities import Kind
from delaytime_model.support.results import number
from delaytime_model.support.types import Array

FIGURES = {
    "cost_rate": Kind.RATE,
    "failure_rate": Kind.RATE,
    "mean_time_between_failures": Kind.TIME,
    "availability": Kind.PLAIN,
    "share_defective": Kind.PLAIN,
    "cycle_cost": Kind.PLAIN,
    "cycle_length": Kind.TIME,
    "inspections": Kind.PLAIN,
    **{f"p_{outcome}": Kind.PLAIN for outcome in Outcome},
}
"""The figures that can be constrained, and what each measures."""
_SYNONYMS = {"mtbf": "mean_time_between_failures", **{outcome.value: f"p_{outcome}" for outcome in Outcome}}
_SHARES = ("availability", "share_defective", *(f"p_{outcome}" for outcome in Outcome))
_TINY = 1e-15


def figure_named(key: str, name: object) -> str:
    return checks.choice(key, _SYNONYMS.get(str(name).strip().lower(), name), FIGURES)


def figure_of(result: object, name: str) -> Array:
    """From a `Performance`, or from the arrays of many."""
    if name.startswith("p_"):
        return np.asarray(getattr(result, "probabilities").get(name[2:], 0.0))  # noqa: B009
    return np.asarray(getattr(result, name))


class Requirement(NamedTuple):
    figure: str
    at_most: bool
    bound: float

    @classmethod
    def parse(cls, text: object, time_unit: str = "") -> "Requirement":
        if isinstance(text, Requirement):
            return text
        found = re.fullmatch(r"([^<>=≤≥]+)(<=?|>=?|≤|≥)([^<>=]+)", checks.text("require", text))
        if found is None:
            raise checks.refuse("require", text, "write a figure, <= or >=, and a bound, as in availability>=0.99")
        figure = figure_named("the figure in require", found[1].strip())
        key = f"the bound on {figure}"
        bound = quantities.number(key, found[3].strip(), FIGURES[figure], time_unit)
        return cls(
            figure, found[2][0] in "<≤", (checks.probability if figure in _SHARES else checks.non_negative)(key, bound)
        )

    def load(self, value: Array) -> Array:
        """A ratio that is at most 1 where the requirement is met. For availability it is that of the time lost."""
        bound, at_most = self.bound, self.at_most
        if self.figure == "availability":
            value, bound, at_most = 1 - value, 1 - bound, not at_most
        floor = _TINY * (bound or 1)
        value, bound = np.clip(value, floor, 1 / _TINY**2), max(bound, floor)
        return np.asarray(value / bound if at_most else bound / value)

    def __str__(self) -> str:
        return (
            f"{label(self.figure.removeprefix('p_'))} at {'most' if self.at_most else 'least'} {number(self.bound, 6)}"
        )


def requirements_of(
    require: Iterable[object] | str, min_mtbf: float | None = None, time_unit: str = ""
) -> tuple[Requirement, ...]:
    texts = [require] if isinstance(require, str) else checks.listed("require", require, least=0, most=len(FIGURES) * 2)
    found = [Requirement.parse(text, time_unit) for text in texts]
    if min_mtbf is not None:
        found.append(Requirement("mean_time_between_failures", False, checks.positive("min_mtbf", min_mtbf)))
    return tuple(found)


def load_of(requirements: Sequence[Requirement], figure: Callable[[str], Array]) -> Array:
    """The greatest of their loads, given a way to get each figure."""
    loads = np.broadcast_arrays(0 * figure("cycle_length"), *(each.load(figure(each.figure)) for each in requirements))
    return np.asarray(np.max(loads, axis=0))


def unmet(requirements: Sequence[Requirement], result: object, slack: float = 0.0) -> list[str]:
    """In words, those that the result misses."""
    values = {each: figure_of(result, each.figure) for each in requirements}
    return [
        f"{each} (it is {number(float(value), 6)})" for each, value in values.items() if each.load(value) > 1 + slack
    ]
