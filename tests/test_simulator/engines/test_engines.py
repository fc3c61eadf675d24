"""The SimPy model's behaviour, and the vector engine against it."""

import math
from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
from cases import any_systems, make, policies, tenths
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import simulator
from delaytime import Calendar, Exponential, Fixed, Gamma, NotApplicableError, Policy, paper_case
from delaytime_model.description import describe
from simulator.engines import as_passed, simpy_engine, vector_engine
from simulator.sampling import lives
from simulator.sampling.streams import Draws, Streams


def play(policy, *draws, **options):
    plant = replace(paper_case(1).system, opportunities=Calendar(period=1))  # its stops can fall on a task
    return simpy_engine.play(describe(plant, policy), *draws, **options)


def test_event_log_of_a_tiny_scenario():
    policy = Policy(inspections=2, interval=1, opportunity_age=2.5, age_limit=4)
    defects, delays = np.array([1.5, 0.25, 9, 9]), np.array([2, 0.5, 1, 1])
    run = play(policy, defects, delays, [0.5, 5.25], log=True)
    assert [tuple(event) for event in as_passed(run.events)] == [
        (0.5, 0, 0.5, "opportunity_passed"),
        (1, 0, 1, "inspection"),
        (1.5, 0, 1.5, "defect"),
        (2, 0, 2, "inspection"),
        (2, 0, 2, "defect_found"),
        (2.25, 1, 0.25, "defect"),
        (2.75, 1, 0.75, "failure"),
        (3.75, 2, 1, "inspection"),
        (4.75, 2, 2, "inspection"),
        (5.75, 2, 3, "opportunity"),
        (6.75, 3, 1, "inspection"),
        (7.75, 3, 2, "inspection"),
        (9.75, 3, 4, "age_limit"),
    ]


def assert_same_cycles(one, other):
    assert one.outcome.tolist() == other.outcome.tolist()
    assert one.inspections.tolist() == other.inspections.tolist()
    assert one.age == pytest.approx(other.age, rel=1e-11)


@settings(max_examples=400)
@given(policies, tenths, tenths, tenths)
@example(Policy(inspections=3, interval=0.1, opportunity_age=0.1, age_limit=0.3), 0.25, 1, 0.2)
@example(Policy(opportunity_age=0.1, age_limit=0.3), 1, 1, 0.2)
@example(Policy(inspections=3, interval=0.1, opportunity_age=0.1, age_limit=0.3), 0.25, 0.05, 0.2)
def test_engines_break_ties_alike(policy, defect, delay, wait):
    draws, opportunity = (np.array([defect]), np.array([delay])), policy.opportunity_age + wait
    assume(opportunity > 0)  # a stop at the moment of installation is not a new one
    gaps = [opportunity] if opportunity < math.inf else []
    assert_same_cycles(play(policy, *draws, gaps), vector_engine.resolve(policy, *draws, opportunity))


@given(any_systems, policies, st.integers(0, 1000))
def test_fed_the_same_draws_the_engines_agree_cycle_by_cycle(system, policy, seed):
    draws = lives(describe(system, policy).main.mode, Draws(Streams(seed), 40))
    gaps = np.random.default_rng(seed).exponential(0.7, 5000)
    processes = play(policy, *draws, gaps.tolist())
    # The vector engine is given, for each cycle, the plant's first stop from age S on.
    dates, installed = np.append(gaps.cumsum(), math.inf), processes.age.cumsum() - processes.age
    first = dates[np.minimum(dates.searchsorted(installed + policy.opportunity_age + 1e-9), gaps.size)]
    arrays = vector_engine.resolve(policy, *draws, first - installed)
    assert processes.outcome.tolist() == arrays.outcome.tolist()
    assert processes.inspections.tolist() == arrays.inspections.tolist()
    assert processes.age == pytest.approx(arrays.age, abs=1e-9)


def test_ties_survive_a_long_run():
    """After a cycle of length 1e15, a float clock could not tell 0.3 from 0.25."""
    policy = Policy(inspections=3, interval=0.1)
    defects, delays = np.array([1e15, 0.1 + 0.2, 0.25, 0.25]), np.array([0, 1, 0.05, 0.051])
    assert_same_cycles(
        play(policy, defects, delays, ()),
        vector_engine.resolve(policy, defects, delays, math.inf),
    )


def test_a_window_that_opens_very_late_does_not_stall_the_plant():
    run = play(Policy(opportunity_age=1e30), np.ones(5), np.ones(5), cycle([0.1]))
    assert run.age.tolist() == [2] * 5


@pytest.mark.parametrize("engine", ["simpy", "vector"])
def test_a_defect_at_an_inspection_is_found_however_short_its_delay(engine):
    system = make(Fixed(value=1), Gamma(shape=0.05, scale=1))
    run = simulator.simulate(system, Policy(inspections=1, interval=1), cycles=500, seed=1, engine=engine)
    assert run.probabilities["defect_found"] == 1


def test_too_many_events_are_refused_at_once():
    system, policy = make(Exponential(mean=1), Fixed(value=1), rate=1e9), Policy(opportunity_age=1)
    with pytest.raises(NotApplicableError, match="100,000 events per cycle"):
        simulator.simulate(system, policy, engine="simpy")
