"""Score candidates alike, whether by our formulas, the user's own, or simulation on common random numbers."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from analytic.optima import formula_scorer
from delaytime.studies.optima.problems import Candidate
from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.search import Design, Parameters, Requirement, load_of
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, NotApplicableError
from delaytime_model.support.types import Array
from delaytime_model.support.workers import Mapper
from delaytime_model.system import System
from simulator.estimation import sample_size, sampled_figures

FORMULAS, OWN_FORMULA, SIMULATION = "formulas", "own formula", "simulation"
_NO_SCORE = (math.inf, math.inf)


@dataclass(frozen=True)
class Scorer:
    """Gives two rows: the cost-rates, and the loads on the requirements. What has no cost-rate scores infinity."""

    method: str
    typical: Candidate
    """It sets the size of a sample."""
    requirements: Sequence[Requirement] = ()
    discount_rate: float = 0.0
    formula: Callable[..., Any] | None = None
    seed: int = 0
    size: int = 0
    mapper: Mapper = map

    @classmethod
    def of(cls, examples: Sequence[Candidate], **settings: Any) -> "Scorer":
        """By simulation if any of these candidates needs it."""
        lacking = [name for each in examples for name in rules.without_formulas(each.system, each.policy)]
        method = OWN_FORMULA if settings.get("formula") else SIMULATION if lacking else FORMULAS
        if settings.get("discount_rate") and method != FORMULAS:
            reason = f", which do not cover {lacking[0]}" if lacking else ""
            raise NotApplicableError(
                f"optimising with a discount_rate needs the built-in formulas{reason}. "
                "Optimise without it, and then discount the winner's costs with forecast."
            )
        return cls(method, examples[0], **settings).at_level(0)

    def at_level(self, level: int) -> "Scorer":
        """Each level simulates four times as many cycles as the one before."""
        if self.method != SIMULATION:
            return self
        return replace(self, size=sample_size(self.typical.system, self.typical.policy, level))

    def __call__(self, candidates: Sequence[Candidate | None]) -> Array:
        scores = np.full((2, len(candidates)), math.inf)
        valid = {place: each for place, each in enumerate(candidates) if each and rules.has_cost_rate(*each[:2])}
        if self.method == FORMULAS:
            for system, group in groupby(valid, key=lambda place: valid[place].system):
                places = list(group)
                scorer = formula_scorer(system, self.discount_rate, bool(self.requirements), self.requirements)
                scores[:, places] = scorer(
                    [policy for place in places if isinstance(policy := valid[place].policy, Policy)]
                )
                scores[1, places] = scores[1, places] if self.requirements else 0
        elif valid:
            one = partial(_score_one, replace(self, mapper=map))
            mapper = self.mapper if self.method == SIMULATION else map
            scores[:, list(valid)] = np.transpose(list(mapper(one, valid.values())))
        return scores

    def of_policies(self, policies: Sequence[Policy]) -> Array:
        return self([Candidate(self.typical.system, policy) for policy in policies])

    def of_parameters(self, design: Design, system: System, points: Sequence[Parameters]) -> Array:
        return self([candidate(design, system, point) for point in points])


def candidate(design: Design, system: System, parameters: Parameters) -> Candidate | None:
    """None if these values do not go together."""
    try:
        return Candidate(*design.build(system, parameters), parameters)
    except InputError:
        return None


def _score_one(scorer: Scorer, candidate: Candidate) -> tuple[float, float]:
    figures: Mapping[str, float]
    if scorer.formula:
        figures = _own_figures(scorer.formula(candidate.system, candidate.policy), scorer.requirements)
    else:
        try:
            figures = sampled_figures(candidate.system, candidate.policy, scorer.seed, scorer.size)
        except ZeroDivisionError:  # its cycles have no length
            return _NO_SCORE
    return figures["cost_rate"], float(load_of(scorer.requirements, lambda name: np.array(figures.get(name, 0.0))))


def _own_figures(answer: Any, requirements: Sequence[Requirement]) -> dict[str, float]:
    """A user's formula gives a cost-rate, a mapping of figures, or an object that has them."""
    names = ["cost_rate", *(each.figure for each in requirements)]
    if not isinstance(answer, Mapping):
        answer = {name: getattr(answer, name) for name in names if hasattr(answer, name)} or {"cost_rate": answer}
    for name in names:
        if name not in answer:
            raise InputError(f"{{key}} gives no {name}; return a mapping that has it.", "formula")
    return {
        name: checks.real(f"formula's {name}", np.asarray(answer[name]).item(), infinite=True, smallest=0)
        for name in names
    }
