"""The settings that go beyond the paper's model."""

import math

import pytest

from delaytime import InputError, load_scenario


def test_neutral_settings_are_the_papers_model(system):
    neutral = {"inspection.false_positive": 0, "inspection.false_negative": 0, "inspection.skipped": 0}
    neutral |= {"costs.defective": 0, "durations.failure": 0, "rank_correlation": 0, "neighbours": []}
    assert load_scenario("paper:1", neutral).system == system


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inspection.false_positive": 1.2}, "inspection.false_positive is 1.2; it must lie between 0 and 1"),
        ({"inspection.skipped": -0.1}, "inspection.skipped is -0.1"),
        ({"durations.failure": math.nan}, "durations.failure is nan"),
        ({"rank_correlation": 2}, "between -1 and 1"),
        ({"delay": {"distribution": "loglogistic", "mean": 1, "cv": 1e5}}, "delay.cv is 100000; a log-logistic can"),
        ({"opportunities.period": 1}, "exactly one of rate, gaps, period"),
        ({"opportunities": {"peroid": 1}}, 'Did you mean "period"'),
        ({"opportunities": {"period": 1, "dates": [2]}}, "within the period"),
        ({"opportunities": {"gaps": {"distribution": "fixed", "value": 0}}}, "opportunities.gaps is"),
        ({"neighbours": [{"count": 0}]}, "neighbours[0].count is 0"),
        ({"neighbours": [{"policy": {"interval": 1}}]}, "neighbours[0].policy.inspections is missing"),
        ({"alternatives": [{"name": "x", "costs": {"faliure": 1}}]}, "alternatives[0].costs.faliure is not a known"),
        ({"alternatives": [{"name": "x"}, {"name": "x"}]}, "a name of its own"),
    ],
)
def test_bad_settings(changes, message):
    with pytest.raises(InputError) as caught:
        load_scenario("paper:1", changes)
    assert message in str(caught.value)
