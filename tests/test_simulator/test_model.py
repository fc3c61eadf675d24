"""The SimPy model on its own, as a student would run it."""

import inspect
import math

import pytest

import simulator
from delaytime import Outcome, Policy
from delaytime_model.outcomes import TIE
from simulator import model
from simulator.sampling import Plant

POLICY = Policy(inspections=2, interval=1, opportunity_age=2.5, age_limit=4)


@pytest.mark.parametrize(
    ("time_to_defect", "delay", "gaps", "ending"),
    [
        (0.25, 0.5, [], (Outcome.FAILURE, 0.75, 0)),
        (1.5, 9, [], (Outcome.DEFECT_FOUND, 2, 2)),
        (9, 9, [1, 2], (Outcome.OPPORTUNITY, 3, 2)),
        (9, 9, [1, 5], (Outcome.AGE_LIMIT, 4, 2)),
        (0.5, 0.5, [], (Outcome.FAILURE, 1, 0)),
        (3, 9, [4], (Outcome.OPPORTUNITY, 4, 2)),
        (math.inf, 0, [2.5], (Outcome.OPPORTUNITY, 2.5, 2)),
    ],
)
def test_each_way_of_ending_and_the_order_at_equal_ages(time_to_defect, delay, gaps, ending):
    cycle = model.Cycle(POLICY, Plant(gaps), time_to_defect, delay)
    cycle.run()
    assert (cycle.outcome, cycle.age, cycle.inspections) == ending


def test_it_is_what_the_simpy_engine_runs(system, policy, monkeypatch):
    monkeypatch.setattr(model.Cycle, "inspect", lambda self, age: self.renew(Outcome.FAILURE, age))
    assert simulator.simulate(system, policy, cycles=50, engine="simpy").probabilities["failure"] == 1


def test_it_stays_short_and_its_ties_are_everyones():
    assert len(inspect.getsourcelines(model)[0]) <= 90
    assert model.HAIR == TIE
