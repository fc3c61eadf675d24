"""The arguments that all the studies share, read in one way: the scenario, the policy, and numbers with units."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from delaytime_model.description import Rule
from delaytime_model.optimization import Bounds, Choices, Question, requirements_of, variable_named
from delaytime_model.policy import Policy
from delaytime_model.scenarios import Document, Scenario, load_scenario, tables_as_written
from delaytime_model.strategy import Strategy
from delaytime_model.support import checks, quantities
from delaytime_model.support.errors import DelayTimeWarning, InputError
from delaytime_model.support.quantities import Kind
from delaytime_model.support.results import Result
from delaytime_model.system import System
from delaytime_model.uncertainty import AT_THE_MEDIANS

ScenarioLike = Scenario | System | str | os.PathLike[str]
"""What a study can be asked about. A text is the name of a scenario file, `paper:1` or `gallery:NAME`."""
Quantity = float | str
"""A number in the scenario's unit of time, or a text with a unit of its own, such as "5 years"."""
AnyResult = TypeVar("AnyResult", bound=Result)


@dataclass(frozen=True)
class Subject:
    """A scenario, and the policy that is in question."""

    scenario: Scenario
    policy: Rule

    @classmethod
    def of(cls, given: ScenarioLike, policy: Rule | None) -> "Subject":
        if isinstance(given, str | os.PathLike):
            given = load_scenario(given)
        checks.instance("scenario", given, Scenario, System)
        scenario = Scenario(system=given) if isinstance(given, System) else given
        if policy is not None and not isinstance(policy, Policy | Strategy):
            raise checks.refuse("policy", policy, "it must be a Policy or a Strategy; give every option by its name")
        return cls(scenario, scenario.policy if policy is None else policy)

    @property
    def system(self) -> System:
        return self.scenario.system

    def at_medians(self) -> "Subject":
        """For a study that has no use for draws from the ranges. It warns if there are any."""
        if self.scenario.doubt:
            warnings.warn(AT_THE_MEDIANS, DelayTimeWarning, stacklevel=3)
        return replace(self, scenario=self.scenario.at_medians())

    def as_scenario(self, what: str) -> Scenario:
        """The scenario with the policy in question in it. `what` needs that, and so cannot take a strategy."""
        if not isinstance(self.policy, Policy):
            raise InputError(f"{what} needs a Policy, and not a Strategy. State the strategy as a table of tasks.")
        return self.scenario if self.policy == self.scenario.policy else replace(self.scenario, policy=self.policy)

    def tables(self) -> Document:
        """The scenario in the user's own keys and units, so that any key of the file can be varied."""
        tables = tables_as_written(self.scenario)
        if self.policy == self.scenario.policy:
            return tables
        return tables | {"policy": self.as_scenario("varying keys").to_dict().get("policy", {})}

    def time(self, key: str, given: Quantity | None) -> Any:
        return self._number(key, given, Kind.TIME)

    def rate(self, key: str, given: Quantity) -> Any:
        return self._number(key, given, Kind.RATE)

    def _number(self, key: str, given: object, kind: Kind) -> object:
        return quantities.number(key, given, kind, self.scenario.time_unit) if isinstance(given, str) else given

    def question(
        self,
        family: Choices = None,
        free: Bounds | None = None,
        bounds: Bounds | None = None,
        *,
        require: Sequence[object] | str = (),
        fix: Mapping[str, Quantity] | None = None,
        step: Quantity | None = None,
        min_mtbf: Quantity | None = None,
        discount_rate: Quantity = 0.0,
        **others: Any,
    ) -> Question:
        """The question that the options of `optimize` stand for."""
        checks.instance("fix", fix or {}, Mapping)
        fixed = {}
        for key, value in (fix or {}).items():
            kind = Kind.PLAIN if variable_named(key) == "inspections" else Kind.TIME
            fixed[key] = self._number(f"fix.{key}", value, kind)
        return Question.of(
            self.system,
            self.policy,
            family,
            free,
            bounds,
            replace(self, scenario=self.scenario.at_medians()).tables,
            doubt=self.scenario.doubt,
            require=requirements_of(require, time_unit=self.scenario.time_unit),
            fix=fixed,
            step=self.time("step", step),
            min_mtbf=self.time("min_mtbf", min_mtbf),
            discount_rate=self.rate("discount_rate", discount_rate),
            **others,
        )

    def labelled(self, result: AnyResult) -> AnyResult:
        """The result, told in which units to show itself."""
        checks.assign(result, time_unit=self.scenario.time_unit, currency=self.scenario.currency)
        return result
