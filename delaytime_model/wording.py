"""Tasks in words."""

import math
import re
from collections.abc import Callable, Iterator, Sequence

from delaytime_model.support import units
from delaytime_model.support.results import number
from delaytime_model.tasks import (
    AGE,
    FAILURE,
    INSPECT,
    LAST_INSPECTION,
    OPPORTUNITY,
    PLANT,
    REPAIR,
    REPLACE,
    STOP,
    Task,
)

_MOST_LISTED = 6
_CALENDAR_UNITS = ("year", "month", "week", "day")
_FEWEST_OF_A_SMALLER_UNIT, _MOST_OF_A_SMALLER_UNIT = 3, 200
_ALL_DIGITS = 12
_TOO_SMALL_A_COUNT = {"year": 0.25}
"""Less than one of any other unit is said in a smaller one."""
_TASK_NAMES = {
    (INSPECT, AGE): "inspections",
    (INSPECT, PLANT): "inspection route",
    (INSPECT, LAST_INSPECTION): "follow-up inspection",
    (INSPECT, OPPORTUNITY): "inspection at shutdowns",
    (REPLACE, AGE): "replacement by age",
    (REPLACE, PLANT): "replacement by the calendar",
    (REPLACE, LAST_INSPECTION): "replacement after the last inspection",
    (REPLACE, OPPORTUNITY): "replacement at a shutdown",
    (INSPECT, STOP): "inspection at stops",
    (REPLACE, STOP): "replacement at a stop",
    (REPAIR, FAILURE): "repair",
}
"""By what a task does and what sets it off."""
_NUMBERED_AS = {"inspections": "series of inspections"}
"""Without this, "the first inspections" would be read as the earliest ones."""
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_ORDINAL_ENDINGS = {1: "st", 2: "nd", 3: "rd"}


def time_in_words(value: float, unit: str, digits: int = 12) -> str:
    """A time that is not whole in its own unit is said in one in which it is, as 2 weeks for 0.46 months."""
    own = units.unit_named(unit)
    if own in _CALENDAR_UNITS and 0 < value < math.inf and not _is_whole(value):
        counts = {name: value * units.DAYS[own] / units.DAYS[name] for name in _CALENDAR_UNITS}
        fitting = [name for name, count in counts.items() if _is_whole(count) and count < _MOST_OF_A_SMALLER_UNIT]
        if not fitting and digits < _ALL_DIGITS and value < _TOO_SMALL_A_COUNT.get(own, 1):  # it is rounded anyway
            fitting = [name for name, count in counts.items() if count >= _FEWEST_OF_A_SMALLER_UNIT]
        if fitting:
            unit, value = fitting[0], float(f"{counts[fitting[0]]:.9g}")
    shown = number(value, digits)
    return f"{shown} {unit if shown == '1' else units.plural(unit)}".strip()


def _is_whole(count: float) -> bool:
    return math.isclose(count, round(count), rel_tol=1e-9)


def ages_in_words(times: Sequence[str]) -> str:
    """Times that are in words already. If they all have one unit, it is said once."""
    *earlier, last = times
    unit = " " + last.partition(" ")[2]
    if all(each.endswith(unit) or each == "…" for each in earlier):
        earlier = [each.removesuffix(unit) for each in earlier]
    return f"at ages {', '.join(earlier)} and {last}" if earlier else f"at age {last}"


def sentence(clauses: Sequence[str]) -> str:
    text = "; ".join(clauses) or "do no preventive work, and replace only on failure"
    text = re.sub(rf"\bevery 1 (?={'|'.join(units.DAYS)})", "every ", text)
    return f"{text[0].upper()}{text[1:]}."


def ordinal(index: int) -> str:
    """The word for a place in a list whose first place is 0."""
    if index < len(_ORDINALS):
        return _ORDINALS[index]
    count = index + 1
    if count % 100 in (11, 12, 13):
        return f"{count}th"
    return f"{count}{_ORDINAL_ENDINGS.get(count % 10, 'th')}"


def task_names(tasks: Sequence[Task]) -> list[str]:
    """A different name for each task of a table. No name holds a number of its task, so none goes out of date."""
    kinds = [" ".join([_TASK_NAMES[task.do, task.on or task.clock], *_subject(task, "of ")]) for task in tasks]
    names = []
    for place, kind in enumerate(kinds):
        if kinds.count(kind) == 1:
            names.append(f"the {kind}")
        else:
            earlier = kinds[:place].count(kind)
            names.append(f"the {ordinal(earlier)} {_NUMBERED_AS.get(kind, kind)}")
    return names


def task_in_words(task: Task, time: Callable[[float], str]) -> str:
    """What a planner needs to know of it. Its prices and errors are left out."""
    what = "repair minimally" if task.do == REPAIR else task.do
    words = [what, *_subject(task), *_when(task, time)]
    return " ".join(words) + "".join(f", {clause}" for clause in _conditions(task, time))


def _subject(task: Task, before: str = "") -> Iterator[str]:
    """In a machine, the parts that a task is for, or the modes that it looks for."""
    if task.parts:
        yield before + in_a_list(
            [re.sub(r"\[(\d+)\]$", lambda copy: f" {int(copy[1]) + 1}", each) for each in task.parts]
        )
    if task.finds:
        yield "for " + in_a_list(list(task.finds))


def in_a_list(names: Sequence[str]) -> str:
    *others, last = (
        [*names[: _MOST_LISTED - 1], f"{len(names) - _MOST_LISTED + 1} more"] if len(names) > _MOST_LISTED else names
    )
    return f"{', '.join(others)} and {last}" if others else last


def _when(task: Task, time: Callable[[float], str]) -> Iterator[str]:
    if task.at:
        *earlier, last = task.at
        shown = [*map(time, earlier)] if len(earlier) < _MOST_LISTED else [time(earlier[0]), "…"]
        yield ages_in_words([*shown, time(last)])
    elif task.every and task.clock == LAST_INSPECTION:
        yield f"when {time(task.every)} have passed since the last inspection".replace(
            f"when {time(1)} have", f"when {time(1)} has"
        )
    elif task.every:
        yield f"every {time(task.every)}"
        if task.clock == PLANT:
            yield "by the plant's calendar"
        if task.offset:
            yield f"(first after {time(task.first or 0)})"
    elif task.on == STOP:
        yield "whenever the machine is stopped"
    elif task.on == OPPORTUNITY:
        yield "at each shutdown" if task.do == INSPECT or task.chance not in (None, 1) else "at the first shutdown"
    else:
        yield "on failure"
    if task.from_age:
        yield f"from age {time(task.from_age)}"
    if task.before_age < math.inf:
        yield f"{'until' if task.from_age else 'before'} age {time(task.before_age)}"


def _conditions(task: Task, time: Callable[[float], str]) -> Iterator[str]:
    if task.count < math.inf:
        yield {1: "once", 2: "twice"}.get(int(task.count), f"{task.count:g} times")
    if task.gap:
        yield f"if the last inspection was at least {time(task.gap)} ago"
    if task.chance not in (None, 1):
        yield f"with a chance of {number(100 * (task.chance or 0), 4)}%"
    if task.do == INSPECT and not task.wait:
        yield "and replace if a defect is found"
    elif task.do == INSPECT:
        deadline = f" or within {time(task.wait)}" if task.wait < math.inf else ""
        yield f"and if a defect is found replace at the next shutdown{deadline}"


def steady_payment(amount: str, discount_rate: float) -> str:
    """The equivalent annual cost, which is annual only if the unit of time is a year."""
    rate = f"{number(100 * discount_rate, 4)}% per unit of time"
    return f"Discounted continuously at {rate}, the cost equals a steady payment of {amount} per unit of time."
