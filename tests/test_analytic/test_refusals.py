"""The formulas refuse what only simulation covers."""

from dataclasses import replace

import pytest

import analytic
from delaytime import Calendar, Costs, Fixed, Neighbour, NotApplicableError, Renewal


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"opportunities": Calendar(period=1)}, "opportunities.period"),
        ({"opportunities": Renewal(gaps=Fixed(value=1))}, "opportunities.gaps"),
        ({"rank_correlation": 0.1}, "rank_correlation"),
        ({"neighbours": [Neighbour(costs=Costs(inspection=1, opportunity=1, preventive=1, failure=2))]}, "neighbours"),
    ],
)
def test_no_formula_ignores_a_setting(system, policy, change, name):
    changed = replace(system, **change)
    calls = [lambda s, p, f=f: f(s) for f in (analytic.optimize, analytic.limit)]
    for call in (analytic.evaluate, analytic.compare, analytic.paper.policy1, *calls):
        with pytest.raises(NotApplicableError, match=name):
            call(changed, policy)
