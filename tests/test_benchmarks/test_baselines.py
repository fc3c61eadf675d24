"""The baselines that speed is measured against."""

import pytest
from cases import close

import analytic
from benchmarks import baselines


def test_the_benchmark_baselines_solve_the_same_problem(system, policy):
    exact = analytic.evaluate(system, policy).cost_rate
    assert baselines.nested_quadrature() == close(exact)
    assert baselines.plain_simpy(40_000) == pytest.approx(exact, abs=4.5 * 0.54 / 200)  # 0.54 a cycle
