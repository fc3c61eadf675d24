"""Tasks and keys in words."""

import dataclasses
import re

import pytest

from delaytime_model import limits
from delaytime_model.policy import Policy
from delaytime_model.scenarios import gallery_names, key_in_words, load_scenario
from delaytime_model.tasks import Task
from delaytime_model.wording import ordinal, task_names

EVERY_KIND = [
    *(
        Task(do=do, every=1, clock=clock)
        for do in ("inspect", "replace")
        for clock in ("age", "plant", "last_inspection")
    ),
    *(Task(do=do, on="opportunity") for do in ("inspect", "replace")),
    Task(do="repair", on="failure", cost=1),
]
ROUTE = load_scenario("gallery:pump_route").policy


def test_tasks_are_named_by_what_they_do() -> None:
    assert task_names(ROUTE.tasks or ()) == ["the inspection route", "the replacement at a shutdown"]
    alike = [Task(do="inspect", every=1), Task(do="replace", at=[9]), Task(do="inspect", at=[0.5])]
    assert task_names(alike) == [
        "the first series of inspections",
        "the replacement by age",
        "the second series of inspections",
    ]


@pytest.mark.parametrize("tasks", [EVERY_KIND, EVERY_KIND * 3, EVERY_KIND[:1] * limits.TASKS])
def test_no_two_tasks_have_one_name(tasks: list[Task]) -> None:
    assert len(set(task_names(tasks))) == len(tasks)


@pytest.mark.parametrize("model", gallery_names())
def test_a_name_holds_no_number_of_its_task(model: str) -> None:
    names = task_names(load_scenario(f"gallery:{model}").policy.tasks or ())
    assert not re.search(r"[\d\[_]", re.sub(r"channel \d", "", " ".join(names)))  # a copy's number stays true


def test_ordinals() -> None:
    counts = (1, 10, 11, 13, 21, 22, 23, 24, 112)
    assert " ".join(ordinal(count - 1) for count in counts) == "first tenth 11th 13th 21st 22nd 23rd 24th 112th"


@pytest.mark.parametrize("unit", ["month", "months"])
@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("policy.tasks[0].every", "interval of the inspection route (months)"),
        ("policy.tasks[1].cost", "cost each time of the replacement at a shutdown (EUR)"),
        ("policy.tasks[5].every", "interval of the sixth task (months)"),
        ("policy.inspection_ages[1]", "age at the second inspection (months)"),
        ("costs.downtime", "cost of downtime (EUR per month)"),
        ("opportunities.rate", "rate of shutdowns (per month)"),
        ("defect.components[1].shape", "time to defect, sub-population 2: shape"),
        ("neighbours[0].costs.failure", "neighbour 1: cost of a failure (EUR)"),
        ("neighbours[0].policy.tasks[0].every", "neighbour 1: interval of the first task (months)"),
    ],
)
def test_a_label_has_its_unit(key: str, label: str, unit: str) -> None:
    assert key_in_words(key, unit, "EUR", ROUTE) == label


@pytest.mark.parametrize("policy", [None, Policy(tasks=EVERY_KIND * 2), Policy(tasks=[Task(do="replace", at=[2])])])
def test_different_keys_have_different_labels(policy: Policy | None) -> None:
    in_task = [*(field.name for field in dataclasses.fields(Task)), "detection", "at[0]", "at[1]"]
    keys = [f"policy.tasks[{place}].{key}" for place in range(20) for key in in_task]
    for listed in ("policy.inspection_ages", "opportunities.dates", "delay.samples", "delay.values"):
        keys += [listed, f"{listed}[0]", f"{listed}[1]"]
    keys += [f"{table}.{key}" for table in ("costs", "durations") for key in ("opportunity", "preventive", "failure")]
    keys += [f"neighbours[{place}].{key}" for place in (0, 1) for key in keys]
    assert len({key_in_words(key, "month", "EUR", policy) for key in keys}) == len(keys)
