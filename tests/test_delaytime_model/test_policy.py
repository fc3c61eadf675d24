"""Policies."""

import pytest

from delaytime import Policy


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (Policy(), "Do no preventive work, and replace only on failure."),
        (Policy(age_limit=1), "Replace at age 1 year."),
        (Policy.pure_inspection(interval=0.25), "Inspect every 3 months, and replace if a defect is found."),
        (
            Policy(inspections=3, interval=0.1, opportunity_age=2, age_limit=3),
            "Inspect at ages 0.1, 0.2 and 0.3 years, and replace if a defect is found; "
            "from age 2 years, replace at the first shutdown; replace at age 3 years at the latest.",
        ),
    ],
)
def test_policies_in_words(policy, words):
    assert policy.in_words("year") == words
