"""Who was watched, and when. Each asset's window is worked out once, from all of its rows."""

import math
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from delaytime_model.records import dates
from delaytime_model.records.events import Events, numbered
from delaytime_model.records.table import Options
from delaytime_model.records.words import EventType, among
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import number
from delaytime_model.support.types import Array

_END_OF_DAY = 1 - 1e-9
_SURELY_MISSED, _PROBABLY_MISSED, _PERHAPS_MISSED = 9, 4.6, 1.5
"""A log seems to begin late if its silence at the start should have held so many failures. The second is for
installations from a register or a column, and the third for a silence that is also longer than the rest of the log."""


class Clock(NamedTuple):
    """What the log runs on, and the moments on it that the user gave."""

    is_meter: bool
    installed: float | None
    """When the components that have no row of installation were new."""
    since: float | None
    until: float | None

    @classmethod
    def of(cls, options: Options, is_meter: bool, date_order: str | None) -> Self:
        keys = ("installed", "since", "until")
        clock = cls(is_meter, *(_moment(key, getattr(options, key), is_meter, date_order) for key in keys))
        if clock.since is not None and clock.since >= clock.last_moment:
            raise checks.refuse("since", options.since, "it must be before --until")
        return clock

    def shown(self, time: float) -> str:
        return number(time) if self.is_meter else dates.shown(time)

    @property
    def last_moment(self) -> float:
        """The latest time at which an event counts. A date without a time means the whole of that day."""
        if self.until is None:
            return math.inf
        if not self.is_meter and self.until % 1 == 0:
            return self.until + _END_OF_DAY
        return self.until


def _moment(key: str, value: object, is_meter: bool, order: str | None) -> float | None:
    if value is None:
        return None
    if not is_meter:
        return dates.read_date(key, value, order)
    try:
        return checks.non_negative(key, float(str(value)))
    except ValueError:
        raise checks.refuse(key, value, "the log runs on a meter, so it must be a reading of that meter") from None


class Window(NamedTuple):
    """The time in which any event of an asset would have been recorded."""

    start: float
    end: float
    first_row: float
    """The time of its first row, whatever that is about."""


class Watch:
    """The windows of all the assets in a log."""

    def __init__(self, events: Events, clock: Clock, are_snapshots: bool, component: str | None) -> None:
        self.clock, self.are_snapshots, self.component = clock, are_snapshots, component
        self.has_outside_starts = events.has_outside_starts or clock.installed is not None
        is_dated = np.isfinite(events.time)
        if clock.until is None and not is_dated.any():
            raise InputError("the log has no real date; say when observation ended with --until.")
        self.latest = float(events.time[is_dated].max()) if clock.until is None else clock.until
        if clock.since is not None and clock.since >= self.latest:
            raise checks.refuse("since", clock.shown(clock.since), f"the log ends at {clock.shown(self.latest)}")
        self.times = np.where(is_dated, events.time, self.latest)
        """Those of the events, where a row that says only "still in service" is put at the end of observation."""
        is_service = among(events.event, EventType.INSTALLED, EventType.REMOVED)
        self.first_event = float(self.times[~is_service].min(initial=math.inf))

        assets = numbered(events.asset)
        order = np.lexsort((events.event == EventType.RUNNING, self.times, assets))
        firsts = np.flatnonzero(np.diff(assets[order], prepend=-1))
        first, last = order[firsts], order[np.append(firsts[1:], order.size) - 1]
        starts, ends = self._starts(self.times[first]), self._ends(self.times[last], events.event[last])
        windows = map(Window, starts.tolist(), ends.tolist(), self.times[first].tolist())
        self.windows = dict(zip(events.asset[first].tolist(), windows, strict=True))

    def _starts(self, first_rows: Array) -> Array:
        since = -math.inf if self.clock.since is None else self.clock.since
        return np.maximum(first_rows, since) if self.are_snapshots else np.full(first_rows.size, since)

    def _ends(self, last_rows: Array, last_events: Array) -> Array:
        if self.are_snapshots:
            return np.minimum(last_rows, self.latest)
        if self.clock.until is not None:
            return np.full(last_rows.size, self.clock.until)
        if self.clock.is_meter:
            return last_rows
        return np.where(last_events == EventType.RUNNING, last_rows, self.latest)

    def about_the_end(self, still_running: int) -> str:
        clock, lives = self.clock, f"Last lives: {still_running:,}"
        ends = {window.end for window in self.windows.values()}
        if self.are_snapshots or (clock.until is None and not clock.is_meter and len(ends) > 1):
            return f"{lives} run until their asset's last row, or else the end of the log."
        if clock.until is not None:
            return f"{lives} run until {clock.shown(clock.until)}."
        end = (
            "their asset's last reading"
            if clock.is_meter
            else f"{clock.shown(self.latest)}, the latest date in the log"
        )
        return f"{lives} are taken to run until {end}. If observation ended later, give --until."

    def about_the_start(self, begun: Array, ages: Array, is_fault: Array) -> Iterator[str]:
        """Say when the log is taken to begin, or ask. The arrays give each life's start, length and kind of end."""
        clock = self.clock
        if clock.since is not None:
            yield (
                f"The log begins at {clock.shown(clock.since)}. The {(begun < clock.since).sum():,} lives under way "
                "then enter at their age, and are taken to have had no renewal that the records leave out."
            )
        if (
            clock.since is not None
            or clock.is_meter
            or self.are_snapshots
            or not begun.min() < self.first_event < math.inf
        ):
            return
        first, earliest = clock.shown(self.first_event), clock.shown(float(begun.min()))
        if self._seems_to_begin_late(begun, ages, is_fault):
            raise InputError(
                f"assets were in service from {earliest}, but the log has no event before {first}. If it began later "
                "than they did, their earlier failures are missing, and lives would seem too long. When did it begin? "
                f"Give that date with --since; if it is complete, give --since {earliest}."
            )
        if self.has_outside_starts:
            yield (
                f"The log is taken to be complete from {earliest}, though its first event is on {first}. "
                "If it began later, give --since."
            )

    def _seems_to_begin_late(self, begun: Array, ages: Array, is_fault: Array) -> bool:
        """Hold the silence before the first event against the faults that came later at the same ages."""
        silent_until = np.clip(self.first_event - begun, 0, ages)
        at_faults = ages[is_fault]

        def reaching(ends: Array) -> Array:
            return np.asarray(ends.size - np.sort(ends).searchsorted(at_faults))

        in_silence = reaching(silent_until[(begun + ages > self.first_event) | ~is_fault])
        missed = float(np.log1p(in_silence / np.maximum(reaching(ages) - in_silence, 1)).sum())
        if not self.has_outside_starts:
            return missed > _SURELY_MISSED
        is_long = self.first_event - begun.min() > self.latest - self.first_event
        return missed > (_PERHAPS_MISSED if is_long else _PROBABLY_MISSED)
