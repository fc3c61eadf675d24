"""The formulas on case 1."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import analytic
from benchmarks import baselines
from benchmarks.measure import Figure, race, ratio
from delaytime import Gamma, Policy, paper_case

CASE = paper_case(1)


def evaluate() -> Iterator[Figure]:
    calls = 50
    policies = [CASE.policy.scaled(1 + step * 1e-4) for step in range(calls)]
    gamma = replace(CASE.system, delay=Gamma(shape=2, scale=0.5))
    nested, ours, tabulated = race(
        baselines.nested_quadrature,
        lambda: [analytic.evaluate(CASE.system, policy) for policy in policies],
        lambda: [analytic.evaluate(gamma, policy) for policy in policies],
        rounds=21,
    )
    yield ratio("nested quadrature / evaluate", nested, ours / calls, least=50)
    yield ratio("the same, evaluating a gamma delay instead", nested, tabulated / calls)


def batched() -> Iterator[Figure]:
    rng = np.random.default_rng(1)
    policies = [
        Policy(inspections=2, interval=interval, opportunity_age=start, age_limit=limit)
        for interval, start, limit in rng.uniform([0.4, 1.6, 2.8], [0.8, 2.2, 3.8], (10_000, 3)).tolist()
    ]
    nested, ours = race(baselines.nested_quadrature, lambda: analytic.evaluate_many(CASE.system, policies), rounds=21)
    yield ratio("nested quadrature / each of 10,000 batched", nested, ours / len(policies), least=1000)


def inspections() -> Iterator[Figure]:
    def evaluate(count: int) -> Callable[[], object]:
        return lambda: analytic.evaluate(CASE.system, replace(CASE.policy, inspections=count, interval=3.2 / count))

    yield ratio("evaluate, K = 10,000 / 1,000", *race(evaluate(10_000), evaluate(1000)), most=11)


def horizon() -> Iterator[Figure]:
    mean = analytic.evaluate(CASE.system, CASE.policy).cycle_length
    runs = (partial(analytic.forecast, CASE.system, CASE.policy, cycles * mean) for cycles in (1000, 100))
    yield ratio("forecast, 1,000 mean cycles / 100", *race(*runs), most=15)
