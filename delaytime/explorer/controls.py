"""The side bar: where the scenario comes from, and a slider for each of its numbers."""

import os
from collections.abc import Iterator
from functools import cache
from typing import Any

import streamlit as st

from delaytime.cli.commands.explore import FIRST_SCENARIO
from delaytime.explorer import wording
from delaytime_model import limits
from delaytime_model.scenarios import (
    Scenario,
    fit_command,
    gallery_names,
    gallery_text,
    is_export,
    is_whole,
    override,
    parse,
    scenario_text,
)
from delaytime_model.support.errors import DelayTimeError, InputError
from delaytime_model.support.files import decode

_GROUPS = {
    "Policy": ("policy",),
    "Costs": ("costs",),
    "Distributions": ("defect", "delay", "severe", "degradation"),
    "Parts": ("parts",),
    "Shutdowns, errors and durations": ("opportunities", "inspection", "durations"),
}
_FIXED = ("weight", "samples", "dates", "parameters", "needed")
"""These cannot move alone; they are edited in the text."""
_MOST_SLIDERS, _MOST_OF_PARTS = 14, 40
_REACH, _STEPS = 3, 300


def load(text: str) -> None:
    st.session_state["text"] = text


def scenario() -> Scenario:
    """The scenario's text, with the sliders' values laid over it."""
    state = st.session_state
    state.setdefault("text", os.environ.get(FIRST_SCENARIO) or gallery_text("paper"))
    with st.sidebar:
        st.selectbox(
            "A model of the gallery",
            sorted(gallery_names(), key=_title),
            index=None,
            format_func=_title,
            key="model",
            on_change=_load_model,
        )
        st.number_input("Fleet size (components or machines)", 1, limits.FLEET, key="fleet")
        sliders = st.container()
        upload = st.file_uploader("Or your own scenario file", key="file", on_change=_load_upload)
        with st.expander("Edit as text"):
            st.text_area("Scenario", key="text", height=400, max_chars=limits.SCENARIO_BYTES)
    if "unreadable" in state:
        raise state.pop("unreadable")
    written = Scenario.from_dict(parse(state["text"]))
    moved = _with_sliders(written, sliders)
    if upload is not None and is_export(upload.name, upload.getvalue()):
        _point_to_fit(upload.name, moved)
    return moved


def fleet() -> int:
    return int(st.session_state["fleet"])


@cache
def _title(model: str) -> str:
    return str(parse(gallery_text(model))["name"])


def _point_to_fit(name: str, shown: Scenario) -> None:
    with st.container(border=True):
        st.info("That file is a table, such as a maintenance export, and not a scenario. The figures below ignore it.")
        st.text("To estimate a scenario from it, set your costs and plan here, download them, and run this command.")
        st.download_button("Download scenario.toml", scenario_text(shown), "scenario.toml")
        st.code(fit_command(name), language=None, wrap_lines=True)
        st.text("Then load fitted.toml here.")


def _with_sliders(written: Scenario, place: "st.delta_generator.DeltaGenerator") -> Scenario:
    tables = written.to_dict()
    if written.doubt:
        place.caption("A number that is a range has no slider. Change it under “Edit as text”.")
    moved: dict[str, float] = {}
    for title, names in _GROUPS.items():
        numbers = [each for name in names for each in _numbers(name, tables.get(name))]
        numbers = numbers[: _MOST_OF_PARTS if title == "Parts" else _MOST_SLIDERS]
        if numbers:
            with place.expander(title, expanded=title == "Policy"):
                for key, value in numbers:
                    moved[key] = _slider(wording.slider_label(key, written, tables), key, value)
    try:
        return Scenario.from_dict(override(tables, moved))
    except InputError as error:
        raise InputError(wording.with_tasks_named(str(error), written)) from None


def _load_model() -> None:
    if name := st.session_state["model"]:
        load(gallery_text(name))


def _load_upload() -> None:
    """This runs before the page does, so an error is left for the page to show."""
    file = st.session_state["file"]
    if file is None or is_export(file.name, file.getvalue()):
        return
    try:
        load(decode(file.getvalue()))
        st.session_state["model"] = None
    except DelayTimeError as error:
        st.session_state["unreadable"] = error


def _numbers(key: str, value: Any) -> Iterator[tuple[str, float]]:
    if isinstance(value, dict):
        yield from (
            each for name, item in value.items() if name not in _FIXED for each in _numbers(f"{key}.{name}", item)
        )
    elif isinstance(value, list):
        yield from (each for index, item in enumerate(value) for each in _numbers(f"{key}[{index}]", item))
    elif isinstance(value, int | float) and not isinstance(value, bool) and value > 0:
        yield key, value


def _slider(label: str, key: str, value: float) -> float:
    """A new text gives new sliders, since their ranges depend on it."""
    identity = f"{hash(st.session_state['text'])} {key}"
    if is_whole(key):
        return st.slider(label, 1, _REACH * int(value) + 6, int(value), key=identity)
    high = 1.0 if wording.is_chance(key) else float(f"{_REACH * value:.1g}")
    step = float(f"{high / _STEPS:.1g}")
    return st.slider(label, min(step, value), high, float(value), step, format="%.4g", key=identity)
