"""The explorer's words: labels with units, and what each part of the cost includes."""

import re
import string
from typing import NamedTuple

from delaytime_model.description import describe
from delaytime_model.scenarios import Document, Scenario, key_in_words, key_path, kind_of, per_time, value_at
from delaytime_model.support import units
from delaytime_model.support.quantities import Kind
from delaytime_model.tasks import INSPECT, REPAIR, Task
from delaytime_model.wording import task_names

_WORD_JOINER = "\u2060"
_CHANCES = ("chance", "skipped", "induces", "false_", "common_cause")
_PURE_NUMBERS = ("shape", "cv", "sigma")
_TASK_KEY = re.compile(r"(?<![\w.])(?:policy\.)?tasks\[(\d+)\](\.\w+(?:\[\d+\])?)?")


def literal(text: str) -> str:
    """A user's text for a label, which Streamlit reads as Markdown.

    A backslash stops most of it. Web addresses and emoji are found even so, unless an unseen sign breaks them up.
    """
    one_line = " ".join(text.split())
    return "".join(f"{_WORD_JOINER}\\{sign}{_WORD_JOINER}" if sign in string.punctuation else sign for sign in one_line)


def money(scenario: Scenario) -> str:
    return scenario.currency or "cost units"


def times(scenario: Scenario) -> str:
    return units.plural(scenario.time_unit) or "units of time"


def cost_rate_unit(scenario: Scenario) -> str:
    return f"{money(scenario)} {per_time(scenario.time_unit)}"


def delay_time(scenario: Scenario) -> str:
    """With a severe stage, the delay time is only the first part of the P-F interval."""
    if scenario.system.severe is None:
        return "delay time (P-F interval)"
    return "delay time (P-F interval, until severe)"


def is_chance(key: str) -> bool:
    return key_path(key)[-1].startswith(_CHANCES) or "finds" in key_path(key)


def slider_label(key: str, scenario: Scenario, tables: Document) -> str:
    """A key of the scenario's tables as Markdown, with its unit."""
    steps = key_path(key)
    if of_part := re.fullmatch(r"(parts\[\d+\](?:\.modes\[\d+\])?)\.(.*)", key):
        owner = value_at(tables, of_part[1])
        name = literal(owner["name"])
        if of_part[2] in ("count", "needed"):
            return f"Number of copies of {name}{' that must work' * (of_part[2] == 'needed')}"
        return f"{capitalised(name)}: {slider_label(of_part[2], scenario, owner)}"
    if steps[0] == "degradation":
        unit = literal(value_at(tables, "degradation.unit") or "units of the reading")
        per = f" {literal(per_time(scenario.time_unit))}" if kind_of(steps) is Kind.RATE else ""
        return f"{capitalised(key_in_words(key))} ({unit}{'²' * (steps[-1] == 'variance')}{per})"
    family = value_at(tables, ".".join([*steps[:-1], "distribution"]))
    kind = kind_of(steps, family)
    time_unit = times(scenario) if kind is Kind.TIME else scenario.time_unit or "unit of time"
    label = key_in_words(key, literal(time_unit), literal(money(scenario)), scenario.policy, family=family)
    if steps[0] == "delay":
        label = label.replace("delay time", delay_time(scenario), 1)
    if is_chance(key):
        label += " (0 to 1)"
    elif kind is Kind.PLAIN and steps[-1] in _PURE_NUMBERS:
        label += " (no unit)"
    return capitalised(label)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def with_tasks_named(text: str, scenario: Scenario) -> str:
    """A message in which each key of a task is put in words."""
    names = task_names(scenario.policy.task_table().tasks or ())

    def in_words(key: re.Match[str]) -> str:
        place = int(key[1])
        if place >= len(names):
            return key[0]
        if not key[2]:
            return names[place]
        return f"the {key_in_words(key[0], policy=scenario.policy)}"

    named = _TASK_KEY.sub(in_words, text)
    return capitalised(named) if _TASK_KEY.match(text) else named


class Bar(NamedTuple):
    """One part of the cost split."""

    name: str
    includes: str


def bars(scenario: Scenario) -> dict[str, Bar]:
    """A bar for each key of `Performance.cost_split`."""
    tasks = scenario.policy.task_table().tasks or ()
    found = {
        f"tasks[{place}]": Bar(capitalised(name.removeprefix("the ")), _task_includes(task, scenario))
        for place, (task, name) in enumerate(zip(tasks, task_names(tasks), strict=True))
    }
    failures = "each replacement after a failure, at the full cost of a failure"
    if describe(scenario.system, scenario.policy).has_hidden_failure:
        failures = "each replacement of a component that has failed unseen, whichever task finds it"
    if scenario.system.parts:
        found["setup"] = Bar("Set-ups", "the cost of each stop for a replacement, other than at a shutdown")
    down = "with too few parts working" if scenario.system.parts else "failed and not yet replaced"
    return {
        **found,
        "failure": Bar("Failures", failures),
        "defective": Bar("Running with a defect", "the cost of the time spent running with a defect"),
        "downtime": Bar("Downtime", f"the cost of the time spent {down}"),
    }


def _task_includes(task: Task, scenario: Scenario) -> str:
    if task.do == REPAIR:
        return "the repairs of failures, which are not counted again under failures"
    includes = "the replacements that this task makes"
    if task.do == INSPECT:
        includes = "each inspection, and the replacements that follow from what it reports"
    if describe(scenario.system, scenario.policy).has_hidden_failure:
        includes += ", except of a component that has already failed"
    return includes
