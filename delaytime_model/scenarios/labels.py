"""The keys of a scenario in words, with their units, as the labels of axes, columns and sliders."""

import re
from itertools import pairwise

from delaytime_model.policy import Policy
from delaytime_model.scenarios.document import Document, key_path, value_at
from delaytime_model.scenarios.measures import kind_of
from delaytime_model.support import units
from delaytime_model.support.quantities import Kind
from delaytime_model.wording import ordinal, task_names

_WORDS = {
    "costs.inspection": "cost of an inspection",
    "costs.opportunity": "cost of a replacement at a shutdown",
    "costs.preventive": "cost of a planned replacement",
    "costs.failure": "cost of a failure",
    "costs.defective": "cost of running with a defect",
    "costs.severe": "cost of running with a severe defect",
    "costs.setup": "cost of stopping the machine",
    "degradation.rate": "rate of wear",
    "degradation.variance": "variance of the wear",
    "degradation.start": "reading when new",
    "degradation.alarm": "alarm level",
    "degradation.limit": "reading at failure",
    "defect_rate": "rate of defects",
    "common_cause": "share of defects with a common cause",
    "costs.downtime": "cost of downtime",
    "durations.opportunity": "duration of a replacement at a shutdown",
    "durations.preventive": "duration of a planned replacement",
    "durations.failure": "duration of a replacement after a failure",
    "opportunities.rate": "rate of shutdowns",
    "opportunities.period": "time between shutdowns",
    "opportunities.sources": "number of sources of shutdowns",
    "inspection.false_negative": "chance that an inspection misses a defect",
    "inspection.false_negative_severe": "chance that an inspection misses a severe defect",
    "inspection.false_negative_failed": "chance that an inspection misses a hidden failure",
    "inspection.false_positive": "chance of a false alarm",
    "inspection.detection": "chance that an inspection finds a defect",
    "inspection.skipped": "chance that an inspection is skipped",
    "inspection.induces": "chance that an inspection causes a defect",
    "policy.interval": "inspection interval",
    "policy.inspections": "number of inspections",
    "policy.opportunity_age": "age from which shutdowns are used",
    "policy.age_limit": "age limit",
}
_TASK_WORDS = {
    "every": "interval of {task}",
    "first": "first time for {task}",
    "count": "number of times for {task}",
    "at": "age for {task}",
    "from_age": "starting age for {task}",
    "before_age": "stopping age for {task}",
    "gap": "least time since the last inspection, for {task}",
    "wait": "longest wait for a shutdown after a find by {task}",
    "chance": "chance of going ahead with {task}",
    "cost": "cost each time of {task}",
    "cost_if_failed": "cost of {task} if it meets a hidden failure",
    "detection": "chance of finding a defect in {task}",
    "false_positive": "chance of a false alarm in {task}",
    "false_negative": "chance of missing a defect in {task}",
    "false_negative_severe": "chance of missing a severe defect in {task}",
    "false_negative_failed": "chance of missing a hidden failure in {task}",
    "induces": "chance of causing a defect in {task}",
}
_STEPS = {
    "defect": "time to defect",
    "delay": "delay time",
    "severe": "severe stage",
    "opportunities": "shutdowns",
    "cv": "coefficient of variation",
}
_STAGES = {"defect": "time to a defect", "delay": "P-F interval", "severe": "severe stage"}
_OF_A_STAGE = {
    **dict.fromkeys(("mean", "value"), "average {}"),
    **dict.fromkeys(("scale", "eta", "median", "mu"), "typical {}"),
    **dict.fromkeys(("shape", "beta", "cv", "sd", "sigma"), "scatter of the {}"),
    "rate": "rate for the {}",
    "weight": "share of components",
}
_ENTRIES = {"components": "sub-population", "neighbours": "neighbour", "dates": "date", "samples": "sample"}
"""What one entry of each list is called."""


def key_in_words(
    key: str, time_unit: str = "", currency: str = "", policy: Policy | None = None, *, family: object = None
) -> str:
    """A dotted key as a label, with its unit. The `policy` lets a task be named by what it does.

    `family` is that of the distribution which holds the key, since `sigma` is a time in one and not in another.
    """
    steps = key_path(key)
    name = _name_of(steps, policy)
    unit = _unit_of(steps, time_unit, currency, family)
    if not unit:
        return name
    return f"{name} ({unit})"


def number_in_words(key: str, policy: Policy | None = None, tables: Document | None = None) -> str:
    """A number of the model as a manager would call it after "the", such as "average P-F interval"."""
    if of_part := re.match(r"parts\[\d+\](\.modes\[\d+\])?\.", key):
        owner = value_at(tables or {}, f"{of_part[0]}name") or _name_by_steps(key_path(of_part[0]))
        return f"{number_in_words(key[of_part.end() :])} ({owner})"
    return _number_in_words(key_path(key), policy)


def _number_in_words(steps: list[str], policy: Policy | None) -> str:
    *tables, name = steps
    stage = next((step for step in reversed(tables) if step in _STAGES), None)
    if stage is None or name not in _OF_A_STAGE:
        return _name_of(steps, policy)
    words = _OF_A_STAGE[name].format(_STAGES[stage])
    if "components" in tables:
        words += f" in group {int(tables[tables.index('components') + 1]) + 1}"
    owner = tables[: tables.index(stage)]
    return f"{words} ({_name_by_steps(owner)})" if owner else words


def _name_of(steps: list[str], policy: Policy | None) -> str:
    if known := _WORDS.get(".".join(steps)):
        return known
    match steps:
        case ["neighbours", place, *rest] if place.isdecimal() and rest:
            return f"neighbour {int(place) + 1}: {_name_of(rest, None)}"
        case ["policy", "tasks", place, *rest] | ["tasks", place, *rest] if place.isdecimal() and rest:
            return _name_in_task(rest, int(place), policy)
        case ["policy", "inspection_ages", place] | ["inspection_ages", place] if place.isdecimal():
            return f"age at the {ordinal(int(place))} inspection"
    return _name_by_steps(steps)


def _name_in_task(steps: list[str], place: int, policy: Policy | None) -> str:
    tasks = (policy or Policy()).task_table().tasks or ()
    task = f"the {ordinal(place)} task"
    has_one_age = False
    if place < len(tasks):
        task = task_names(tasks)[place]
        has_one_age = len(tasks[place].at or ()) == 1
    match steps:
        case ["at", "0"] if has_one_age:
            return f"age of {task}"
        case ["at", index] if index.isdecimal():
            return f"{ordinal(int(index))} age of {task}"
        case ["finds", mode]:
            return f"chance of finding {mode.replace('_', ' ')} in {task}"
        case [key] if key in _TASK_WORDS:
            return _TASK_WORDS[key].format(task=task)
    return f"{_name_by_steps(steps)} of {task}"


def _name_by_steps(steps: list[str]) -> str:
    words: list[str] = []
    for before, step in pairwise(["", *steps]):
        if step.isdecimal() and words:
            words[-1] = f"{_ENTRIES.get(before, words[-1])} {int(step) + 1}"
        elif step != "policy":
            words.append(_STEPS.get(step, step.replace("_", " ")))
    if len(words) > 1:
        return f"{', '.join(words[:-1])}: {words[-1]}"
    return "".join(words)


def _unit_of(steps: list[str], time_unit: str, currency: str, family: object) -> str:
    names = [step for step in steps if not step.isdecimal()]
    if not names:
        return ""
    is_money = "costs" in names[:-1] or names[-1].startswith("cost")
    money = currency if is_money else ""
    kind = kind_of(steps, family)
    if kind is Kind.TIME:
        return units.plural(time_unit)
    if kind is Kind.RATE and (money or time_unit):
        return f"{money} {per_time(time_unit)}".strip()
    return money


def per_time(time_unit: str) -> str:
    """The unit of a rate: "per month", whether the unit is given as "month" or as "months"."""
    singular = units.unit_named(time_unit)
    if singular and units.plural(singular) == time_unit:
        return f"per {singular}"
    return f"per {time_unit or 'unit of time'}"
