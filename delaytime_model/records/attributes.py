"""The other columns of the records, such as a make or a temperature, by which lives can be grouped or explained."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from delaytime_model.records.numerals import is_absent, signed_number
from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import label
from delaytime_model.support.types import Array


class Attribute(NamedTuple):
    """One column, with an entry for each life."""

    texts: Array
    """These are empty where nothing is given. Those that differ only in case or spacing are spelt alike."""
    numbers: Array
    """These are NaN where the text is no number."""

    @property
    def is_numeric(self) -> bool:
        given = self.texts != ""
        return bool(given.any() and not np.isnan(self.numbers[given]).any())

    def at(self, rows: Array) -> "Attribute":
        return Attribute(self.texts[rows], self.numbers[rows])

    def levels(self) -> list[str]:
        """The distinct values, in order."""
        number_of = dict(zip(self.texts.tolist(), self.numbers.tolist(), strict=True))
        number_of.pop("", None)
        return sorted(number_of, key=number_of.__getitem__ if self.is_numeric else label)


def names_in(table: RecordTable, place: int) -> Array:
    """A column's texts, with one spelling for each name and nothing for "n/a"."""
    spelling_of: dict[str, str] = {}
    return table.mapped(place, lambda text: "" if is_absent(text) else spelling_of.setdefault(label(text), text))


def attribute_at(table: RecordTable, place: int) -> Attribute:
    if not table.holds_numbers(place):
        return Attribute(names_in(table, place), np.full(table.size, math.nan))
    mark = table.likely_mark(place)
    return Attribute(names_in(table, place), table.mapped(place, lambda text: signed_number(text, mark), float))


def is_one_for_each(table: RecordTable, place: int, assets: Array) -> bool:
    """Whether no asset has two different values in a column. `assets` numbers each row's."""
    texts, codes = table.distinct(place)
    given = np.array([not is_absent(text) for text in texts])[codes]
    code_of: dict[str, int] = {}
    alike = np.array([code_of.setdefault(label(text), len(code_of)) for text in texts])[codes]
    pairs = np.unique(assets[given].astype(np.int64) * len(texts) + alike[given])
    return bool(given.any() and pairs.size == np.unique(assets[given]).size)


def joined(parts: Sequence[tuple[int, Mapping[str, Attribute]]]) -> dict[str, Attribute]:
    """The attributes of several tables, each given with its number of rows. One that a table lacks is blank there."""
    found = {}
    for name in dict.fromkeys(name for _, attributes in parts for name in attributes):
        columns = [attributes.get(name) or _blank(size) for size, attributes in parts]
        found[name] = Attribute(*map(np.concatenate, zip(*columns, strict=True)))
    return found


def _blank(size: int) -> Attribute:
    return Attribute(np.full(size, "", dtype=object), np.full(size, math.nan))
