"""Columns that are not used, but look as if they should be."""

import re

import numpy as np

from delaytime_model.records.columns import is_it, key_of, refuse_misspelt, role_of
from delaytime_model.records.table import RecordTable
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_HARMLESS = re.compile(
    r"id$|^id|serial|year|batch|lot$|site|plant|line|temp|load|volt|stress|speed|cost|price|group|zone|code|order|"
    r"^row|index|model|size|priority|down|repair|^wo$"
)
_COUNT_WORDS = re.compile(r"count|number|^num|^no|qty|quant|freq|units|items|pieces")
_INSPECTION_WORDS = re.compile(r"insp|check|clean|lastok|exam|survey")
_LARGEST_CATEGORY = 3
"""Whole numbers that span no more than this ratio are more likely the codes of categories than counts."""
_CLOSE_TO_THE_AGE = 0.3
"""Numbers that are usually more than this share of the age, and never above it, look like last inspections."""


def question_unused(table: RecordTable, age: Array, ending: Array) -> None:
    """Ask about any column that would change the answer if it is what it looks like."""
    for role in ("inspection", "entry", "count"):
        if table.is_open(role):
            refuse_misspelt([table.header[place] for place in table.unused], role)
    for place in table.unused:
        name, values = table.header[place], table.peek(place)
        key, given = key_of(name), ~np.isnan(values) & ~np.isnan(age)
        if key == "tr" and (values[given] > 0).any():
            raise InputError(f'"{name}" is a right truncation, which the fit does not cover; delete the column.')
        if not given.any() or (values[given] < 0).any() or _HARMLESS.search(key) or role_of(name) == "asset":
            continue
        if table.is_open("count") and given.sum() == (~np.isnan(age)).sum():
            is_grouped = len(set(zip(age.tolist(), ending.tolist(), strict=True))) == age.size
            if _is_like_a_count(values[given], named_so=bool(_COUNT_WORDS.search(key)), is_grouped=is_grouped):
                raise is_it(name, "count", "it holds whole numbers: ")
        if table.is_open("inspection") and "lower" not in table.places and (values[given] <= age[given]).all():
            shares = values[given] / np.maximum(age[given], np.finfo(float).tiny)
            inside = shares[(shares > 0) & (shares < 1)]
            if inside.size and (_INSPECTION_WORDS.search(key) or np.median(inside) > _CLOSE_TO_THE_AGE):
                raise is_it(name, "inspection", "it holds ages before each record's end: ")


def runs_like_row_numbers(values: Array) -> bool:
    return values.size > 3 and bool((np.diff(values) == 1).all())


def _is_like_a_count(values: Array, *, named_so: bool, is_grouped: bool) -> bool:
    if (values % 1).any() or values.max() <= 1 or runs_like_row_numbers(values):
        return False
    repeats = np.unique(values).size < values.size
    return named_so or (is_grouped and repeats and values.max() > _LARGEST_CATEGORY * max(values.min(), 1))
