"""A small value of every public type, and what a user can read from it.

The tests build these inputs again to compare them with old pickles: add new ones, and change none.
"""

import dataclasses
import enum
import inspect
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

import analytic
import delaytime as dt
import simulator
import validation
from delaytime_model.records import Ending

TIMES = np.array([0.5, 1.0, 2.5])
FUNCTIONS_OF_TIME = ("cdf", "sf", "pdf", "limiting_age_cdf", "limiting_residual_cdf")
ITEMS_KEPT = 3  # of a long sequence or table, which keeps the record small


def inputs():
    case = dt.paper_case(1)
    life = dt.Weibull(shape=3, scale=3)
    neighbour = dt.Neighbour(name="pump", count=2, delay=dt.Fixed(value=0), policy=dt.Policy(age_limit=4))
    line = dt.System(
        defect=life,
        delay=dt.Exponential(rate=1),
        opportunities=dt.Calendar(period=1, dates=[0.25, 0.75]),
        costs=dt.Costs(inspection=0.03, opportunity=0.5, preventive=1, failure=5, defective=0.2),
        inspection=dt.Inspection(false_positive=0.05, false_negative=0.2, skipped=0.1),
        durations=dt.Durations(preventive=0.01, failure=0.02),
        rank_correlation=0.3,
        neighbours=[neighbour],
    )
    alternative = dt.Alternative(name="supplier", system=replace(case.system, defect=life))
    return {
        "weibull": life,
        "exponential": dt.Exponential(mean=2),
        "gamma": dt.Gamma(mean=1, cv=0.5),
        "lognormal": dt.Lognormal(median=1, sigma=0.5),
        "loglogistic": dt.LogLogistic(shape=3, scale=1),
        "inverse_gaussian": dt.InverseGaussian(mean=1, cv=0.5),
        "uniform": dt.Uniform(low=0, high=3),
        "truncated_normal": dt.TruncatedNormal(mu=1, sigma=1),
        "fixed": dt.Fixed(value=1),
        "empirical": dt.Empirical(samples=[1, 2, 2, 3]),
        "mixture": case.system.defect,
        "scipy": dt.Scipy(name="rayleigh", parameters={"scale": 2}),
        "frozen_scipy": replace(case.system, delay=stats.gamma(2, scale=0.5)),
        "poisson": dt.Poisson(rate=2),
        "renewal": dt.Renewal(gaps=life, sources=2),
        "calendar": line.opportunities,
        "costs": line.costs,
        "inspection": line.inspection,
        "durations": line.durations,
        "neighbour": neighbour,
        "system": case.system,
        "line": line,
        "policy": case.policy,
        "aperiodic_policy": dt.Policy(inspection_ages=[1, 1.5], opportunity_age=2),
        "endless_policy": dt.Policy(inspections=math.inf, interval=0.5),
        "alternative": alternative,
        "scenario": dt.Scenario(name="Pump", time_unit="year", system=case.system, alternatives=(alternative,)),
        "situation": dt.Situation(1.0, 1, 0.5, False, False),
        "action": next(iter(dt.Action)),
        "outcome": dt.Outcome.FAILURE,
        "ending": next(iter(Ending)),
        "event": simulator.Event(1.0, 0, 1.0, "failure"),
        "earliest": dt.Earliest([life, dt.Exponential(mean=9)]),
        "shifted": life.shifted(0.5),
        "task": dt.Task(do="inspect", every=1, clock="plant", false_negative=0.15, wait=0.25),
        "task_table": dt.load_scenario("gallery:paper").policy,
        "route": dt.load_scenario("gallery:pump_route"),
        "three_stages": dt.load_scenario("gallery:three_stages"),
        "hidden": dt.load_scenario("gallery:hidden"),
        "asset": dt.Asset("P-101", 1.5),
    }


def errors():
    kinds = (dt.DelayTimeError, dt.NotApplicableError, dt.AccuracyError, dt.IdentificationError, dt.DelayTimeWarning)
    found = {kind.__name__: kind("the message") for kind in kinds}
    for name, overrides in {"InputError": {"costs.failure": -1}, "unknown_key": {"costs.faliure": 1}}.items():
        try:
            dt.load_scenario("paper:1", overrides)
        except dt.InputError as error:
            found[name] = error
    return found


def results():
    given = inputs()
    system, policy, age_policy = given["system"], given["policy"], dt.Policy(age_limit=3)
    logged = simulator.simulate(system, policy, cycles=40, seed=1, engine="simpy", records=True, log=True)
    records = dt.read_records(
        pd.DataFrame({"age": np.linspace(1, 4, 30), "outcome": ["failed", "failed", "running"] * 10})
    )
    fit = analytic.fit(records, "weibull", "none")
    checked = validation.validate(system, policy, cycles=1000, seed=1, claim="0.418")
    return {
        "evaluation": analytic.evaluate(system, policy),
        "evaluations": analytic.evaluate_many(system, [policy, age_policy]),
        "paper_value": analytic.paper.policy1(system, policy),
        "discounted": analytic.discounted(system, policy, 0.05),
        "cycle_length": analytic.cycle_length(system, policy),
        "forecast": analytic.forecast(system, policy, 2, period=1),
        "optimum": analytic.optimize(system, "policy1", fix={"inspections": 2}),
        "constrained_optimum": analytic.optimize(system, "age", step=0.25, min_mtbf=20, discount_rate=0.05),
        "aperiodic_optimum": analytic.optimize(system, "aperiodic", max_inspections=2),
        "comparison": analytic.compare(system, policy),
        "limit": analytic.limit(system, steps=200),
        "records": records,
        "fit": fit,
        "logged_simulation": logged,
        "vector_simulation": simulator.simulate(system, policy, cycles=40, seed=1, engine="vector", records=True),
        "sobol_simulation": simulator.simulate(system, policy, cycles=4096, seed=1, engine="sobol"),
        "line_simulation": simulator.simulate(given["line"], policy, cycles=64, seed=1, records=True),
        "difference": simulator.compare(system, policy, age_policy, cycles=1000, seed=1),
        "simulated_forecast": simulator.forecast(system, policy, 2, replications=100, seed=1),
        "validation": checked,
        "check": checked.checks[0],
        "budget": validation.forecast(system, policy, 2, replications=100, seed=1),
        "bootstrap": validation.bootstrap(fit, system, family="age", samples=20, seed=1),
        "stress": validation.stress(system, age_policy, alternatives=[given["alternative"]], family="age", seed=1),
        "sweep": validation.sweep(dt.paper_case(1), {"costs.failure": [4, 5]}),
        "reproduction": validation.reproduce(seed=1),
        **_results_for_tasks_and_plants(given),
    }


def _results_for_tasks_and_plants(given):
    system, policy, hidden, route = (given[name] for name in ("system", "policy", "hidden", "route"))
    calendar = replace(system, opportunities=dt.Calendar(period=1))
    free = {"policy.age_limit": (2, 5)}
    return {
        "table_evaluation": analytic.evaluate(hidden.system, hidden.policy),
        "table_evaluations": analytic.evaluate_many(hidden.system, [hidden.policy, dt.Policy(age_limit=3)]),
        "compiled_simulation": simulator.simulate(route.system, route.policy, cycles=640, seed=1, records=True),
        "best_of_a_family": validation.optimize(system, "hybrid", require="mtbf>=40"),
        "best_of_free_keys": validation.optimize(system, policy=policy, free=free),
        "best_by_simulation": validation.optimize(calendar, "opportunistic-age", seed=1),
        "front": validation.front(system, "failure_rate", "age", points=2),
        "cost_curve": validation.cost_curves(system, policy)[0],
        "simulated_comparison": validation.compare(calendar, policy, families=["age"], seed=1),
        "fleet_budget": validation.forecast(system, policy, 2, assets={"A": 1, "B": 2}, replications=100, seed=1),
        "engine_validation": validation.validate(route.system, route.policy, cycles=640, seed=1),
    }


def _plain(value):
    """Numbers, and the structure around them. Text is only noted as such, since wording may improve."""
    if isinstance(value, str | enum.Enum):
        return "text"
    if isinstance(value, pd.DataFrame):
        return {str(column): _plain(value[column].tolist()) for column in value}
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return {"length": len(value), **{str(place): _plain(item) for place, item in enumerate(value[:ITEMS_KEPT])}}
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if not field.name.startswith("_")]
        return {name: _plain(getattr(value, name)) for name in names}
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value if value is None or isinstance(value, int | float) else "object"


def _read(value, name):
    member = getattr(value, name)
    if name in FUNCTIONS_OF_TIME:
        return member(TIMES)
    if name in ("to_dict", "to_frame", "quantities", "_repr_html_"):
        return member()
    return "method" if inspect.isroutine(member) else member


def readings(value):
    """What the public attributes and the usual methods of a value give. Those that refuse are left out."""
    found = {"repr": _plain(repr(value))}
    if isinstance(value, enum.Enum | BaseException):
        return found
    for name in dir(value):
        if not name.startswith("_") or name == "_repr_html_":
            try:
                found[name] = _plain(_read(value, name))
            except dt.NotApplicableError:
                continue
    return found
