"""The units of the ages or meter readings in records: in their headings, or in a column of their own."""

import re

import numpy as np

from delaytime_model.records.columns import key_of
from delaytime_model.records.table import RecordTable
from delaytime_model.support import units
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_UNIT_HEADING = re.compile(r"(age|time|meter|life)?(uom|units?)(of(measure(ment)?|age|time))?|einheit|unit[éeà]")


def _unit_of(text: str) -> str | None:
    return "week" if text.lower() == "w" else units.unit_in_any_language(text)


def names_units(table: RecordTable, place: int) -> bool:
    """Whether a column gives each row's unit. Under another heading than "Unit", a single letter is no proof."""
    texts = [text for text in table.distinct(place).texts if text]
    known = list(filter(_unit_of, texts))
    if _UNIT_HEADING.fullmatch(key_of(table.header[place])):
        return 2 * len(known) > len(texts) or any(len(text) > 1 for text in known)
    return bool(texts) and known == texts and all(len(text) > 1 for text in texts)


def conversion(table: RecordTable, roles: tuple[str, ...]) -> tuple[str, dict[str, Array | float]]:
    """The unit of the columns with these roles, and what each is multiplied by to be in it."""
    headed = {role: units.unit_in(table.name(role)) for role in roles if role in table.places}
    own = {role: unit for role, unit in headed.items() if unit}
    places = [place for place in table.unused if names_units(table, place)]
    if own:
        places = [place for place in places if _UNIT_HEADING.fullmatch(key_of(table.header[place]))]
    if places:
        table.places["unit"] = places[0]
    if places and not own:
        unit, factors = _by_row(table)
        return unit, dict.fromkeys(roles, factors)
    unit = next(iter(own.values()), "")
    if places:
        differs = table.mapped(places[0], lambda text: bool(text) and _unit_of(text) != unit, bool)
        table.refuse(differs, "unit", f'the heading "{table.name(next(iter(own)))}" says {units.plural(unit)}')
    for role, each in own.items():
        if each != unit:
            said = f'"{table.name(role)}" is converted from {units.plural(each)} to {units.plural(unit)}.'
            table.remarks.append(said)
    return unit, {role: _factor(each, unit) for role, each in own.items()}


def _by_row(table: RecordTable) -> tuple[str, Array]:
    place = table.places["unit"]
    unit = next(filter(None, map(_unit_of, table.distinct(place).texts)))
    factors = table.mapped(place, lambda text: _factor(_unit_of(text) or unit, unit), float)
    is_unknown = table.mapped(place, lambda text: _unit_of(text) is None, bool)
    table.refuse(is_unknown, "unit", "it must be a unit, such as hours, days, months or years")
    table.remarks.append(
        f'Each row is in the unit that "{table.name("unit")}" gives; all are put in {units.plural(unit)}.'
    )
    return unit, np.asarray(factors)


def _factor(source: str, target: str) -> float:
    factor = units.factor(source, target)
    if factor is None:
        plurals = f"{units.plural(source)} and some in {units.plural(target)}"
        raise InputError(f"some ages are in {plurals}, which cannot be converted; use one unit.")
    return factor
