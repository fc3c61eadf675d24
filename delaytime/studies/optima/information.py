"""What it is worth to know the numbers that are in doubt, and how sure a policy's saving is.

Some candidate policies are scored on every draw: the best ones when one number is high or low, and steps towards them.
Knowing every number is worth the mean of the best saving among them. For one number alone, each candidate's saving is
first smoothed as a function of it (Strong, Oakley and Brennan, 2014). Only policies near the chosen one are tried, so
the values err low.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial.hermite_e import hermevander

from delaytime.studies.doubt import Figures, is_quick, saving_of
from delaytime.studies.methods import SIMULATION
from delaytime.studies.optima.scoring import Scoring
from delaytime.studies.optima.searching import nearby_best
from delaytime_model.description import describe
from delaytime_model.optimization import Option, PolicySpace, Question
from delaytime_model.scenarios import Doubt, Draw, number_in_words
from delaytime_model.search import Point
from delaytime_model.support.types import Array
from delaytime_model.uncertainty import Driver, Uncertainty

_FAR = 1.6
"""The score at which a number counts as high, or as low."""
_STEPS = (0.2, 0.45, 0.7, 1.0, 1.35)
_MOST_EXPLORED = 8
"""Best policies are sought for so many numbers: those on which the cost depends most."""
_QUICK_DRAWS, _DRAWS = 256, 64
_DEGREE = 4
_ALIKE = 0.02


def with_advice(scoring: Scoring, chosen: Option, proposed: Figures, current: Figures | None) -> Uncertainty:
    """The spread of a policy's cost, with its saving and what it is worth to know more."""
    assert proposed.mean.uncertainty is not None
    value, drivers = value_of_information(scoring, chosen)
    saving = saving_of(proposed, current) if current else None
    return replace(proposed.mean.uncertainty, saving=saving, value_of_information=value, drivers=drivers)


def value_of_information(scoring: Scoring, chosen: Option) -> tuple[float, tuple[Driver, ...]]:
    """That of knowing every number, and a row for each number alone."""
    question, doubt = scoring.question, scoring.question.doubt
    assert doubt is not None
    is_exact = scoring.method != SIMULATION
    draws = doubt.draws(_QUICK_DRAWS if is_exact and is_quick(describe(chosen.system, chosen.policy)) else _DRAWS)
    scores = np.array([each.scores for each in draws])
    costs, loads = _table(scoring, draws, [[chosen]] * len(draws), chosen)
    shares = [_explained(scores[:, [place]], costs[:, 0]) for place in range(len(doubt.ranges))]

    space = question.space()
    explored = np.argsort(shares)[::-1][:_MOST_EXPLORED].tolist()
    ends = {
        place: [_best_given(scoring, doubt.given(place, side * _FAR), chosen) for side in (-1, 1)] for place in explored
    }
    centre = next(iter(space.points([chosen])), None)
    found = [end for pair in ends.values() for end in pair]
    candidates, tailored = [chosen, *found], [chosen] * len(draws)
    if centre is not None:
        steps = (_between(centre, end, share) for end in space.points(found) for share in _STEPS)
        candidates = [chosen, *filter(None, (_option(space, point) for point in _apart(steps)))]
        tailored = [_option(space, point) or chosen for point in _tailored(space, centre, ends, scores, doubt)]
    costs, loads = _table(scoring, draws, [[*candidates, own] for own in tailored], chosen)
    costs = _priced(costs, loads, question)
    usable = np.asarray(np.isfinite(costs).all(axis=0))
    savings = (costs[:, :1] - costs)[:, :-1][:, usable[:-1]]
    values = [float(_smoothed(scores[:, [place]], savings, _DEGREE).max(axis=1).mean()) for place in range(len(shares))]
    if is_exact:
        whole = float((costs[:, 0] - costs.min(axis=1)).mean())
    else:  # the best of noisy scores would flatter, so they are smoothed, or the policy is chosen beforehand
        beforehand = float((costs[:, 0] - costs[:, -1]).mean()) if usable[-1] else 0.0
        whole = max(float(_smoothed(scores, savings, 1).max(axis=1).mean()), beforehand)
    drivers = [
        Driver(
            key=each.key,
            value_of_information=max(value, 0),
            share_of_variance=share,
            name=number_in_words(each.key, question.current_policy, doubt.tables),
        )
        for each, value, share in zip(doubt.ranges, values, shares, strict=True)
    ]
    drivers.sort(key=lambda each: (-each.value_of_information, -each.share_of_variance))
    return max(whole, *values, 0), tuple(drivers)


def _table(scoring: Scoring, draws: Sequence[Draw], options: Sequence[Sequence[Option]], typical: Option) -> Array:
    """Costs and loads, each with a row for each draw and a column for each of its options."""
    rows = (
        scoring.scorer_at(draw, typical, index)(own)
        for index, (draw, own) in enumerate(zip(draws, options, strict=True))
    )
    return np.stack(list(rows), axis=1)


def _best_given(scoring: Scoring, draw: Draw, start: Option) -> Option:
    return nearby_best(replace(scoring, draws=(draw,)), [start])


def _priced(costs: Array, loads: Array, question: Question) -> Array:
    """The costs with a price on the requirements' load: the one at which no candidate beats the chosen on average.

    A requirement is on a mean over the draws, so knowledge may trade load between them.
    """
    if not question.requirements:
        return costs
    usable = np.isfinite(costs + loads).all(axis=0)
    usable[-1] = False
    cheaper, heavier = (costs[:, :1] - costs)[:, usable].mean(axis=0), (loads - loads[:, :1])[:, usable].mean(axis=0)
    price = max((cheaper[heavier > 0] / heavier[heavier > 0]).max(initial=0), 0)
    return np.asarray(costs + price * loads) if price else costs


def _option(space: PolicySpace, point: Point) -> Option | None:
    tidied = space.tidy(point)
    return None if tidied is None else space.option_if_any(tidied)


def _apart(points: Iterable[Point]) -> list[Point]:
    """The points, without those that are next to an earlier one."""
    kept: list[Point] = []
    for point in points:
        if not any(np.allclose(point, other, rtol=_ALIKE, atol=0) for other in kept):
            kept.append(point)
    return kept


def _between(start: Point, end: Point, share: float) -> Point:
    """By ratio; and where a value is 0 or never, that of the nearer point."""
    return tuple(
        one * (other / one) ** share if 0 < min(one, other) <= max(one, other) < math.inf else (one, other)[share > 0.5]
        for one, other in zip(start, end, strict=True)
    )


def _tailored(
    space: PolicySpace, centre: Point, ends: dict[int, list[Option]], scores: Array, doubt: Doubt
) -> list[Point]:
    """A policy for each draw, whose values follow each number as they do between its low and its high end."""
    points = np.array(space.points(end for pair in ends.values() for end in pair))
    if len(points) < 2 * len(ends):
        return [centre] * len(scores)
    with np.errstate(all="ignore"):
        logs = np.log(points).reshape(len(ends), 2, -1)
        moves = np.isfinite(logs).all(axis=(0, 1))
        logs = np.where(moves, logs, 0)
    places = list(ends)
    slopes = np.linalg.solve(doubt.matrix[np.ix_(places, places)], (logs[:, 1] - logs[:, 0]) / (2 * _FAR))
    values = np.where(moves, np.exp(logs.mean(axis=(0, 1)) + scores[:, places] @ slopes), centre)
    return [tuple(row) for row in values.tolist()]


def _smoothed(scores: Array, values: Array, degree: int) -> Array:
    """The values as a least-squares sum of polynomials in some columns of scores."""
    basis = np.hstack([np.ones((len(scores), 1)), *(hermevander(column, degree)[:, 1:] for column in scores.T)])
    return np.asarray(basis @ np.linalg.lstsq(basis, values, rcond=None)[0])


def _explained(scores: Array, costs: Array) -> float:
    return float(_smoothed(scores, costs, _DEGREE).var() / costs.var()) if costs.var() else 0.0
