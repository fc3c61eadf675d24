"""Finite horizons by the formulas, and the rules that simulation shares with them."""

import math

import pytest
from cases import in_unit, lives

import analytic
import simulator
from delaytime import Fixed, InputError, Policy


@pytest.mark.parametrize("forecast", [analytic.forecast, simulator.forecast])
def test_events_at_the_horizon_count(forecast):
    system, policy = lives(Fixed(value=9)), Policy(inspections=2, interval=0.1, age_limit=0.3)
    at, before = (forecast(system, policy, horizon, period=0.1) for horizon in (0.9, 0.8999))
    assert (at.expected_renewals, at.expected_inspections, before.expected_renewals) == pytest.approx((3, 6, 2))
    assert [period.cost for period in at.periods] == pytest.approx([0.03, 0.03, 1] * 3)
    present = sum(cost * math.exp(-0.2 * step) for step, cost in enumerate([0.03, 0.03, 1] * 3, start=1))
    assert forecast(system, policy, 0.9, discount_rate=2).expected_cost == pytest.approx(present, rel=1e-4)


def test_the_long_run(system, policy):
    rate, mean = 0.41762556605, 2.175078563
    costs = [analytic.forecast(system, policy, cycles * mean).expected_cost for cycles in (10, 100, 1000)]
    assert (costs[2] - costs[1]) / (900 * mean) == pytest.approx(rate, rel=1e-7)
    assert abs(costs[2] / (1000 * mean) - rate) < abs(costs[0] / (10 * mean) - rate) / 50
    gaps = [analytic.discounted(system, policy, r).equivalent_annual_cost - rate for r in (1e-2, 1e-4, 1e-6)]
    assert (gaps[0] / gaps[1], gaps[1] / gaps[2]) == pytest.approx((100, 100), rel=0.01)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_unit_of_time_only_rescales(system, policy, factor):
    other = in_unit(system, factor), policy.scaled(factor)
    after = analytic.forecast(*other, 3.28 * factor, discount_rate=0.1 / factor, age=0.61 * factor)
    before = analytic.forecast(system, policy, 3.28, discount_rate=0.1, age=0.61)
    assert after.quantities() == pytest.approx(before.quantities(), rel=1e-7)
    assert analytic.variance_constant(*other) * factor == pytest.approx(analytic.variance_constant(system, policy))


@pytest.mark.parametrize("forecast", [analytic.forecast, simulator.forecast])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": -1}, "horizon is -1; it must be greater than 0"),
        ({"horizon": math.inf}, "must be finite"),
        ({"horizon": 1, "discount_rate": -0.1}, "discount_rate is -0.1; it must not be negative"),
        ({"horizon": 1, "age": -4}, "age is -4; it must not be negative"),
        ({"horizon": 1, "fleet": 0}, "fleet is 0"),
    ],
)
def test_bad_input(system, policy, forecast, options, message):
    with pytest.raises(InputError, match=message):
        forecast(system, policy, **options)
