"""The explorer's labels, which need no page."""

import re

import pytest

import delaytime as dt
from delaytime.explorer import wording
from delaytime_model.scenarios import gallery_names

ROUTE = dt.load_scenario("gallery:pump_route", {"currency": "EUR"})


def keys_of_numbers(value, key=""):
    if isinstance(value, dict):
        return [each for name, item in value.items() for each in keys_of_numbers(item, f"{key}.{name}".lstrip("."))]
    if isinstance(value, list):
        return [each for place, item in enumerate(value) for each in keys_of_numbers(item, f"{key}[{place}]")]
    return [key] if type(value) in (int, float) and not key.endswith("weight") else []


@pytest.mark.parametrize("source", ["paper:1", *(f"gallery:{name}" for name in gallery_names())])
def test_every_label_differs_and_has_a_unit_and_no_key(source):
    scenario = dt.load_scenario(source)
    tables = scenario.to_dict()
    labels = [wording.slider_label(key, scenario, tables) for key in keys_of_numbers(tables)]
    assert len(set(labels)) == len(labels)
    assert [label for label in labels if not re.fullmatch(r"Number of [^_\[]+|[^_\[]+ \([^()]+\)", label)] == []


@pytest.mark.parametrize(
    ("changes", "key", "label"),
    [
        ({}, "policy.tasks[0].every", "Interval of the inspection route (months)"),
        ({}, "policy.tasks[0].false_negative", "Chance of missing a defect in the inspection route (0 to 1)"),
        ({}, "costs.failure", "Cost of a failure (cost units)"),
        ({"currency": "EUR", "time_unit": ""}, "costs.downtime", "Cost of downtime (EUR per unit of time)"),
        (
            {"delay": {"distribution": "truncated_normal", "mu": 2, "sigma": 1}},
            "delay.sigma",
            "Delay time (P-F interval): sigma (months)",
        ),
        (
            {"delay": {"distribution": "lognormal", "median": 2, "sigma": 1}},
            "delay.sigma",
            "Delay time (P-F interval): sigma (no unit)",
        ),
    ],
)
def test_a_sliders_label(changes, key, label):
    scenario = dt.load_scenario("gallery:pump_route", changes)
    assert wording.slider_label(key, scenario, scenario.to_dict()) == label


def test_a_message_names_tasks_but_not_a_neighbours():
    message = "policy.tasks[0].every lines up with policy.tasks[1], not neighbours[0].policy.tasks[0]."
    assert wording.with_tasks_named(message, ROUTE) == (
        "The interval of the inspection route lines up with the replacement at a shutdown, "
        "not neighbours[0].policy.tasks[0]."
    )


def test_each_part_of_the_cost_has_a_bar():
    scenario = dt.load_scenario("gallery:hidden")
    assert wording.bars(scenario).keys() == dt.evaluate(scenario).cost_split.keys()
    assert "replacements" in wording.bars(ROUTE)["tasks[0]"].includes
