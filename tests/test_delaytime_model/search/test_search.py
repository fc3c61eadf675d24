"""The search on problems whose answers are known, with no policy in sight."""

import math

import numpy as np
import pytest

from delaytime_model.search import Problem, Space, minimize, minimize_noisy, spread


def problem(variables, cost, load=lambda *_: 0, space=Space):
    return Problem(space(variables), lambda points: np.array([[cost(*each), load(*each)] for each in points]).T)


def test_it_finds_the_deepest_of_many_minima():
    def rastrigin(x, y):
        return 21 + sum((each - 0.7) ** 2 - 10 * math.cos(2 * math.pi * (each - 0.7)) for each in (x, y))

    assert minimize(problem([spread("x", -3, 3), spread("y", -3, 3)], rastrigin)) == pytest.approx((0.7, 0.7), abs=1e-4)


def test_it_follows_a_valley_between_a_count_and_a_size():
    variables = [spread("count", 1, 200, is_whole=True), spread("size", 0.001, 10)]
    found = minimize(problem(variables, lambda k, x: 1 + 50 * math.log(k * x / 3) ** 2 + 0.01 * math.log(k / 37) ** 2))
    assert found == pytest.approx((37, 3 / 37), rel=1e-4)


def test_a_constraint_binds_where_lagrange_says():
    asked = problem([spread("x", 0.1, 100), spread("y", 0.1, 100)], lambda x, y: x + 4 * y, lambda x, y: 9 / (x * y))
    assert minimize(asked) == pytest.approx((6, 1.5), rel=1e-3)
    assert asked.multiplier == pytest.approx(0.5, rel=0.01)  # the least cost is 4√9, which goes as a square root


class WithMark(Space):
    def marks(self, point, place):
        return [math.pi]


def test_a_dip_of_no_width_is_found_only_where_it_is_marked():
    def cost(x):
        return 0.5 if x == math.pi else 1 + (x - 7) ** 2

    assert minimize(problem([spread("x", 1, 10)], cost, space=WithMark)) == (math.pi,)
    assert minimize(problem([spread("x", 1, 10)], cost)) == (7,)


@pytest.mark.parametrize("present", [[], [(0.2, 9.0)]])
def test_noisy_scores_on_growing_samples(present):
    def problem_at(level, _):
        def cost(x, y):
            noise = np.random.default_rng([level, *(abs(hash(each)) for each in (x, y))]).normal(0, 0.004 / 2**level)
            return 1 + math.log(x / 2) ** 2 + math.log(y / 0.5) ** 2 + noise

        return problem([spread("x", 0.1, 10), spread("y", 0.1, 10)], cost)

    winner, *_ = minimize_noisy(problem_at, present=present)
    assert winner == pytest.approx((2, 0.5), rel=0.06)  # within 0.4% of the least cost
