"""Try a policy under one alternative: find the best policy there, and judge the two side by side."""

import warnings
from dataclasses import dataclass

from delaytime.studies.optima import Problem, nearest_optimum, scorer_for, search_design
from delaytime.studies.stress_tests.alternative_models import AlternativeModel, Verdict
from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.rules import Rule
from delaytime_model.search import Parameters, Point, Space, space_for
from delaytime_model.support.errors import AccuracyError, DelayTimeError, DelayTimeWarning, InputError
from delaytime_model.system import System


def family_space(system: System, problem: Problem) -> Space:
    return space_for(system, problem.family, None, None, None)[0]


def own_points(policy: Rule) -> list[Point]:
    """The policy as a start for a search within a family, if it can be one."""
    return [Point.of(policy)] if isinstance(policy, Policy) and not policy.tasks else []


@dataclass(frozen=True)
class Trial:
    """What all alternatives share. Each search starts from the best policy as assumed."""

    problem: Problem
    policy: Rule
    seed: int
    best_as_assumed: Rule
    start: Parameters
    """For a design."""
    seeds: list[Point]
    """For a family."""

    @classmethod
    def of(cls, problem: Problem, policy: Rule, seed: int) -> "Trial":
        system, design = problem.system, problem.design
        if design:
            start = search_design(design, system, scorer_for(problem, seed))[0]
            return cls(problem, policy, seed, design.build(system, start)[1], start, [])
        nearest = nearest_optimum(system, family_space(system, problem))
        return cls(problem, policy, seed, nearest[0].policy(), {}, [*own_points(policy), *nearest])

    def under(self, task: tuple[System, bool]) -> tuple[AlternativeModel, Verdict] | DelayTimeError:
        """The task is an alternative's system, and whether it may lie far from the assumed one.

        An error is returned and not raised, so that the other alternatives can go on.
        """
        system, may_be_far = task
        try:
            with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
                model = self._optimised(system, may_be_far)
                return model, model.judge(self.policy)
        except (AccuracyError, InputError) as error:
            return error

    def _optimised(self, system: System, may_be_far: bool) -> AlternativeModel:
        rules.require_finite_cycle(system, self.policy)
        model = AlternativeModel(system, [self.best_as_assumed, self.policy], self.seed)
        if self.problem.design:
            model.optimise_design(self.problem.design, self.start)
            return model
        space = family_space(system, self.problem)
        more_seeds = nearest_optimum(system, space) if may_be_far and not model.is_exact else []
        model.optimise(space, [*self.seeds, *more_seeds])
        return model
