"""The studies under the signatures that `validation` gave them in releases up to 0.2.0. Each calls the front door."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from analytic.optima import Comparison, Optimum
from delaytime.studies import forecasting, optima, stress_tests, sweeps
from delaytime.studies.arguments import Subject
from delaytime_model.description import Rule
from delaytime_model.forecasts import Forecast
from delaytime_model.optimization import Bounds, Choices, CostCurve, Parameters
from delaytime_model.policy import Policy
from delaytime_model.records import Asset
from delaytime_model.scenarios import Alternative, Scenario
from delaytime_model.support.types import Progress
from delaytime_model.system import System
from simulator.sampling import settle_seed

Formula = Callable[..., Any]


class _Unsaid(str):
    """An argument's default, which can be told from the same word given on purpose."""


_USUAL_FAMILY = _Unsaid("general")


def _without(arguments: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name not in names}


def optimize(
    system: System,
    family: Choices = None,
    *,
    policy: Policy | None = None,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    formula: Formula | None = None,
    require: Sequence[object] | str = (),
    fix: Mapping[str, float] | None = None,
    max_inspections: int | None = None,
    step: float | None = None,
    min_mtbf: float | None = None,
    discount_rate: float = 0.0,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Optimum:
    """`delaytime.optimize`, with the family in second place."""
    best: Optimum = optima.optimize(system, **_without(locals(), "system"))
    return best


def front(
    system: System,
    figure: str = "failure_rate",
    family: Choices = None,
    *,
    policy: Policy | None = None,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    formula: Formula | None = None,
    require: Sequence[object] | str = (),
    fix: Mapping[str, float] | None = None,
    max_inspections: int | None = None,
    step: float | None = None,
    min_mtbf: float | None = None,
    discount_rate: float = 0.0,
    points: int = 7,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> optima.Front:
    """`delaytime.optimize` with `front=figure`, for so many `points`."""
    options = _without(locals(), "system", "policy", "figure", "points", "seed", "jobs", "progress")
    solver = partial(optima.solve, method="auto", seed=settle_seed(seed), jobs=jobs)
    return optima.trace_front(Subject.of(system, policy).question(**options), figure, solver, progress, points)


def cost_curves(
    system: System,
    policy: Policy | None = None,
    family: Choices = None,
    *,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    formula: Formula | None = None,
    at: Parameters | None = None,
    most: int = 12,
    seed: int = 0,
) -> list[CostCurve]:
    """A curve for each free key, each parameter of a policy function, or by default each number of the policy.

    The options are those of `delaytime.optimize`. The other numbers are held `at` these values, or at their own.
    """
    subject = Subject.of(system, policy)
    numbers = subject.question(family, free, bounds, formula=formula).numbers if free or family else None
    return optima.curves_through(system, subject.policy, numbers, at, most=most, seed=seed, formula=formula)


def compare(
    system: System,
    policy: Policy | None = None,
    *,
    families: Sequence[str] | None = None,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Comparison:
    """`delaytime.compare`."""
    return optima.compare(system, **_without(locals(), "system"))


def stress(
    system: System,
    policy: Rule,
    *,
    alternatives: Sequence[Alternative] | Mapping[str, System] = (),
    built_in: bool = True,
    family: Choices = _USUAL_FAMILY,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> stress_tests.Stress:
    """`delaytime.stress`, with `built_in` for the opposite of `only_listed`."""
    family = None if family is _USUAL_FAMILY else family
    return stress_tests.stress(system, only_listed=not built_in, **_without(locals(), "system", "built_in"))


def forecast(
    system: System,
    policy: Policy,
    horizon: float,
    *,
    discount_rate: float = 0.0,
    age: float = 0.0,
    fleet: int = 1,
    period: float | None = None,
    assets: Sequence[Asset] | Mapping[str, float] = (),
    service_level: float | None = None,
    replications: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """`delaytime.forecast`, with the horizon in third place."""
    return forecasting.forecast(system, **_without(locals(), "system"))


def sweep(
    scenario: Scenario | Mapping[str, Any] | str | os.PathLike[str],
    vary: Mapping[str, Iterable[Any]],
    *,
    out: str | os.PathLike[str] | None = None,
    mode: str = "evaluate",
    family: Choices = None,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    formula: Formula | None = None,
    require: Sequence[object] | str = (),
    one_at_a_time: bool = False,
    engine: str = "auto",
    cycles: int | None = None,
    precision: float | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> sweeps.Sweep:
    """`delaytime.sweep`, with `vary` in second place. The keys of a `Scenario` are those of its `to_dict()`."""
    scenario = scenario.to_dict() if isinstance(scenario, Scenario) else scenario
    return sweeps.sweep(**locals())
