"""A plan that is rounded for a planner leaves no old asset unwatched to save next to nothing."""

import math
from dataclasses import replace

import pytest

import delaytime as dt
from delaytime.studies.optima import rounded_for_planners
from delaytime_model.optimization import Question


@pytest.mark.parametrize("limits", [{}, {"max_inspections": 12}, {"fix": {"inspections": 12}}])
def test_inspections_go_on_if_that_is_allowed_and_costs_no_more(system, limits):
    policy = dt.Policy(inspections=12, interval=0.5, opportunity_age=2)
    best = replace(dt.optimize(system, family="age"), policy=policy)
    rounded = rounded_for_planners(Question(system, **limits), best, "year", "auto", 1)
    assert (rounded.inspections == math.inf) == (not limits)


def test_inspections_stop_if_later_ones_are_wasted(system):
    dear = replace(system, costs=replace(system.costs, inspection=0.1))
    best = replace(dt.optimize(dear, family="age"), policy=dt.Policy(inspections=1, interval=1, opportunity_age=1.5))
    assert rounded_for_planners(Question(dear), best, "year", "auto", 1).inspections == 1
