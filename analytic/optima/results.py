"""What an optimisation returns, whether it used the formulas or simulation."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from analytic.optima.scoring import FormulaScorer
from delaytime_model.description import Rule, gauges
from delaytime_model.optimization import (
    MARGIN,
    MOST_CURVES,
    Attainment,
    CostCurve,
    Family,
    FreeNumbers,
    Question,
    Requirement,
    near_optimal_ranges,
    requirements_of,
    trace_curves,
)
from delaytime_model.performance import Performance
from delaytime_model.policy import NEVER, Policy
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import IF_GIVEN, Record, Result, View, number, span
from delaytime_model.support.values import FrozenMap, to_plain
from delaytime_model.system import System
from delaytime_model.uncertainty import Uncertainty
from delaytime_model.wording import steady_payment

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTHING: Mapping[str, Any] = FrozenMap({})
_DIGITS_AT_A_BOUND = 5
"""With fewer, a policy that just meets a requirement would be rounded to one that clearly misses it."""
_NAMES = {
    "inspections": "inspections K",
    "interval": "interval Δ",
    "opportunity_age": "opportunity age S",
    "age_limit": "age limit T",
}


def described(policy: Rule, parameters: Mapping[str, float]) -> str:
    named = ", ".join(f"{name.removeprefix('policy.')}={number(value, 4)}" for name, value in parameters.items())
    return named or (policy.symbols() if isinstance(policy, Policy) else type(policy).__name__)


class Caution(NamedTuple):
    """A way in which a best policy is degenerate."""

    finding: str
    """What is odd and why, for any reader."""
    advice: str
    """Which input is probably missing, for the one who wrote the scenario."""
    is_fatal: bool = False
    """Whether the policy is of no use at all."""

    def __str__(self) -> str:
        return f"{self.finding} {self.advice}"


def instruction(policy: Policy, cautions: Sequence[Caution], time_unit: str, digits: int) -> str:
    """A policy in words, unless a caution makes it of no use."""
    for caution in cautions:
        if caution.is_fatal:
            return f"There is no sensible plan. {caution.finding}"
    return policy.in_words(time_unit, digits)


@dataclass(frozen=True, kw_only=True)
class Rival(Record):
    """A runner-up of a simulated search, held against the winner on fresh random numbers."""

    policy: Rule
    parameters: Mapping[str, float]
    extra_cost: float
    """The extra cost-rate of this rival over the best policy."""
    confidence_interval: tuple[float, float]
    is_dearer: bool
    """If not, it cannot be told from the winner."""

    def sentence(self) -> str:
        verdict = "It beats" if self.is_dearer else "It cannot be told from"
        if self.confidence_interval[1] < 0:
            verdict = "On fresh numbers it loses slightly to"
        return f"{verdict} {described(self.policy, self.parameters)} (extra cost {span(self.confidence_interval, 2)})."


@dataclass(frozen=True, kw_only=True, repr=False)
class Optimum(Result):
    """The best policy that was found; among equals, the simplest."""

    family: str
    cost_rate: float
    """If it was simulated, then on random numbers that had no part in the search."""
    policy: Rule
    discount_rate: float
    equivalent_annual_cost: float
    """What was minimised, per unit of time: the cost-rate, its discounted form, or the whole line's."""
    evaluation: Performance
    notes: tuple[str, ...]
    """Limits that bind, and what was left out."""
    method: str = "formulas"
    """How it was found: "formulas", "simulation" or "own formula"."""
    standard_error: float | None = None
    confidence_interval: tuple[float, float] | None = None
    parameters: Mapping[str, float] = _NOTHING
    """The best value of each free key, or of each parameter of a policy function."""
    rivals: tuple[Rival, ...] = ()
    seed: int | None = None
    line_cost_rate: float | None = None
    """With neighbours, the cost-rate of the whole line. The other figures are the main component's."""
    requirements: tuple[Attainment, ...] = ()
    """For each requirement, the figure that is reached."""
    uncertainty: Uncertainty | None = field(default=None, metadata=IF_GIVEN)
    """If some numbers are ranges: the cost-rate's spread, the saving's, and what it is worth to know them."""
    cautions: tuple[Caution, ...] = field(default=(), repr=False)
    """The ways in which the policy is degenerate. The notes have them too."""
    system: System = field(default=None, repr=False, compare=False)  # type: ignore[assignment]
    """It differs from the one given only if some of its keys were free."""
    _asked: tuple[System, float | None, Family] | None = field(default=None, repr=False, compare=False)
    """For a family that was optimised by the formulas: the system, `min_mtbf` and the family."""
    _requirements: Sequence[Requirement] = field(default=(), repr=False, compare=False)
    _curves: Callable[[], Sequence[CostCurve]] | None = field(default=None, repr=False, compare=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """In the pickles of 0.2.0, one result could wrap another."""
        wrapped = state.pop("_exact", None)
        vars(self).update({**vars(wrapped), **state} if wrapped else state)

    @classmethod
    def exact(cls, optimum: "Optimum", system: System) -> "Optimum":
        """The same result, for a system. Release 0.2.0 had two classes, and this turned one into the other."""
        return replace(optimum, system=system)

    @cached_property
    def ranges(self) -> Mapping[str, tuple[float, float]]:
        """For each free variable, the values that stay within 1% of the best cost while the others are held.

        It is empty unless a family was optimised by the formulas.
        """
        if self._asked is None or not isinstance(self.policy, Policy):
            return _NOTHING
        system, min_mtbf, family = self._asked
        scorer = FormulaScorer(requirements_of(self._requirements, min_mtbf), self.discount_rate)
        return FrozenMap(near_optimal_ranges(system, family, self.policy, scorer))

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "ranges": to_plain(self.ranges)}

    def headline(self, time_unit: str = "", digits: int = 3) -> str:
        """The policy as an instruction; or, if nobody should follow it, the reason."""
        if self.requirements:
            digits = max(digits, _DIGITS_AT_A_BOUND)
        if isinstance(self.policy, Policy):
            return instruction(self.policy, self.cautions, time_unit, digits)
        return described(self.policy, self.parameters)

    def plot(self) -> "Figure":
        """The cost-rate as each number of the policy moves, with the others held."""
        from delaytime_model.plots import cost_curves

        curves = self._curves() if self._curves else self._formula_curves()
        if not curves:
            raise InputError("the best policy has no interval or age to vary, so there is no cost curve to draw.")
        policy = self.policy if isinstance(self.policy, Policy) else None
        return cost_curves(curves, time_unit=self.time_unit, currency=self.currency, policy=policy)

    def _formula_curves(self) -> list[CostCurve]:
        assert isinstance(self.policy, Policy)
        system = self._asked[0] if self._asked else self.system
        numbers = FreeNumbers.of_policy(system, self.policy)
        required = [each.requirement for each in self.requirements]
        question = Question(system, numbers=numbers, require=required)
        return trace_curves(question, numbers.own_values, FormulaScorer(required), self.method, MOST_CURVES)

    def view(self) -> View:
        header, rows = ["variable", "best"], []
        units = {each.key: each.wear.unit for each in gauges(self.system)} if self.system else {}
        for name, (label, value) in self._variables().items():
            ends = " to ".join(dict.fromkeys(_shown(name, end) for end in self.ranges.get(name, ())))
            shown = f"{_shown(name, value)} {units.get(name, '')}".strip()
            rows.append((label, shown, ends) if self._asked else (label, shown))
        title = "Best values of the free numbers" if self.parameters else f'Best policy of the family "{self.family}"'
        if self._asked:
            header.append(f"within {MARGIN:.0%} of the best cost")
        else:
            title += f", by {self.method}"
        return View(title, header, rows, [*self._findings(), *self.notes])

    def _variables(self) -> dict[str, tuple[str, float]]:
        """The label and the value of each, by its name."""
        policy = self.policy
        if self.parameters or not isinstance(policy, Policy):
            return {name: (name, value) for name, value in self.parameters.items()}
        ages = enumerate(policy.inspection_ages or ())
        found = {f"inspection_ages[{index}]": (f"inspection {index + 1}", age) for index, age in ages}
        return found | {name: (_NAMES[name], value) for name in _NAMES if (value := getattr(policy, name)) is not None}

    def _findings(self) -> Iterator[str]:
        if self.discount_rate:
            yield steady_payment(number(self.equivalent_annual_cost), self.discount_rate)
        between = number(self.evaluation.mean_time_between_failures)
        yield f"Cost-rate {number(self.cost_rate)}; mean time between failures {between}."
        if self.line_cost_rate is not None:
            yield f"Those are for the main component. The cost-rate of the whole line is {number(self.line_cost_rate)}."
        if self.evaluation.availability < 1:
            yield f"Availability {number(100 * self.evaluation.availability)}%."
        yield from (each.sentence(self.time_unit) for each in self.requirements)
        yield from self.evaluation.safety_notes()
        if self.uncertainty:
            yield from self.uncertainty.sentences(self.time_unit)
        if self.confidence_interval:
            yield (
                f"Scored on fresh random numbers: standard error {number(self.standard_error, 2)}, 95% interval "
                f"{span(self.confidence_interval)}. Seed {self.seed}."
            )
        yield from (rival.sentence() for rival in self.rivals)


def _shown(name: str, value: float) -> str:
    if value < NEVER:
        return number(value, 4)
    return "no end" if name == "inspections" else "never"
