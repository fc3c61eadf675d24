"""Constraints on long-run figures, such as "availability>=0.99"."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from delaytime_model.outcomes import Outcome
from delaytime_model.performance import label
from delaytime_model.support import checks, quantities
from delaytime_model.support.errors import InputError
from delaytime_model.support.quantities import Kind
from delaytime_model.support.results import Record, number
from delaytime_model.support.types import Array
from delaytime_model.support.units import plural

FIGURES = {
    "cost_rate": Kind.RATE,
    "failure_rate": Kind.RATE,
    "mean_time_between_failures": Kind.TIME,
    "availability": Kind.PLAIN,
    "pfd": Kind.PLAIN,
    "share_defective": Kind.PLAIN,
    "cycle_cost": Kind.PLAIN,
    "cycle_length": Kind.TIME,
    "inspections": Kind.PLAIN,
    **{f"p_{outcome}": Kind.PLAIN for outcome in Outcome},
}
"""The figures that can be constrained, and what each measures."""
_SYNONYMS = {
    "mtbf": "mean_time_between_failures",
    "pfdavg": "pfd",
    "pfd_avg": "pfd",
    **{outcome.value: f"p_{outcome}" for outcome in Outcome},
}
_PERCENTAGES = ("availability", "share_defective", *(f"p_{outcome}" for outcome in Outcome))
_SHARES = (*_PERCENTAGES, "pfd")
_PLAIN_NAMES = {
    "cost_rate": "cost",
    "pfd": "PFD",
    "share_defective": "share of time with a defect",
    "cycle_cost": "cost of a component's life",
    "cycle_length": "time between replacements",
    "inspections": "number of inspections in a life",
    "p_failure": "share of lives that end in a failure",
    "p_defect_found": "share of lives that end with a defect found",
    "p_opportunity": "share of lives that end at a shutdown",
    "p_age_limit": "share of lives that end at the age limit",
    "p_false_alarm": "share of lives that end in a false alarm",
}
_TINY = 1e-15
_ROUNDING = 1e-8
"""A load that is above 1 by no more than the error of the formulas counts as met."""
SIMULATED_SLACK = 0.02
"""The same for a short simulation."""
_FEWEST_DIGITS, _MOST_DIGITS = 3, 9


class UnmetError(InputError):
    """No policy was found that meets the requirements."""


def figure_named(key: str, name: object) -> str:
    return checks.choice(key, _SYNONYMS.get(str(name).strip().lower(), name), FIGURES)


def figure_of(result: object, name: str) -> Array:
    """From a `Performance`, or from the arrays of many."""
    if name == "pfd" and getattr(result, "pfd", None) is None:
        return 1 - figure_of(result, "availability")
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

    def tightened(self, share: float) -> "Requirement":
        """The requirement that allows only this share of the load."""
        if self.figure == "availability":
            return self._replace(bound=1 - (1 - self.bound) * (1 / share if self.at_most else share))
        return self._replace(bound=self.bound * share if self.at_most else self.bound / share)

    def __str__(self) -> str:
        return (
            f"{label(self.figure.removeprefix('p_'))} at {'most' if self.at_most else 'least'} {number(self.bound, 6)}"
        )

    @property
    def name(self) -> str:
        """The figure's name for those who do not know the model."""
        return _PLAIN_NAMES.get(self.figure, self.figure.replace("_", " "))

    def shown(self, value: float, time_unit: str, digits: int) -> str:
        """A value of the figure, with its unit."""
        if self.figure in _PERCENTAGES:
            return f"{number(100 * value, digits)}%"
        if FIGURES[self.figure] is Kind.RATE:
            return f"{number(value, digits)} per {time_unit or 'unit of time'}"
        if FIGURES[self.figure] is Kind.TIME:
            return f"{number(value, digits)} {plural(time_unit)}".strip()
        return number(value, digits)

    def bound_in_words(self, time_unit: str) -> str:
        return f"at {'most' if self.at_most else 'least'} {self.shown(self.bound, time_unit, 6)}"

    def in_words(self, time_unit: str) -> str:
        return f"{self.name} {self.bound_in_words(time_unit)}"

    def reached_by(self, value: float, slack: float = _ROUNDING) -> "Attainment":
        """`slack` is the share by which the load may pass 1, to allow for the error in the value."""
        is_met = bool(self.load(np.array(value)) <= 1 + slack)
        return Attainment(figure=self.figure, at_most=self.at_most, bound=self.bound, reached=value, is_met=is_met)


@dataclass(frozen=True, kw_only=True)
class Attainment(Record):
    """The figure that a policy reaches, beside the one that was asked for."""

    figure: str
    at_most: bool
    bound: float
    reached: float
    is_met: bool

    @property
    def requirement(self) -> Requirement:
        return Requirement(self.figure, self.at_most, self.bound)

    @property
    def load(self) -> float:
        return float(self.requirement.load(np.array(self.reached)))

    def shown(self, time_unit: str) -> str:
        """The figure reached, with digits enough that a miss does not look like the bound, nor 99.99% like 100%."""
        misleading = [1.0] if self.figure in _SHARES else []
        if not self.is_met:
            misleading.append(self.bound)
        show = partial(self.requirement.shown, time_unit=time_unit)
        for digits in range(_FEWEST_DIGITS, _MOST_DIGITS):
            text = show(self.reached, digits=digits)
            if all(text != show(other, digits=digits) for other in misleading if other != self.reached):
                break
        return text

    def sentence(self, time_unit: str) -> str:
        verdict = "Reached" if self.is_met else "NOT REACHED"
        return f"Required: {self.requirement.in_words(time_unit)}. {verdict}: {self.shown(time_unit)}."


def attainments(requirements: Iterable[Requirement], result: object) -> tuple[Attainment, ...]:
    """What a `Performance` reaches of each requirement."""
    return tuple(each.reached_by(float(figure_of(result, each.figure))) for each in requirements)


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
