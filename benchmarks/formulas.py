"""The formulas on case 1."""

from collections.abc import Iterator
from dataclasses import replace

import analytic
from benchmarks import baselines
from benchmarks.measure import Figure, race, ratio
from delaytime import Gamma, paper_case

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
    yield ratio("nested quadrature / evaluate", nested, ours / calls, least=30)
    yield ratio("the same, evaluating a gamma delay instead", nested, tabulated / calls)
