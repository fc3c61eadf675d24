"""The units of the numbers in an asset list, and their conversion to the scenario's."""

import re

import numpy as np

from delaytime_model.records.columns import key_of
from delaytime_model.records.headings import Topic, heading_of
from delaytime_model.records.table import RecordTable
from delaytime_model.support import checks, units
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_UNIT_HEADING = re.compile(r"(age|time)?(uom|um|units?ofmeasure(ment)?|measure)|(age|time)units?|unitof(age|time)")
_PERHAPS_UNIT_HEADING = re.compile(r"units?|einheit|unit[éeà]|unidade?|eenheid|enhe[td]")
"""Under these there may as well be the parts of a plant."""
_MONTH_OR_MINUTE = "m"
_AGE_UNIT = "give --age-unit, as in --age-unit months"


def checked_age_unit(age_unit: str | None, time_unit: str) -> str | None:
    if age_unit is None:
        return None
    unit = _unit_of(str(age_unit), time_unit)
    if unit is None:
        raise checks.refuse("age_unit", age_unit, f"it must be a unit, such as {', '.join(units.DAYS)}")
    return unit


def _unit_of(text: str, time_unit: str) -> str | None:
    """The unit that a cell or an option names. The scenario's own counts, even if it is "shift" or "batch"."""
    if text.lower() == "w":
        return "week"
    known = units.unit_in_any_language(text)
    own = time_unit.lower().removesuffix("s")
    if not known and own and text.lower() in (own, f"{own}s", f"{own}es"):
        return time_unit
    return known


def unit_column(table: RecordTable, age_place: int) -> int | None:
    """The column that gives each row's unit. Of several, it is the nearest after the ages."""
    places = [place for place in table.unused if _gives_units(table, place, age_place)]
    return min(places, key=lambda place: (place < age_place, abs(place - age_place)), default=None)


def _gives_units(table: RecordTable, place: int, age_place: int) -> bool:
    key = key_of(table.header[place])
    texts = {text.lower() for text in table.texts(place)} - {""}
    known = {text for text in texts if _unit_of(text, "") or text == _MONTH_OR_MINUTE}
    is_stated = heading_of(table.header[age_place]).unit is not None
    if not texts or heading_of(table.header[place]).topic is Topic.IRRELEVANT:
        return False
    if _belongs_to_its_neighbour(table, place, age_place):
        return False
    if _UNIT_HEADING.fullmatch(key):
        return bool(known) or not is_stated
    if _PERHAPS_UNIT_HEADING.fullmatch(key):
        is_one_word = len(texts) == 1 and min(texts).isalpha() and place == age_place + 1 and not is_stated
        return 2 * len(known) > len(texts) or is_one_word or any(len(text) > 1 for text in known)
    if known != texts:
        return False
    # Under another heading, Y alone is more likely "yes", and H and M are "high" and "medium".
    is_other_code = texts <= {"y"} or texts <= {"h", "m", "s"}
    return all(len(text) > 1 for text in texts) or (place == age_place + 1 and not is_stated and not is_other_code)


def _belongs_to_its_neighbour(table: RecordTable, place: int, age_place: int) -> bool:
    """Whether it follows the numbers of an interval or a limit, and so is their unit."""
    if place in (0, age_place + 1) or heading_of(table.header[place]).says_age:
        return False
    return heading_of(table.header[place - 1]).topic is Topic.IRRELEVANT and bool((table.peek(place - 1) >= 0).any())


class Conversion:
    """Puts a list's numbers in the scenario's unit, and keeps track of whether --age-unit was needed."""

    def __init__(self, table: RecordTable, time_unit: str, age_unit: str | None) -> None:
        self.table, self.time_unit, self.age_unit = table, time_unit, age_unit
        self.target = units.unit_in_any_language(time_unit) or time_unit
        """The unit of the result. If the scenario has none, it is the first that the list states."""
        self.has_used_age_unit = False

    def factor(self, unit: str) -> float:
        factor = units.factor(unit, self.target)
        if factor is None:
            raise InputError(
                f'its ages are in {units.plural(unit)}, which cannot be converted to the time_unit "{self.time_unit}". '
                'Give the scenario a time_unit of the same kind, such as "month" for times and dates.'
            )
        return factor

    def factors(self, role: str) -> tuple[Array, str]:
        """What each number of a column is multiplied by, and a sentence that says why."""
        table, name = self.table, self.table.name(role)
        heading = heading_of(name)
        if heading.is_scaled:
            raise InputError(f'the unit of "{name}" is not a plain one; convert the column to hours, days or months.')
        stated = heading.unit or _unit_of(heading.possible_unit, self.time_unit)
        if "unit" in table.places and (role == "age" or not heading.possible_unit):
            return self._by_row(name, stated)
        if stated:
            return self._all_in(stated, f'"{name}" is in {units.plural(stated)}')
        if role != "age" and "age" in table.places and not heading.possible_unit:
            return self.factors("age")[0], f'"{name}" states no unit, so it is taken in that of "{table.name("age")}".'
        if self.age_unit:
            self.has_used_age_unit = True
            self.factor(self.age_unit)  # without a unit in the scenario, the option would have no effect
            return self._all_in(self.age_unit, f'"{name}" is in {units.plural(self.age_unit)}, as was given')
        if heading.possible_unit:
            raise _which_unit(f'the heading "{name}"', heading.possible_unit)
        if not self.target:
            return np.ones(table.size), f'"{name}" states no unit, so it is taken in the scenario\'s.'
        said = f'"{name}" states no unit, so it is taken in the scenario\'s, which is {units.plural(self.target)}.'
        return np.ones(table.size), said

    def _all_in(self, unit: str, opening: str) -> tuple[Array, str]:
        self.target = self.target or unit
        return np.full(self.table.size, self.factor(unit)), opening + self._ending({unit})

    def _by_row(self, name: str, stated: str | None) -> tuple[Array, str]:
        table, column = self.table, self.table.name("unit")
        texts = [text.lower() for text in table.labels("unit")]
        unit_of = {text: _unit_of(text, self.time_unit) for text in dict.fromkeys(texts)}
        opening = f'"{name}" is in the unit that "{column}" gives for each row'
        if stated:
            for text in ("", stated[0]):
                if text in unit_of:
                    unit_of[text] = stated
            differs = np.array([unit_of[text] != stated for text in texts])
            table.refuse(differs, "unit", f'the heading "{name}" says {units.plural(stated)}, and the two must agree')
            return self._all_in(stated, f'"{name}" is in {units.plural(stated)}')
        unknown = self._unknown_units(texts, unit_of)
        if len(unknown) == 1 and not self.age_unit:
            raise _which_unit(f'the column "{column}"', table.labels("unit")[texts.index(unknown[0])])
        if len(unknown) == 1 and self.age_unit:
            self.has_used_age_unit = True
            unit_of[unknown[0]] = self.age_unit
            opening += f', with "{table.labels("unit")[texts.index(unknown[0])]}" as {units.plural(self.age_unit)}'
        is_unknown = np.array([unit_of[text] is None for text in texts])
        table.refuse(is_unknown, "unit", "it must be a unit, such as hours, days, weeks, months or years")
        found = [unit for unit in unit_of.values() if unit]
        self.target = self.target or next(iter(found), "")
        factor_of = {text: self.factor(unit) for text, unit in unit_of.items() if unit}
        factors = np.array([factor_of.get(text, np.nan) for text in texts])
        listed = ", ".join(map(units.plural, dict.fromkeys(found)))
        return factors, f"{opening} ({listed}){self._ending(set(found))}"

    def _unknown_units(self, texts: list[str], unit_of: dict[str, str | None]) -> list[str]:
        """The cells that name no unit that we know. Rows that are bad already, such as a total, do not count."""
        good = (text for row, text in enumerate(texts) if row not in self.table.problems)
        return [text for text in dict.fromkeys(good) if unit_of[text] is None]

    def _ending(self, found: set[str]) -> str:
        if not self.time_unit:
            return f". The scenario has no unit, so the ages are in {units.plural(self.target)}."
        if found == {self.target}:
            return ", like the scenario."
        return f", and is converted to {units.plural(self.target)}."


def _which_unit(where: str, text: str) -> InputError:
    if text.lower() == _MONTH_OR_MINUTE:
        return InputError(f'"{text}" in {where} could be months, minutes or miles. Which is it? To say, {_AGE_UNIT}.')
    if not text:
        return InputError(f"{where} is blank in some rows. Which unit are they in? Fill it in, or {_AGE_UNIT}.")
    return InputError(
        f'"{text}" in {where} is not a unit that is known. Which unit are the numbers in? '
        f"To say, {_AGE_UNIT}; if it is none of {', '.join(units.DAYS)}, convert the column."
    )
