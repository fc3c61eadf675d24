"""A policy's long-run figures, as means over the draws from a scenario's ranges."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np
from scipy import special

import analytic
import simulator
from analytic.coverage import BATCHED_FORMULA
from delaytime.studies.methods import FORMULAS, chosen_method, performance
from delaytime_model.description import Model, Rule, describe, has_cost_rate
from delaytime_model.distributions import Discrete, Exponential
from delaytime_model.machine_figures import PartFigures
from delaytime_model.performance import Performance
from delaytime_model.policy import Policy
from delaytime_model.scenarios import GROUPS, Doubt, Draw
from delaytime_model.support.errors import DelayTimeWarning, blaming
from delaytime_model.support.types import Array, Progress
from delaytime_model.support.values import FrozenMap
from delaytime_model.support.workers import workers
from delaytime_model.system import System
from delaytime_model.uncertainty import Saving, Uncertainty
from simulator.engines import plain_engine
from simulator.estimation import sample_size, simulate_roughly
from simulator.sampling import settle_seed

_QUICK_DRAWS, _SLOWER_DRAWS, _SIMULATED_DRAWS = 1024, 256, 128
_FEW_INSPECTIONS, _FEW_THAT_MISS = 30, 8
_ENDS = (0.05, 0.95)
_SAMPLE_LEVEL = 0
_LENGTHENED = 8
"""A run that has grown by this factor has replications as long as those of a rough one."""
_PER_CYCLE = ("cycle_cost", "inspections")


class Figures(NamedTuple):
    """A policy's mean figures, and its cost-rate at each draw."""

    mean: Performance
    cost_rates: Array


def is_quick(model: Model) -> bool:
    """Whether the formulas take about a millisecond: they need no tables of the delay, and follow few inspections."""
    if not (BATCHED_FORMULA.covers(model) and isinstance(model.main.mode.delay, Exponential | Discrete)):
        return False
    system, policy, _ = model.paper_form
    inspections = min(policy.inspections_due, system.mean_life / (policy.interval or math.inf) or math.inf)
    return inspections <= (_FEW_INSPECTIONS if system.inspection.detection == 1 else _FEW_THAT_MISS)


def _draw_count(model: Model, method: str) -> int:
    if method != FORMULAS:
        return _SIMULATED_DRAWS
    return _QUICK_DRAWS if is_quick(model) else _SLOWER_DRAWS


def final_draws(doubt: Doubt, model: Model, method: str) -> tuple[Draw, ...]:
    return doubt.draws(_draw_count(model, method), GROUPS)


def figures_over(
    doubt: Doubt,
    policy: Rule,
    method: str,
    seed: int | None,
    jobs: int = 1,
    progress: Progress | None = None,
    count: int | None = None,
) -> Figures:
    """By default, on as many draws as the method can afford."""
    model, seed = describe(doubt.medians.system, policy), settle_seed(seed)
    method = chosen_method(method, model)
    count = count or _draw_count(model, method)
    if not isinstance(policy, Policy):  # a strategy may not be hashable
        return _figures(doubt, policy, method, seed, count, jobs, progress)
    key = (policy, method, 0 if method == FORMULAS else seed, count)
    if key not in doubt.memory:
        doubt.memory[key] = _figures(doubt, policy, method, seed, count, jobs, progress)
    return cast(Figures, doubt.memory[key])


def _figures(
    doubt: Doubt, policy: Rule, method: str, seed: int, count: int, jobs: int, progress: Progress | None
) -> Figures:
    centre, draws = performance(doubt.medians.system, policy, method, seed, jobs), doubt.draws(count, GROUPS)
    size = len(draws) // GROUPS
    tasks = ((seed + 1 + group, [doubt.medians, *draws[group * size : (group + 1) * size]]) for group in range(GROUPS))
    groups = []
    with workers(jobs) as mapper:
        for group in mapper(
            partial(_of_group, _evaluator(doubt.medians.system, policy, centre.method, seed), policy), tasks
        ):
            groups.append(group)
            if progress:
                progress(len(groups) / GROUPS)
    # A group's runs share their random numbers, so its run at the medians shows the noise that they all have.
    costs = np.array([[each.cost_rate for each in group] for group in groups])
    noise = costs[:, :1] / costs[:, 0].mean() if costs[:, 0].all() else 1
    cost_rates = (costs[:, 1:] / noise).ravel()
    error = float(costs[:, 1:].mean(axis=1).std(ddof=1)) / math.sqrt(GROUPS)
    uncertainty = Uncertainty(
        interval=_interval(cost_rates), at_medians=centre.cost_rate, numerical_error=error, draws=len(draws)
    )
    mean = replace(centre, **_means([each for group in groups for each in group[1:]]), uncertainty=uncertainty)
    return Figures(_with_errors(mean, error, [group[1:] for group in groups]), cost_rates)


def both_over(
    proposed: tuple[Doubt, Rule], current: tuple[Doubt, Rule], method: str, seed: int, jobs: int
) -> tuple[Figures, Figures | None]:
    """Two policies on the same draws. The current one has no figures if it has no cost-rate."""
    models = [describe(doubt.medians.system, policy) for doubt, policy in (proposed, current)]
    if not has_cost_rate(models[1]):
        return figures_over(*proposed, method, seed, jobs), None
    count = min(_draw_count(model, chosen_method(method, model)) for model in models)
    return figures_over(*proposed, method, seed, jobs, count=count), figures_over(
        *current, method, seed, jobs, count=count
    )


def mean_performance(
    system: System,
    doubt: Doubt | None,
    policy: Rule,
    method: str,
    seed: int | None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Performance:
    """A policy's long-run figures: those of the system, or if there are ranges their means."""
    if doubt is None:
        return performance(system, policy, method, seed, jobs, progress)
    return figures_over(doubt, policy, method, seed, jobs, progress).mean


def _evaluator(system: System, policy: Rule, method: str, seed: int) -> Callable[..., Performance]:
    """A function of a system, a policy and a seed, which suits systems like this one."""
    if method == FORMULAS:
        return _by_formulas
    model = describe(system, policy)
    run: dict[str, Any] = {"cycles": sample_size(model, _SAMPLE_LEVEL), "engine": plain_engine(model)}
    if model.machine:
        return partial(simulator.simulate, **run)
    trial = simulator.simulate(system, policy, seed=seed, **run)
    soon_forgets = trial.has_interval and trial.cycles < _LENGTHENED * run["cycles"]
    return partial(simulate_roughly if soon_forgets else simulator.simulate, **run)


def _by_formulas(system: System, policy: Policy, seed: int) -> Performance:
    return analytic.evaluate(system, policy)


def _of_group(
    evaluate: Callable[..., Performance], policy: Rule, task: tuple[int, Sequence[Draw]]
) -> list[Performance]:
    seed, draws = task
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning), blaming("at a value within the ranges"):
        return [evaluate(each.system, each.rule(policy), seed=seed) for each in draws]


def _interval(values: Array) -> tuple[float, float]:
    low, high = np.quantile(values, _ENDS, method="hazen").tolist()
    return low, high


def _means(results: Sequence[Performance]) -> dict[str, Any]:
    """Rates are plain means. A figure per cycle is weighted by the rate of cycles, so that it gives the mean rate."""
    cycle_rates = np.array([1 / each.cycle_length for each in results])

    def mean(name: str, weights: Array | None = None) -> Any:
        values = [getattr(each, name) for each in results]
        if isinstance(values[0], Mapping):
            columns = {key: [each.get(key, 0.0) for each in values] for key in values[0]}
            return FrozenMap({key: float(np.average(column, weights=weights)) for key, column in columns.items()})
        return None if values[0] is None else float(np.average(values, weights=weights))

    failure_rate = mean("failure_rate")
    return {
        **{name: mean(name) for name in ("cost_rate", "availability", "pfd", "share_defective", "cost_split")},
        **{name: mean(name, cycle_rates) for name in (*_PER_CYCLE, "probabilities")},
        "parts": _mean_parts(results),
        "cycle_length": float(1 / cycle_rates.mean()),
        "mean_time_between_failures": 1 / failure_rate if failure_rate else math.inf,
    }


def _mean_parts(results: Sequence[Performance]) -> tuple[PartFigures, ...] | None:
    def mean(rows: Sequence[PartFigures]) -> PartFigures:
        names = ("failure_rate", "found_rate", "planned_rate", "cost_rate")
        means: dict[str, Any] = {name: float(np.mean([getattr(row, name) for row in rows])) for name in names}
        return replace(rows[0], **means)

    return tuple(map(mean, zip(*(each.parts or () for each in results), strict=True))) or None


def _with_errors(mean: Performance, error: float, groups: Sequence[Sequence[Performance]]) -> Performance:
    """The result with its own statement of error made true of the means."""
    if not isinstance(mean, simulator.Simulation):
        return replace(mean, error_estimate=error / (mean.cost_rate or 1))  # type: ignore[call-arg]
    if not mean.has_interval:
        return mean
    figures = [replace(mean, **_means(group)).quantities() for group in groups]
    errors = {name: np.std([each.get(name, 1.0) for each in figures], ddof=1) for name in mean.standard_errors}
    margin = error * float(special.stdtrit(GROUPS - 1, (1 + mean.confidence) / 2))
    runs = [run for group in groups for run in group if isinstance(run, simulator.Simulation)]
    line = tuple(
        replace(part, cost_rate=float(costs.mean()), standard_error=float(costs.std(ddof=1)) / math.sqrt(GROUPS))
        for place, part in enumerate(mean.line)
        for costs in [np.reshape([run.line[place].cost_rate for run in runs], (GROUPS, -1)).mean(axis=1)]
    )
    return replace(
        mean,
        standard_error=error,
        confidence_interval=(mean.cost_rate - margin, mean.cost_rate + margin),
        standard_errors=FrozenMap({name: float(each) / math.sqrt(GROUPS) for name, each in errors.items()}),
        cycles=sum(run.cycles for run in runs),
        replications=GROUPS,
        line=line,
    )


def saving_of(proposed: Figures, current: Figures) -> Saving:
    """The two must rest on the same draws."""
    savings = current.cost_rates - proposed.cost_rates
    mean = current.mean.cost_rate - proposed.mean.cost_rate
    return Saving(mean=mean, interval=_interval(savings), probability=float((savings > 0).mean()))
