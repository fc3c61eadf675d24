"""The one scoring function: by our formulas, by the user's own, or by simulation on common random numbers."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np

from analytic.coverage import DISCOUNTING
from analytic.optima import FormulaScorer
from delaytime.studies.methods import FORMULAS, SIMULATION, chosen_method
from delaytime_model.description import Model, Rule, describe, describe_system, has_cost_rate, require_cost_rate
from delaytime_model.optimization import (
    LINE,
    OWN_FORMULA,
    MachineSpace,
    Option,
    OptionScorer,
    Question,
    Requirement,
    load_of,
)
from delaytime_model.scenarios import Draw
from delaytime_model.search import sampled
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, NotApplicableError
from delaytime_model.support.types import Array
from delaytime_model.support.workers import Mapper
from simulator.estimation import sample_size, sampled_figures

_NO_SCORE = (math.inf, math.inf)
_PROBES = (0.5, 0.1, 0.9)
"""Where free numbers are tried first, to learn whether the formulas cover them, as shares of each range."""
_MOST_PROBES = 100
_UNEVEN = 1.0137
_DRAWS_BY_LEVEL = (8, 16, 32, 64)
_EXACT_LEVEL = 1
_SHARE_OF_A_DRAW, _FEWEST_CYCLES = 4, 64


@dataclass(frozen=True)
class Scoring:
    """How the options of one question are scored."""

    question: Question
    method: str
    typical: Model
    """It sets the size of a sample until a better option is known."""
    seed: int = 0
    mapper: Mapper = map
    adjust: Callable[[Rule], Rule] | None = None
    """A change that every policy undergoes before it is scored."""
    draws: tuple[Draw, ...] = ()
    """Those over which a score is averaged if the question has ranges; by default, as many as suit the level."""

    @classmethod
    def of(cls, question: Question, method: str, **settings: Any) -> "Scoring":
        examples = _examples(question) if question.numbers else [describe_system(question.system)]
        method = OWN_FORMULA if question.formula else chosen_method(method, *examples)
        obstacles = DISCOUNTING.obstacles(*examples) if question.discount_rate else []
        if obstacles or (question.discount_rate and method != FORMULAS):
            reason = f", which do not cover {obstacles[0]}" if obstacles else ""
            raise NotApplicableError(
                f"optimising with a discount_rate needs the built-in formulas{reason}. "
                "Optimise without it, and then discount the winner's costs with forecast."
            )
        return cls(question, method, examples[0], **settings)

    @property
    def can_discount(self) -> bool:
        return self.method == FORMULAS and DISCOUNTING.covers(self.typical)

    def scorer(self, level: int = 0, typical: Option | None = None) -> OptionScorer:
        """Where it simulates, each level has four times as many cycles as the one before. Draws share them out."""
        doubt = self.question.doubt
        if doubt is None:
            return self._plain_scorer(self._cycles(level, typical), self.seed)
        draws = self.draws or doubt.draws(_DRAWS_BY_LEVEL[level if self.method == SIMULATION else _EXACT_LEVEL])
        cycles = max(self._cycles(level, typical) // 2 ** math.ceil(math.log2(len(draws))), _FEWEST_CYCLES)
        return partial(_averaged, [self._scorer_at(draw, cycles, index) for index, draw in enumerate(draws)])

    def scorer_at(self, draw: Draw, typical: Option, index: int) -> OptionScorer:
        """The scorer of one of many draws. Where it simulates, each `index` has a small sample of its own."""
        return self._scorer_at(draw, max(self._cycles(0, typical) // _SHARE_OF_A_DRAW, _FEWEST_CYCLES), index)

    def _scorer_at(self, draw: Draw, cycles: int, index: int) -> OptionScorer:
        return partial(_in_draw, self._plain_scorer(cycles, self.seed + index), self.question, draw)

    def _cycles(self, level: int, typical: Option | None) -> int:
        if self.method != SIMULATION:
            return 0
        model = describe(typical.system, typical.policy) if typical else self.typical
        return sample_size(model if has_cost_rate(model) else self.typical, level)

    def _plain_scorer(self, cycles: int, seed: int) -> OptionScorer:
        question = self.question
        score: OptionScorer = FormulaScorer(question.requirements, question.discount_rate)
        if question.formula:
            score = partial(_each, map, partial(_by_own_formula, question.formula), question.requirements)
        elif self.method == SIMULATION:
            figures = partial(_simulated, seed, cycles, question.objective)
            score = partial(_each, map if question.doubt else self.mapper, figures, question.requirements)
        return partial(_adjusted, score, self.adjust) if self.adjust else score


def _averaged(scorers: Sequence[OptionScorer], options: Sequence[Option]) -> Array:
    return np.asarray(np.mean([score(options) for score in scorers], axis=0))


def _in_draw(score: OptionScorer, question: Question, draw: Draw, options: Sequence[Option]) -> Array:
    """The scores of the options if the numbers that are in doubt are those of one draw."""
    draws = [draw] * len(options)
    if question.doubt and question.numbers and question.numbers.changes_system:
        draws = [question.doubt.at(draw.scores, option.parameters) for option in options]
    pairs = zip(draws, options, strict=True)
    return score([Option(own.system, own.rule(option.policy), option.parameters) for own, option in pairs])


def _examples(question: Question) -> list[Model]:
    """Some of the free numbers' models that have a cost-rate. If none is found, the first one's error is raised."""
    space = question.space()
    shares = islice(product(_PROBES, repeat=len(space.variables)), _MOST_PROBES)
    points = [*(space.tidy(sampled(space, each)) for each in shares), *space.points(question.current_options)]
    if isinstance(space, MachineSpace):  # among many tasks, a probe at random is seldom a plan at all
        uneven = tuple(value * _UNEVEN ** (place + 1) for place, value in enumerate(space.usual))
        points = [*map(space.tidy, [space.usual, uneven, *space.points(question.current_options)])]
    models = []
    for point in filter(None, points):
        with suppress(InputError):
            models.append(describe(*space.option(point)[:2]))
    if not (found := list(filter(has_cost_rate, models))):
        require_cost_rate(describe(*space.option(next(filter(None, points)))[:2]))
    return found


def _adjusted(score: OptionScorer, adjust: Callable[[Rule], Rule], options: Sequence[Option]) -> Array:
    return score([option._replace(policy=adjust(option.policy)) for option in options])


Figures = Callable[[Option, Sequence[Requirement]], Mapping[str, float]]


def _each(mapper: Mapper, figures: Figures, requirements: Sequence[Requirement], options: Sequence[Option]) -> Array:
    return np.transpose(list(mapper(partial(_score_one, figures, requirements), options)))


def _score_one(figures_of: Figures, requirements: Sequence[Requirement], option: Option) -> tuple[float, float]:
    if not has_cost_rate(describe(option.system, option.policy)):
        return _NO_SCORE
    figures = figures_of(option, requirements)
    return figures["minimised"], float(load_of(requirements, lambda name: np.array(figures.get(name, 0.0))))


def _simulated(seed: int, size: int, objective: str, option: Option, _: Sequence[Requirement]) -> Mapping[str, float]:
    try:
        figures = sampled_figures(describe(option.system, option.policy), seed, size)
    except ZeroDivisionError:  # its cycles have no length
        return {"minimised": math.inf}
    return {**figures, "minimised": figures["line_cost_rate" if objective == LINE else "cost_rate"]}


def _by_own_formula(
    formula: Callable[..., Any], option: Option, requirements: Sequence[Requirement]
) -> Mapping[str, float]:
    """A user's formula gives a cost-rate, a mapping of figures, or an object that has them."""
    answer, names = formula(option.system, option.policy), ["cost_rate", *(each.figure for each in requirements)]
    if not isinstance(answer, Mapping):
        answer = {name: getattr(answer, name) for name in names if hasattr(answer, name)} or {"cost_rate": answer}
    figures = {}
    if "availability" in answer:
        answer = {"pfd": 1 - np.asarray(answer["availability"]), **answer}
    for name in names:
        if name not in answer:
            raise InputError(f"{{key}} gives no {name}; return a mapping that has it.", "formula")
        figures[name] = checks.real(f"formula's {name}", np.asarray(answer[name]).item(), infinite=True, smallest=0)
    return {**figures, "minimised": figures["cost_rate"]}
