"""Columns that are not used, but look as if they should be."""

import re

import numpy as np

from delaytime_model.records import dates
from delaytime_model.records.attributes import is_one_for_each
from delaytime_model.records.columns import is_bookkeeping, is_condition, is_it, key_of, refuse_misspelt, role_of
from delaytime_model.records.headings import Topic, heading_of
from delaytime_model.records.table import RecordTable
from delaytime_model.support.types import Array

_GROUP_WORDS = re.compile(r"year|batch|lot$|site|plant|line|group|zone|code|model")
_COUNT_WORDS = re.compile(r"count|number|^num|^no|qty|quant|freq|units|items|pieces")
_INSPECTION_WORDS = re.compile(r"insp|check|clean|lastok|exam|survey")
_LARGEST_CATEGORY = 3
"""Whole numbers that span no more than this ratio are more likely the codes of categories than counts."""
_FEW_VALUES = 4
"""A column with no more distinct values than this could be a code for the outcome."""
_CLERICAL_DAYS = 90
"""An order may be opened or closed this long before or after its work."""
_CLOSE_TO_THE_AGE = 0.3
"""Numbers that are usually more than this share of the age, and never above it, look like last inspections."""


def question_unused(table: RecordTable, age: Array, ending: Array) -> None:
    """Ask about any column that would change the answer if it is what it looks like."""
    for role in ("inspection", "entry", "count"):
        if table.is_open(role):
            with table.noting():
                refuse_misspelt([table.header[place] for place in table.unused], role)
    for place in table.unused:
        name, values = table.header[place], table.peek(place)
        key, given = key_of(name), ~np.isnan(values) & ~np.isnan(age)
        if key == "tr" and (values[given] > 0).any():
            table.ask(f'"{name}" is a right truncation, which the fit does not cover; delete the column.')
        if not given.any() or (values[given] < 0).any() or _is_harmless(name):
            continue
        if table.is_open("count") and given.sum() == (~np.isnan(age)).sum():
            is_grouped = len(set(zip(age.tolist(), ending.tolist(), strict=True))) == age.size
            if _is_like_a_count(values[given], named_so=bool(_COUNT_WORDS.search(key)), is_grouped=is_grouped):
                table.ask(is_it(name, "count", "it holds whole numbers: "))
                continue
        if table.is_open("inspection") and "lower" not in table.places and (values[given] <= age[given]).all():
            shares = values[given] / np.maximum(age[given], np.finfo(float).tiny)
            inside = shares[(shares > 0) & (shares < 1)]
            if inside.size and (_INSPECTION_WORDS.search(key) or np.median(inside) > _CLOSE_TO_THE_AGE):
                table.ask(is_it(name, "inspection", "it holds ages before each record's end: "))


def question_dates(table: RecordTable, assets: Array, days: Array) -> None:
    """In a log, ask about dates that are one for each asset, and come before or after all of its events."""
    for place in table.unused:
        texts, codes = table.distinct(place)
        if len(texts) > assets.max() + 2 or not table.holds_dates(place):
            continue
        if heading_of(table.header[place]).topic is not Topic.UNKNOWN or not is_one_for_each(table, place, assets):
            continue
        own = dates.read_dates(texts, table.date_order, serial_shift=table.sheet.serial_shift)[0][codes]
        lead = (days - own)[np.isfinite(own) & np.isfinite(days)]
        for role, side, leads in (("entry", "before", lead), ("retired", "after", -lead)):
            if table.is_open(role) and leads.size and leads.min() >= 0 and leads.max() > _CLERICAL_DAYS:
                table.ask(is_it(table.header[place], role, f"it has a date for each asset, {side} all its events: "))


def _is_harmless(name: str) -> bool:
    is_label = role_of(name) in ("asset", "component", "mode") or bool(_GROUP_WORDS.search(key_of(name)))
    return is_label or is_condition(name) or is_bookkeeping(name)


def could_be_the_age(table: RecordTable, place: int) -> bool:
    """Whether a column under an unknown heading holds numbers that are no names, counts, prices or conditions."""
    name = table.header[place]
    if not table.holds_numbers(place) or _is_harmless(name) or _COUNT_WORDS.search(key_of(name)):
        return False
    return not runs_like_row_numbers(table.peek(place))


def could_be_the_outcome(table: RecordTable, place: int) -> bool:
    texts = table.distinct(place).texts
    return len(texts) <= _FEW_VALUES and any(texts) and not is_condition(table.header[place])


def runs_like_row_numbers(values: Array) -> bool:
    return values.size > 3 and bool((np.diff(values) == 1).all())


def _is_like_a_count(values: Array, *, named_so: bool, is_grouped: bool) -> bool:
    if (values % 1).any() or values.max() <= 1 or runs_like_row_numbers(values):
        return False
    repeats = np.unique(values).size < values.size
    return named_so or (is_grouped and repeats and values.max() > _LARGEST_CATEGORY * max(values.min(), 1))
