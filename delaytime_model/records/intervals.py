"""Failures that are known only to lie between two ages, as Minitab, Weibull++, R, lifelines and SurPyval hold them."""

import re

import numpy as np

from delaytime_model.records.columns import key_of
from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import R_CODES, SURPYVAL_CODES, TRUTH, EventType, among, either, word
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_UNCLEAR_STARTS = ("start", "starttime", "time", "from")
_WEIBULL_PLUS_PLUS = ("stateendtime", "timefailed", "timetofors")
_BRACKETS = re.compile(r"[\[(]([^,;]*)[,;]([^,;]*)[\])]")
_MOST_OF_THEM = 0.7
"""If more than this share of the last inspections are at ages of their own, they follow no shared schedule."""
_A_PATTERN = 3
"""Fewer failures than this show no pattern."""


def unfold_notation(table: RecordTable) -> None:
    """Turn a column of 5+, 3-, >5, <3 and [1, 2], as R prints them, into a lower and an upper end."""
    if "lower" in table.places or "entry" in table.places:
        return
    place = table.places["age"]
    ends = [_ends(cell) for cell in table.cells(place)]
    if all(lower == upper for lower, upper in ends):
        return
    width = len(table.header)
    table.places["lower"] = width
    for (_, cells), (lower, upper) in zip(table.sheet.rows, ends, strict=True):
        cells += [None] * (width + 1 - len(cells))
        cells[place], cells[width] = upper, lower
    problems = table.problems
    table.take_sheet(table.sheet._replace(header=[*table.header, table.name("age")]))
    table.problems = problems


def _ends(cell: object) -> tuple[object, object]:
    text = cell.strip() if isinstance(cell, str) else ""
    if match := _BRACKETS.fullmatch(text):
        return match[1], match[2]
    if len(text) > 1 and (text.endswith("+") or text.startswith(">")):
        return text.strip("+>"), None
    if len(text) > 1 and (text.endswith("-") or text.startswith("<")):
        return None, text.removesuffix("-").removeprefix("<")
    return cell, cell


def preset_codes(table: RecordTable) -> dict[str, EventType]:
    """The numbers that the layout's own program uses for outcomes."""
    if key_of(table.name("outcome")) == "c":
        return SURPYVAL_CODES
    if key_of(table.name("age")) == "time2":
        return R_CODES
    return {}


def drop_lifelines_flag(table: RecordTable) -> None:
    """Leave out lifelines' `event_observed` beside two bounds, where it only says whether they are equal."""
    if "lower" not in table.places or "outcome" not in table.places or preset_codes(table):
        return
    flags = [TRUTH.get(word(text)) for text in table.texts(table.places["outcome"])]
    exact = table.peek(table.places["lower"]) == table.peek(table.places["age"])
    if flags == exact.tolist() and not table.options.codes:
        del table.places["outcome"]


def settle_lower_end(table: RecordTable, events: Array | None) -> None:
    """Decide whether a column of starts, or of last inspections, holds the lower ends of failures' intervals."""
    if "lower" in table.places or not table.is_open("lower"):
        return
    if "entry" in table.places and not table.is_named("entry") and key_of(table.name("entry")) in _UNCLEAR_STARTS:
        if _starts_are_lower_ends(table, events):
            table.places["lower"] = table.places.pop("entry")
    elif "inspection" in table.places and events is not None and _failures_show_at_inspections(table, events):
        table.places["lower"] = table.places.pop("inspection")


def _starts_are_lower_ends(table: RecordTable, events: Array | None) -> bool:
    if events is None or among(events, EventType.FOUND_FAILED, EventType.FAILED_BEFORE).any():
        return True
    start, end = (table.peek(table.places[role]) for role in ("entry", "age"))
    failed = (events == EventType.FAILED) | (events == EventType.FOUND)
    if not (end >= 0).all() and not (end[~failed] >= 0).any():
        return True
    if not (start[failed] > 0).any():
        return False
    if _are_neighbours(np.nan_to_num(start[failed]), end[failed]) or (start[failed] == end[failed]).any():
        return True
    if ((start > 0) & (start < end))[~failed].any() or key_of(table.name("age")) in ("stop", "time2"):
        return False  # a survivor with a start of its own has entered late
    name = table.name("entry")
    raise InputError(
        f'is "{name}" the age at which observation began, or did each failure happen at some time between it and '
        f'"{table.name("age")}"? Say which with --entry-column "{name}" or --lower-column "{name}".'
    )


def _are_neighbours(lower: Array, upper: Array) -> bool:
    """Whether these are intervals between the successive inspections of one schedule."""
    ages = np.unique(np.append(lower, upper))
    shared = np.intersect1d(lower, upper)
    return bool(shared.size and (ages.searchsorted(upper) - ages.searchsorted(lower) == 1).all())


def _failures_show_at_inspections(table: RecordTable, events: Array) -> bool:
    """Whether failures were only discovered at inspections, so that the last clean one is a lower end.

    Where defects are found too, a failure shows at once.
    """
    if key_of(table.name("age")) in _WEIBULL_PLUS_PLUS:
        return True
    if among(events, EventType.FOUND, EventType.FOUND_FAILED).any():
        return False
    last, age = (np.nan_to_num(table.peek(table.places[role])) for role in ("inspection", "age"))
    failed = events == EventType.FAILED
    if not (last[failed] > 0).any():
        return False
    schedule = np.unique(last[last > 0])
    on_schedule = np.isin(age[failed], schedule).mean()
    name = table.name("inspection")
    if not table.is_named("inspection"):
        if _are_neighbours(last[failed], age[failed]):
            return True
        has_no_schedule = schedule.size > _MOST_OF_THEM * (last > 0).sum()
        if failed.sum() >= _A_PATTERN and (on_schedule > 1 - _MOST_OF_THEM or has_no_schedule):
            raise InputError(
                f'did each failure happen at "{table.name("age")}", or at some time between "{name}" and then? Say '
                f'which with --inspection-column "{name}" or --lower-column "{name}".'
            )
    table.remarks.append(
        f'Failures are taken to have happened at "{table.name("age")}", so "{name}" changes nothing. If they were only '
        f'discovered then, give --lower-column "{name}".'
    )
    return False


def from_bounds(table: RecordTable, lower: Array, upper: Array, events: Array | None) -> tuple[Array, Array, Array]:
    """Each row's age, event and last clean inspection, from the two ends of its interval."""
    has_lower, has_upper = ~np.isnan(lower), ~np.isnan(upper)
    if events is None:
        events = either(has_upper, EventType.FAILED, EventType.RUNNING)
    elif preset_codes(table) is R_CODES:  # R reads the second time only for an interval
        upper = np.where((events == EventType.FOUND_FAILED) | ~has_lower, upper, lower)
    age = np.where(np.isnan(upper), lower, upper)
    events = either((events == EventType.FAILED) & has_upper & (lower != age), EventType.FOUND_FAILED, events)
    events = either((events == EventType.FOUND_FAILED) & (lower == upper), EventType.FAILED, events)
    has_none = (events == EventType.FAILED) | (events == EventType.FAILED_BEFORE)
    between = int((events == EventType.FOUND_FAILED).sum())
    if between:
        table.remarks.append(f"In {between:,} rows the failure lies between the two ends (interval censoring).")
    return age, events, np.where(has_none, 0, lower)
