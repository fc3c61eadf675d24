"""A worksheet's cells as a scenario file would spell them: numbers or ranges, with their units."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import Any, NamedTuple

from delaytime.studies.worksheets.columns import CURRENCY
from delaytime_model.records import Sheet, decimal_mark, is_absent, signed_number
from delaytime_model.support import units
from delaytime_model.support.errors import InputError, shortened

Value = float | str
"""A plain number, or a text with a unit or a range."""

_NUMBER = r"\d(?:[\d.,']|\s(?=\d{3}\b))*(?:[eE][-+]?\d+)?|[.,]\d+"
_END = rf"({_NUMBER})\s*-?\s*(%|[^\W\d]+\.?)?"
_FIGURES = re.compile(rf"(?:every |~|about |approx\.? )?{_END}(?:\s*(?:to|-|–|—|\.\.)\s*{_END})?", re.IGNORECASE)
_PERIODS = {
    "hourly": "1 hour",
    "daily": "1 day",
    "weekly": "1 week",
    "fortnightly": "2 weeks",
    "monthly": "1 month",
    "quarterly": "3 months",
    **dict.fromkeys(("half-yearly", "half yearly", "semi-annual", "semi-annually", "six-monthly"), "6 months"),
    **dict.fromkeys(("annual", "annually", "yearly"), "1 year"),
}
_YES, _NO = {"yes", "y", "true", "1", "x"}, {"no", "n", "false", "0"}
_THOUSANDS = {"k": 1e3, "m": 1e6, "": 1.0}
_HIGHEST_RATING = 10
_TEXT_ROLES = ("part", "mode", "task", "hidden", "evident", "unit")
_LONGEST_CELL = 100


class Figures(NamedTuple):
    """One number, or the two ends of a range, with the word that follows each."""

    numbers: list[float]
    words: list[str]


class Cells:
    """The sheet, with what has been learnt of its spelling."""

    def __init__(self, sheet: Sheet, places: dict[str, int], decimal: str | None) -> None:
        self.sheet, self.places = sheet, places
        self.mark = decimal or decimal_mark(self._numerals(), sheet.delimiter) or "point"
        self.units: Counter[str] = Counter()
        self.currencies = {each for role in places if "cost" in role for each in CURRENCY.findall(self.heading(role))}
        self.without_unit = ""
        """The first time that has no unit."""

    def heading(self, role: str) -> str:
        return self.sheet.header[self.places[role]]

    def rows(self) -> Iterator["Row"]:
        return (Row(self, line, cells) for line, cells in self.sheet.rows)

    def _numerals(self) -> Iterator[tuple[str, str]]:
        for row in self.rows():
            for role in (role for role in self.places if role not in _TEXT_ROLES and isinstance(row.cell(role), str)):
                yield from ((row.place(role), each) for each in re.findall(_NUMBER, row.text(role)[:_LONGEST_CELL]))


class Row:
    def __init__(self, cells: Cells, line: int, values: list[Any]) -> None:
        self.cells, self.line, self.values = cells, line, values

    @property
    def name(self) -> str:
        return f"{self.cells.sheet.row_word} {self.line}"

    def place(self, role: str) -> str:
        return f'{self.name}, "{self.cells.heading(role)}"' if role in self.cells.places else self.name

    def cell(self, role: str) -> Any:
        place = self.cells.places.get(role, len(self.values))
        return self.values[place] if place < len(self.values) and not is_absent(self.values[place]) else None

    def text(self, role: str) -> str:
        return "" if self.cell(role) is None else " ".join(str(self.cell(role)).split())

    def refuse(self, role: str, rule: str) -> InputError:
        given = f'is "{shortened(self.text(role), _LONGEST_CELL)}"' if self.text(role) else "is empty"
        return InputError(f"{self.place(role)} {given}; {rule}.".replace("{", "(").replace("}", ")"))

    def _figures(self, role: str, example: str, text: str | None = None) -> Figures | None:
        cell = self.cell(role)
        if cell is None:
            return None
        if isinstance(cell, date | time | timedelta):
            raise self.refuse(role, f"the spreadsheet has made a date of it. Write it as text, such as {example}")
        found = _FIGURES.fullmatch((text or self.text(role))[:_LONGEST_CELL])
        if found is None:
            raise self.refuse(role, f"it must be a number or a range, such as {example}")
        mark = self.cells.mark if isinstance(cell, str) else "point"
        numbers = [signed_number(each.strip(), mark) for each in (found[1], found[3]) if each]
        if any(map(math.isnan, numbers)):
            raise self.refuse(role, f"it must be a number with a decimal {mark}")
        last = found[4] or found[2] or ""
        return Figures(numbers, [(found[2] or last).lower(), last.lower()][: len(numbers)])

    def _spelt(self, role: str, numbers: list[float], unit: str = "") -> Value:
        if len(numbers) > 1 and not 0 < numbers[0] < numbers[1]:
            raise self.refuse(role, "a range must rise, and start above 0")
        if len(numbers) == 1 and not unit:
            return int(numbers[0]) if numbers[0].is_integer() else numbers[0]
        return f"{' to '.join(f'{each:.10g}' for each in numbers)} {unit}".strip().replace(" %", "%")

    def _unit(self, role: str, word: str) -> str:
        written = word or ("" if units.unit_in(self.cells.heading(role)) else self.text("unit"))
        unit = (
            units.unit_in_any_language(written.removesuffix("ly"))
            if written
            else units.unit_in(self.cells.heading(role))
        )
        if written and not unit:
            raise self.refuse(role, f'"{written}" is not a known unit; use one of {", ".join(units.DAYS)}')
        if not unit:
            self.cells.without_unit = self.cells.without_unit or self.place(role)
        elif role in ("interval", "delay") or not self.cells.units:
            self.cells.units[unit] += 1
        return unit or ""

    def time(self, role: str, may_be_zero: bool = False) -> Value | None:
        text = self.text(role).lower()
        found = self._figures(
            role, '"3 months" or "1 to 3 months"', _PERIODS.get(text, re.sub(r"^every (?=\D)", "1 ", text))
        )
        if found is None or (may_be_zero and found.numbers == [0]):
            return None
        if not found.numbers[0]:
            raise self.refuse(role, "it must be more than 0")
        names = [self._unit(role, word) for word in found.words]
        factors = [units.factor(name, names[-1]) or 1.0 for name in names]
        numbers = [each * factor for each, factor in zip(found.numbers, factors, strict=True)]
        return self._spelt(role, numbers, names[-1] if numbers == [1] else units.plural(names[-1]))

    def rate(self, role: str) -> Value | None:
        """Something per unit of time. The heading may give that unit, and a multiple of it, as "per million hours"."""
        text, _, per = CURRENCY.sub("", self.text(role)).replace("/", " per ").partition(" per ")
        found = self._figures(role, '"0.2 per year"', text.strip())
        if found is None:
            return None
        if any(found.words) or re.search(
            r"\d|million|thousand|\bFIT\b|mh\b", per or self.cells.heading(role), re.IGNORECASE
        ):
            raise self.refuse(role, 'give it for one unit of time, such as "2e-6 per hour"')
        unit = self._unit(role, per.strip())
        return self._spelt(role, found.numbers, unit and f"per {unit}")

    def money(self, role: str) -> Value | None:
        self.cells.currencies.update(CURRENCY.findall(self.text(role)))
        found = self._figures(role, '900 or "15k to 30k"', CURRENCY.sub("", self.text(role)).strip())
        if found is None:
            return None
        if not set(found.words) <= _THOUSANDS.keys():
            raise self.refuse(role, 'it must be an amount of money, such as 900 or "15k to 30k"')
        in_thousands = re.search(r"[(\[ ]k ?([€£$]|[A-Z]{3})|[€£$] ?k\b|'?000s?\b|thousand", self.cells.heading(role))
        factors = [_THOUSANDS[word or ("k" if in_thousands else "")] for word in found.words]
        return self._spelt(role, [each * factor for each, factor in zip(found.numbers, factors, strict=True)])

    def plain(self, role: str) -> Value | None:
        found = self._figures(role, "2")
        if found and (any(found.words) or not found.numbers[0]):
            raise self.refuse(role, "it must be a plain number above 0")
        return found and self._spelt(role, found.numbers)

    def chance(self, role: str) -> Value | None:
        found = self._figures(role, '"85%"')
        if found is None:
            return None
        is_percent = "%" in found.words or (found.numbers[-1] > 1 and "%" in self.cells.heading(role))
        if not is_percent and 1 < found.numbers[-1] <= _HIGHEST_RATING:
            rule = 'that looks like a rating from 1 to 10. Give the chance of finding a defect, such as "85%"'
            raise self.refuse(role, f"{rule}, or leave the column out with --column detection=none")
        percents = [each if is_percent or found.numbers[-1] > 1 else 100 * each for each in found.numbers]
        if percents[-1] > 100 or set(found.words) - {"%", ""}:
            raise self.refuse(role, "a chance lies between 0 and 100%")
        return self._spelt(role, percents, "%")

    def is_hidden(self) -> bool | None:
        for role in (role for role in ("hidden", "evident") if self.text(role)):
            word = self.text(role).lower()
            if word not in {*_YES, *_NO, "hidden", "h", "evident", "e"}:
                raise self.refuse(role, "it must be yes or no")
            return word.startswith("h") if word[0] in "he" else (word in _YES) == (role == "hidden")
        return None
