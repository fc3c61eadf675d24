"""The side bar: where the scenario comes from, and a slider for each of its numbers."""

import os
from collections.abc import Iterator
from typing import Any

import streamlit as st

from delaytime.cli.commands.explore import FIRST_SCENARIO
from delaytime_model import limits
from delaytime_model.scenarios import (
    Scenario,
    gallery_names,
    gallery_text,
    is_whole,
    key_in_words,
    key_path,
    override,
    parse,
)
from delaytime_model.support.errors import DelayTimeError
from delaytime_model.support.files import decode

_GROUPS = {
    "Policy": ("policy",),
    "Costs": ("costs",),
    "Distributions": ("defect", "delay", "severe"),
    "Shutdowns and inspection errors": ("opportunities", "inspection", "durations"),
}
_CHANCES = ("chance", "skipped", "induces", "false_")
_FIXED = ("weight", "samples", "dates", "parameters")
"""These cannot move alone; they are edited in the text."""
_MOST_SLIDERS = 14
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
            gallery_names(),
            index=None,
            key="model",
            on_change=_load_model,
        )
        sliders = st.container()
        st.file_uploader("Or your own file", key="file", on_change=_load_upload)
        with st.expander("Edit as text"):
            st.text_area("Scenario", key="text", height=400, max_chars=limits.SCENARIO_BYTES)
    if "unreadable" in state:
        raise state.pop("unreadable")
    tables = Scenario.from_dict(parse(state["text"])).to_dict()
    moved: dict[str, float] = {}
    for title, names in _GROUPS.items():
        numbers = [each for name in names for each in _numbers(name, tables.get(name))][:_MOST_SLIDERS]
        if numbers:
            with sliders.expander(title, expanded=title == "Policy"):
                moved |= {key: _slider(key, value) for key, value in numbers}
    return Scenario.from_dict(override(tables, moved))


def _load_model() -> None:
    if name := st.session_state["model"]:
        load(gallery_text(name))


def _load_upload() -> None:
    """This runs before the page does, so an error is left for the page to show."""
    try:
        if (file := st.session_state["file"]) is not None:
            load(decode(file.getvalue()))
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


def _slider(key: str, value: float) -> float:
    """A new text gives new sliders, since their ranges depend on it."""
    label, identity = key_in_words(key).removeprefix("policy: "), f"{hash(st.session_state['text'])} {key}"
    if is_whole(key):
        return st.slider(label, 1, _REACH * int(value) + 6, int(value), key=identity)
    high = 1.0 if key_path(key)[-1].startswith(_CHANCES) else float(f"{_REACH * value:.1g}")
    step = float(f"{high / _STEPS:.1g}")
    return st.slider(label, min(step, value), high, float(value), step, format="%.4g", key=identity)
