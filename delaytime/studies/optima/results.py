"""What an optimisation returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from analytic import Optimum
from delaytime_model.performance import Performance
from delaytime_model.policy import Policy
from delaytime_model.rules import Rule
from delaytime_model.support.results import Record, Result, View, number, span
from delaytime_model.support.values import FrozenMap, to_plain
from delaytime_model.system import System
from delaytime_model.wording import steady_payment

_NOTHING: Mapping[str, Any] = FrozenMap({})


def described(policy: Rule, parameters: Mapping[str, float]) -> str:
    named = ", ".join(f"{name.removeprefix('policy.')}={number(value, 4)}" for name, value in parameters.items())
    return named or (policy.symbols() if isinstance(policy, Policy) else type(policy).__name__)


@dataclass(frozen=True, kw_only=True)
class Rival(Record):
    """A runner-up of a simulated search, held against the winner on fresh random numbers."""

    policy: Rule
    parameters: Mapping[str, float]
    extra_cost: float
    """Its cost-rate minus the winner's."""
    confidence_interval: tuple[float, float]
    is_dearer: bool
    """If not, it cannot be told from the winner."""


@dataclass(frozen=True, kw_only=True, repr=False)
class BestPolicy(Result):
    """The best policy that was found. It has all the fields of `analytic.Optimum`."""

    family: str
    cost_rate: float
    """If it was simulated, then on random numbers that had no part in the search."""
    policy: Rule
    discount_rate: float
    equivalent_annual_cost: float
    """What was minimised, per unit of time. Without discounting it is the cost-rate."""
    evaluation: Performance
    notes: tuple[str, ...]
    method: str
    """ "formulas", "simulation" or "own formula"."""
    standard_error: float | None = None
    confidence_interval: tuple[float, float] | None = None
    parameters: Mapping[str, float] = _NOTHING
    """The best value of each free key, or of each parameter of a policy function."""
    rivals: tuple[Rival, ...] = ()
    seed: int | None = None
    system: System = field(repr=False, compare=False)
    """It differs from the one given only if some of its keys were free."""
    _exact: Optimum | None = field(default=None, repr=False, compare=False)

    @classmethod
    def exact(cls, optimum: Optimum, system: System) -> "BestPolicy":
        names = (
            "family",
            "cost_rate",
            "policy",
            "discount_rate",
            "equivalent_annual_cost",
            "evaluation",
            "notes",
            "method",
        )
        return cls(**{name: getattr(optimum, name) for name in names}, system=system, _exact=optimum)

    @property
    def ranges(self) -> Mapping[str, tuple[float, float]]:
        """The near-optimal ranges of a family that was optimised by the formulas; otherwise empty."""
        return self._exact.ranges if self._exact else _NOTHING

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "ranges": to_plain(self.ranges)}

    def view(self) -> View:
        if self._exact:
            return self._exact.view()
        values = dict(self.parameters)
        if not values and isinstance(self.policy, Policy):
            values = {
                f"inspection {place}": age for place, age in enumerate(self.policy.inspection_ages or (), start=1)
            }
            keys = ("inspections", "interval", "opportunity_age", "age_limit")
            values |= {key.replace("_", " "): value for key in keys if (value := getattr(self.policy, key)) is not None}
        endless = {"inspections": "no end"}
        rows = [(name, number(value, 4).replace("inf", endless.get(name, "never"))) for name, value in values.items()]
        what = "Best values of the free numbers" if self.parameters else f'Best policy of the family "{self.family}"'
        return View(f"{what}, by {self.method}", ("variable", "best"), rows, [*self._findings(), *self.notes])

    def _findings(self) -> list[str]:
        between = number(self.evaluation.mean_time_between_failures, 4)
        found = [f"Cost-rate {number(self.cost_rate)} per unit of time; mean time between failures {between}."]
        if self.evaluation.availability < 1:
            found.append(f"Availability {number(100 * self.evaluation.availability)}%.")
        if self.discount_rate:
            found.append(steady_payment(number(self.equivalent_annual_cost), self.discount_rate))
        if self.confidence_interval:
            found.append(
                f"Scored on fresh random numbers: standard error {number(self.standard_error, 2)}, 95% interval "
                f"{span(self.confidence_interval)}. Seed {self.seed}."
            )
        for rival in self.rivals:
            verdict = "It beats" if rival.is_dearer else "It cannot be told from"
            verdict = "On fresh numbers it loses slightly to" if rival.confidence_interval[1] < 0 else verdict
            other, extra = described(rival.policy, rival.parameters), span(rival.confidence_interval, 2)
            found.append(f"{verdict} {other} (extra cost {extra}).")
        return found
