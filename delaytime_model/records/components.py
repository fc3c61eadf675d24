"""The components and the failure modes that records name.

Components each have lives of their own, so the rows of the others are left out. Modes compete within one life, so a
failure by another mode ends the life too, and censors it.
"""

from collections.abc import Sequence

import numpy as np

from delaytime_model.records.attributes import names_in
from delaytime_model.records.columns import role_of
from delaytime_model.records.numerals import is_absent
from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import EVENT_OF, EventType, among, label, word
from delaytime_model.support.types import Array

EVERY_COMPONENT = "all"


def find_mode(table: RecordTable) -> None:
    """Find the column of modes. If there is no other, it also says how each record ended."""
    if table.is_named("component") and "component" in table.places and role_of(table.name("component")) == "mode":
        table.take("mode", [table.places.pop("component")])
    outcome = table.places.get("outcome")
    if outcome is not None and role_of(table.header[outcome]) == "mode":
        table.take("mode", [outcome])
    places = [place for place in table.candidates("mode") if any(table.distinct(place).texts)]
    table.take("mode", sorted(places, key=lambda place: "mode" not in table.header[place].lower())[:1])
    if "mode" in table.places:
        table.take("outcome", [table.places["mode"]])


def outcome_presets(table: RecordTable) -> dict[str, EventType]:
    """Where the modes are the outcomes too, a mode's name means a failure, and a blank or a 0 means none."""
    place = table.places["outcome"]
    if place != table.places.get("mode") or table.is_named("outcome"):
        return {}
    presets = {}
    for text in table.distinct(place).texts:
        is_none = is_absent(text) or word(text) == "0"
        known = EVENT_OF.get(word(text)) if len(text) > 1 else None  # modes A, B and C are no codes for censoring
        is_running = is_none or known is EventType.RUNNING or word(text) == "s"
        presets[word(text)] = EventType.RUNNING if is_running else _unless_a_fault(known)
    return presets


def _unless_a_fault(known: EventType | None) -> EventType:
    """Under the heading of modes, "cracked" is a way to fail and not a finding."""
    return EventType.FAILED if known in (None, EventType.FOUND) else known or EventType.FAILED


def settle_in_lives(table: RecordTable) -> None:
    """In a table of lives, the survivors tell modes from groups: they belong to a group, and have no mode."""
    if "outcome" not in table.places or table.places["outcome"] == table.places.get("mode"):
        return
    meanings = table.meanings(table.places["outcome"])
    events = table.mapped(table.places["outcome"], lambda text: meanings.get(word(text)))
    survives = among(events, EventType.RUNNING, EventType.REPLACED, EventType.REMOVED, EventType.INSPECTED)

    def share_named(role: str) -> float:
        names = names_in(table, table.places[role])
        own = set(names[~survives]) - {""}
        return float(np.mean([name in own for name in names[survives]]))

    if not survives.any() or survives.all():
        return
    if "mode" in table.places and not table.is_named("mode") and not table.is_named("component"):
        is_plain_mode = word(table.name("mode")) == "mode"
        if is_plain_mode and share_named("mode") > 0.5:  # such as an operating mode
            del table.places["mode"]
    elif "component" in table.places and table.is_open("mode") and not share_named("component"):
        table.places["mode"] = table.places.pop("component")


def settle_in_logs(tables: Sequence[RecordTable]) -> None:
    """Find each log's column of components. A list of failures may have it under a heading such as "failure"."""
    known = set(component_names(tables))
    for table in tables:
        place = table.places.get("outcome")
        if place is not None and not table.is_named("outcome") and set(table.distinct(place).texts) <= known:
            table.take("component", [table.places.pop("outcome")])
        if table.is_open("asset") and "component" in table.places and table.options.component is None:
            table.places["asset"] = table.places.pop("component")


def component_names(tables: Sequence[RecordTable]) -> list[str]:
    texts = (table.distinct(table.places["component"]).texts for table in tables if "component" in table.places)
    spelling_of = {label(text): text for column in texts for text in column if text}
    return sorted(spelling_of.values())


def select_component(table: RecordTable, wanted: str | None) -> None:
    """Leave out the rows of the other components. A row that names none is about the whole asset, and stays."""
    if wanted is not None and wanted != EVERY_COMPONENT and "component" in table.places:
        is_other = table.mapped(table.places["component"], lambda text: label(text) not in ("", label(wanted)), bool)
        table.leave_out(is_other, f'about other components than "{wanted}"')


def modes_of(table: RecordTable) -> Array:
    """Each row's mode, which is empty if it names none."""
    if "mode" not in table.places:
        return np.full(table.size, "", dtype=object)
    names = names_in(table, table.places["mode"])
    if table.places["mode"] != table.places.get("outcome"):
        return names
    is_unnamed = table.mapped(table.places["mode"], lambda text: word(text) in ("failed", "failure"), bool)
    return np.where(is_unnamed, "", names)
