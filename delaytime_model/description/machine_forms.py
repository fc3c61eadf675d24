"""Recognise the machines whose parts do not affect each other, and so have formulas.

Each part must be of one of four kinds. Those that keep in step with the plant's clock are followed together.
"""

import math
from collections.abc import Iterator
from enum import Enum, auto
from fractions import Fraction

from delaytime_model.description.machines import duties_of
from delaytime_model.description.model import Model
from delaytime_model.description.parts import GOOD, Mode, Part
from delaytime_model.distributions import Discrete, Distribution, Exponential, Fixed, Shifted, Uniform
from delaytime_model.opportunities import Poisson
from delaytime_model.tasks import AGE, INSPECT, OPPORTUNITY, PLANT, REPLACE, STOP, Task
from delaytime_model.upkeep import INSTANT

_MOST_BITS = 10
"""A tested part has a state for each set of failed modes over its copies, so their number is at most this."""
_MOST_MOMENTS, _LARGEST_DENOMINATOR = 400, 100


class Form(Enum):
    BY_AGE = auto()
    """Each copy goes through renewal cycles of its own."""
    PLANT = auto()
    """Christer's plant, under one periodic inspection."""
    TESTED = auto()
    """Hidden exponential failures with no warning, which periodic tasks find or replace."""
    RENEWED = auto()
    """Hidden failures, and all the copies replaced together at one interval."""


def form_of(model: Model, number: int) -> Form | None:
    part = model.parts[number]
    tasks = [terms.task for terms in part.tasks]
    if any(each.wait or each.gap for each in tasks) or any(each.induces for each in part.tasks):
        return None
    if any(mode.severe or mode.rank_correlation or mode.wear for mode in part.modes):
        return None
    is_periodic = all(_is_periodic(terms.task) and terms.chance == 1 for terms in part.tasks)
    if part.is_a_plant:
        return Form.PLANT if is_periodic and [each.do for each in tasks] in ([], [INSPECT]) else None
    is_hidden = all(mode.hidden_failure for mode in part.modes) and part.durations == INSTANT
    is_whole = all(len(duty.copies) == part.count for _, _, duty in duties_of(model, number, 0))
    is_in_step = all(each.clock == PLANT for each in tasks) or (len(tasks) == 1 and not tasks[0].offset)
    if is_hidden and is_periodic and is_in_step and tasks:
        if all(map(_is_sudden_and_exponential, part.modes)) and part.count * len(part.modes) <= _MOST_BITS:
            return Form.TESTED
        if (
            [each.do for each in tasks] == [REPLACE]
            and is_whole
            and not part.common_cause
            and all(map(_is_smooth, part.modes))
        ):
            return Form.RENEWED
    if (
        part.common_cause
        or not all(each.is_by_age or each.on for each in tasks)
        or any(each.on not in (None, OPPORTUNITY, STOP) for each in tasks)
    ):
        return None
    if len(part.modes) == 1:
        return Form.BY_AGE
    errs_for_all_modes = any(terms.reports[GOOD] or terms.chance < 1 for terms in part.doing(INSPECT))
    is_plain = not errs_for_all_modes and all(each.is_by_age for each in tasks)
    return Form.BY_AGE if is_plain and all(map(_is_smooth, part.modes)) else None


def _is_periodic(task: Task) -> bool:
    return bool(task.every) and task.clock in (AGE, PLANT) and task.is_endless and not task.from_age


def _is_sudden_and_exponential(mode: Mode) -> bool:
    return isinstance(mode.defect, Exponential) and mode.delay == Fixed(value=0)


def _is_smooth(mode: Mode) -> bool:
    return _has_no_edge(mode.defect) and (mode.delay == Fixed(value=0) or _has_no_edge(mode.delay))


def _has_no_edge(stage: Distribution) -> bool:
    return not any(isinstance(part, Discrete | Uniform | Shifted) for _, part in stage.parts())


def common_period(intervals: list[float]) -> float | None:
    """The least time in which all these fit a whole number of times; None if it holds too many moments."""
    shortest = min(intervals)
    ratios = [Fraction(each / shortest).limit_denominator(_LARGEST_DENOMINATOR) for each in intervals]
    if not all(
        math.isclose(ratio * shortest, each, rel_tol=1e-12) for ratio, each in zip(ratios, intervals, strict=True)
    ):
        return None
    multiple = math.lcm(*(ratio.numerator for ratio in ratios))
    return multiple * shortest if sum(multiple / ratio for ratio in ratios) <= _MOST_MOMENTS else None


def interactions(model: Model) -> Iterator[str]:
    """The keys through which the parts affect each other, or for which a part has no formula."""
    machine = model.machine
    assert machine is not None
    forms = [form_of(model, number) for number in range(len(model.parts))]
    yield from (part.key for part, form in zip(model.parts, forms, strict=True) if form is None)
    by_age = [part for part, form in zip(model.parts, forms, strict=True) if form is Form.BY_AGE]
    in_step = [part for part, form in zip(model.parts, forms, strict=True) if form in (Form.TESTED, Form.RENEWED)]
    intervals = [terms.task.every or 0.0 for part in in_step for terms in part.tasks]
    if intervals and common_period(intervals) is None:
        yield "policy.tasks"
    yield from _displaced_visits(model)
    if any(terms.task.on for part in by_age for terms in part.tasks):
        is_alone = model.components == 1 and isinstance(model.opportunities, Poisson | None) and not machine.setup
        if not is_alone:
            yield "policy.tasks"
    is_timed = not isinstance(model.opportunities, Poisson | None)
    if is_timed and (machine.setup or any(part.costs.opportunity != part.costs.preventive for part in model.parts)):
        yield "opportunities"
    # A copy that only tasks can replace stays in step with them for ever, and so with any other such copy.
    rigid = [part for part in by_age if not _drifts(part)]
    if sum(part.count for part in rigid) + bool(in_step) > 1:
        yield from (part.key for part in rigid)


def _displaced_visits(model: Model) -> Iterator[str]:
    """The visits that may find nothing left to do, and so go unpaid, because an earlier task has the same copies."""
    assert model.machine is not None
    timed = [each for each in model.machine.tasks if each.task.clock == PLANT]
    for place, visit in enumerate(timed):
        earlier = [each for each in timed[:place] if _can_coincide(each.task, visit.task)]
        taken = {(duty.part, copy) for each in earlier for duty in each.duties for copy in duty.copies}
        if visit.task.do == INSPECT and all(
            (duty.part, copy) in taken for duty in visit.duties for copy in duty.copies
        ):
            yield visit.duties[0].terms.key


def _can_coincide(one: Task, other: Task) -> bool:
    if one.every != other.every:
        return True
    turns = (one.offset - other.offset) / (one.every or 1)
    return math.isclose(turns, round(turns), abs_tol=1e-9)


def _drifts(part: Part) -> bool:
    """Whether its lives end, sooner or later, at a moment that no task sets."""
    return any(not mode.hidden_failure and _has_no_edge(mode.defect) for mode in part.modes)
