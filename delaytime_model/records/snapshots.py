"""Snapshots: on each of some days, a row for every asset in service, with a flag if it has failed.

An asset is watched only from its first row to its last, and a failure shows only at the next snapshot.
"""

import numpy as np

from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import EventType, among, either, word
from delaytime_model.support.types import Array

_WORKING = (EventType.RUNNING, EventType.INSPECTED)
_MOST = 0.8
"""At least this share of the rows fall on days that several assets share, and of the steps of an age go up."""


def are_snapshots(table: RecordTable) -> bool:
    """Whether the table is a series of snapshots. If so, a column of ages in it becomes its meter."""
    if not {"asset", "date", "outcome"} <= table.places.keys() or "result" in table.places:
        return False
    meanings = table.meanings(table.places["outcome"])
    events = table.mapped(table.places["outcome"], lambda text: meanings.get(word(text)))
    is_flag = table.words(table.places["outcome"]) <= {"0", "1"}
    if among(events, None).all() and is_flag:  # its codes are still to be explained, and the commoner is "working"
        codes = table.distinct(table.places["outcome"]).codes
        events = either(codes == np.bincount(codes).argmax(), EventType.RUNNING, EventType.FAILED)
    working, assets = among(events, *_WORKING), table.distinct(table.places["asset"])
    if not (working | among(events, EventType.FAILED, EventType.REMOVED, None)).all():
        return False
    if working.sum() < max(2 * len(assets.texts), table.size / 2):
        return False
    on_shared_days = _on_shared_days(table)
    has_ages = "age" in table.places or "meter" in table.places
    if on_shared_days.mean() < _MOST:
        return False
    if EventType.INSPECTED in set(events) and not has_ages and not on_shared_days[~working].all():
        return False
    if "age" in table.places and not (table.is_named("date") and not table.is_named("age")):
        if not _ages_go_on(table):
            return False
        table.take("meter", [table.places.pop("age")])
    return True


def _on_shared_days(table: RecordTable) -> Array:
    """The rows on whose day some other asset has a row too."""
    days = table.distinct(table.places["date"]).codes
    return np.asarray(np.bincount(days)[days] > 1)


def _ages_go_on(table: RecordTable) -> bool:
    """Whether each asset's age moves one way down the file, as a meter's does."""
    assets, ages = table.distinct(table.places["asset"]).codes, table.peek(table.places["age"])
    order = np.argsort(assets, kind="stable")
    steps = np.diff(ages[order])[np.diff(assets[order]) == 0]
    by_date = np.lexsort((table.mapped(table.places["date"], str, object).astype(str), assets))
    dated_steps = np.diff(ages[by_date])[np.diff(assets[by_date]) == 0]
    return bool(max((steps >= 0).mean(), (steps <= 0).mean(), (dated_steps >= 0).mean()) >= _MOST)


def as_events(table: RecordTable, assets: Array, times: Array, events: Array, by_meter: bool) -> Array:
    """The events that the snapshots tell of. A flag that stays up is one failure, and its later rows are left out."""
    rows = np.flatnonzero(table.wanted & ~np.isnan(times))
    failed = events == EventType.FAILED
    rows = rows[np.lexsort((failed[rows], times[rows], assets[rows]))]
    is_first, repeats = np.zeros((2, table.size), dtype=bool)
    is_first[rows] = np.append(True, np.diff(assets[rows]) != 0)
    repeats[rows] = np.append(False, failed[rows][:-1]) & failed[rows] & ~is_first[rows]
    table.leave_out(repeats, "that only repeat a failure of the snapshot before")
    table.remarks.append("The rows are snapshots, so each asset is watched from its first row to its last.")
    if count := int((failed & is_first).sum()):
        table.remarks.append(f"{count:,} assets had failed by their first snapshot, so that life tells nothing.")
    events = either(failed & is_first, EventType.REPLACED, events)
    if by_meter:
        table.remarks.append(f'A failure is taken to have come at the "{table.name("meter")}" of its row.')
        return either(among(events, *_WORKING), EventType.RUNNING, events)
    if 2 * (failed & _on_shared_days(table)).sum() > failed.sum():
        table.remarks.append("Each failure is taken to lie between its snapshot and the one before.")
        events = either(events == EventType.FAILED, EventType.FOUND_FAILED, events)
    return either(among(events, *_WORKING), EventType.INSPECTED, events)
