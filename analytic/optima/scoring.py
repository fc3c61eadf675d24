"""The formulas as a way for the search to score policies."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import cast

import numpy as np

from analytic.cost_rate import (
    Evaluation,
    Evaluations,
    batched_form,
    evaluate_model,
    evaluate_unchecked,
    needs_no_checks,
)
from analytic.coverage import FORMULAS
from delaytime_model.description import describe, has_cost_rate
from delaytime_model.optimization import Option, Requirement, figure_of, load_of
from delaytime_model.policy import Policy
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import System

_TOLERANCE = 1e-7
"""The error estimate is cautious: asking for this gives ten digits or more."""


@dataclass(frozen=True)
class FormulaScorer:
    """With a discount rate, the cost is the equivalent annual cost. What the formulas cannot score costs infinity."""

    requirements: Sequence[Requirement] = ()
    discount_rate: float = 0.0

    def __call__(self, options: Sequence[Option]) -> Array:
        scores = []
        for _, same_system in groupby(options, key=lambda option: id(option.system)):
            systems, policies, _ = zip(*same_system, strict=True)
            scores.append(self._of_policies(systems[0], cast(Sequence[Policy], policies)))
        return np.hstack(scores)

    def _of_policies(self, system: System, policies: Sequence[Policy]) -> Array:
        form = batched_form(system, policies)
        if form and needs_no_checks(system, form[1]):
            with suppress(AccuracyError):
                return self._scores(partial(evaluate_unchecked, *form, _TOLERANCE))
        return np.hstack([self._of_one(system, policy) for policy in policies])

    def _of_one(self, system: System, policy: Policy) -> Array:
        model = describe(system, policy)
        if model.machine and not FORMULAS.covers(model):  # as when its rounds take too long to come into step again
            return np.full((2, 1), math.inf)
        FORMULAS.require(model)
        with suppress(AccuracyError):
            if has_cost_rate(model):
                return self._scores(partial(evaluate_model, model, _TOLERANCE))
        return np.full((2, 1), math.inf)

    def _scores(self, at_discount_rate: Callable[[float], Evaluation | Evaluations]) -> Array:
        found = at_discount_rate(self.discount_rate)
        costs = np.atleast_1d(found.cost_rate)
        if not self.requirements:
            return np.array([costs, np.zeros(costs.size)])
        if self.discount_rate:  # requirements are about the long run
            found = at_discount_rate(0.0)
        return np.vstack([costs, load_of(self.requirements, partial(figure_of, found))])
