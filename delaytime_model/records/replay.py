"""Build lives by going through each asset's events in order."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from delaytime_model.records import dates
from delaytime_model.records.lives import Histories, Records
from delaytime_model.records.words import Ending, EventType
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import number

_FAULTS = (EventType.FAILED, EventType.FOUND, EventType.FOUND_FAILED, EventType.FAILED_BEFORE)
_RENEWALS = (EventType.REPLACED, EventType.INSTALLED)
_AT_ONE_TIME = {
    event: place
    for place, event in enumerate((EventType.INSPECTED, *_FAULTS, EventType.REMOVED, *_RENEWALS, EventType.RUNNING))
}
"""The order of events that have the same date."""
_SOON = 0.1
"""A replacement that follows a fault within this share of a usual life is the answer to that fault."""
_ANSWERED_FINDINGS = ((_SOON, 0.3), (0.4, 0.6))
"""A log lists the replacements that follow findings if, within such a share of a usual life, so many are replaced."""
_OLD_METER = 5
"""If the first readings are this many usual lives, the meters were running long before the log began."""
_FIRST_EVENTS = 9
"""An installation is looked for among this many of an asset's first events, since others on its date sort before it."""
_END_OF_DAY = 1 - 1e-9


class LogEntry(NamedTuple):
    asset: str
    component: str
    time: float
    event: EventType


class Clock(NamedTuple):
    is_meter: bool
    unit: str
    installed: float | None
    """When the components that have no row of installation were new."""
    until: float | None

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


class _Life(NamedTuple):
    socket: str
    age: float
    ending: Ending
    inspections: list[float]


def replay(entries: Sequence[LogEntry], clock: Clock, reading: list[str]) -> Records:
    if not entries:
        raise InputError("the log has no events that count.")
    last = clock.last_moment
    if not any(entry.time <= last for entry in entries):
        raise InputError("the log has no events that count before --until.")
    # An asset whose events all come later was in service all the same, unless they begin with its installation.
    sockets = {
        socket: [entry for entry in events if entry.time <= last]
        or [events[0]._replace(time=last, event=EventType.RUNNING)]
        for socket, events in _by_socket(entries).items()
        if events[0].time <= last or events[0].event is not EventType.INSTALLED
    }
    log = _Replay(sockets, clock)
    log.counts["late"] = sum(entry.time > last for entry in entries)
    lives = [life for socket, events in log.sockets.items() for life in log.lives(socket, events)]
    if not lives:
        raise InputError("the log holds no life with a known start. Say when the assets were new with --installed.")
    owners = np.repeat(np.arange(len(lives)), [len(life.inspections) for life in lives])
    return Records(
        age=np.array([life.age for life in lives]),
        ending=np.array([life.ending for life in lives], dtype=int),
        inspection=np.array([life.inspections[-1] if life.inspections else 0.0 for life in lives]),
        entry=np.zeros(len(lives)),
        count=np.ones(len(lives)),
        unit=clock.unit,
        histories=Histories(owners, np.array([age for life in lives for age in life.inspections])),
        assets=tuple(life.socket for life in lives),
        reading=(
            *reading,
            f"Built {len(lives):,} lives from the events of {len(log.sockets):,} assets.",
            *log.assumptions(),
        ),
    )


def _by_socket(entries: Sequence[LogEntry]) -> dict[str, list[LogEntry]]:
    """Each component's events in order, with those that concern its whole asset."""
    components = {entry.component for entry in entries} - {""} or {""}
    own: dict[tuple[str, str], list[LogEntry]] = defaultdict(list)
    whole: dict[str, list[LogEntry]] = defaultdict(list)
    for entry in entries:
        if entry.component:
            own[entry.asset, entry.component].append(entry)
        else:
            whole[entry.asset].append(entry)
    keys = own.keys() | {(asset, component) for asset in whole for component in components}
    return {
        f"{asset} {component}".strip(): sorted(
            own[asset, component] + whole.get(asset, []), key=lambda entry: (entry.time, _AT_ONE_TIME[entry.event])
        )
        for asset, component in sorted(keys)
    }


def _clean_inspections(inspections: list[float], age: float, event: EventType) -> list[float]:
    """The inspections that count as clean in a life that ends at this age with this event."""
    if event is EventType.FAILED_BEFORE:
        return []
    if event in _FAULTS:
        return [each for each in inspections if each < age]
    return inspections


class _Replay:
    """One pass through a log, with counts of all that had to be assumed. A socket is one component's place."""

    def __init__(self, sockets: dict[str, list[LogEntry]], clock: Clock) -> None:
        self.sockets, self.clock, self.counts = sockets, clock, Counter[str]()
        changes = [[each for each in events if each.event in _FAULTS + _RENEWALS] for events in sockets.values()]
        pairs = [pair for events in changes for pair in pairwise(events)]
        gaps = [later.time - earlier.time for earlier, later in pairs if later.time > earlier.time]
        usual_life = float(np.quantile(gaps, 0.75)) if gaps else math.inf
        self.soon = _SOON * usual_life if gaps else 0.0
        waits = np.array(
            [
                later.time - found.time if later.event in _RENEWALS else math.inf
                for found, later in pairs
                if found.event is EventType.FOUND
            ]
        )
        self.lists_replacements = any(
            waits.size and (waits <= share * usual_life).mean() >= least for share, least in _ANSWERED_FINDINGS
        )
        """Whether a defect stays in service until a row says that it was replaced."""
        self.first_start = clock.installed
        if self.first_start is None and clock.is_meter:
            first_readings = np.median([events[0].time for events in sockets.values()])
            self.first_start = 0.0 if first_readings <= _OLD_METER * usual_life else None
        self.end = max(events[-1].time for events in sockets.values()) if clock.until is None else clock.until

    def _answers(self, fault: LogEntry, later: LogEntry) -> bool:
        return fault.event in _FAULTS and later.event in _RENEWALS and later.time - fault.time <= self.soon

    def lives(self, socket: str, events: list[LogEntry]) -> Iterator[_Life]:
        start, inspections = self._first_start(events), list[float]()
        last_change: LogEntry | None = None
        defective = False
        for entry in events:
            event, time = entry.event, entry.time
            age = 0.0 if start is None else time - start
            if event is EventType.INSPECTED and age > 0 and age not in inspections[-1:]:
                inspections.append(age)
            if event in (EventType.INSPECTED, EventType.RUNNING) or (defective and event is EventType.FOUND):
                continue
            if last_change and last_change.event in _FAULTS and event is EventType.INSTALLED:
                pass  # the socket stood empty since the fault
            elif last_change and self._answers(last_change, entry):
                self.counts["answered"] += 1
            elif age > 0:
                yield _Life(socket, age, event.ending, _clean_inspections(inspections, age, event))
            elif start is not None and event in _FAULTS:
                self.counts["repeated"] += 1
            defective = event is EventType.FOUND and self.lists_replacements
            start = None if defective or event is EventType.REMOVED else time
            inspections, last_change = [], entry
        if start is None:
            return
        end = self._last_seen(events)
        if end > start:
            yield _Life(socket, end - start, Ending.RUNNING, inspections)

    def _first_start(self, events: list[LogEntry]) -> float | None:
        first = events[0].time
        if any(each.time == first and each.event is EventType.INSTALLED for each in events[:_FIRST_EVENTS]):
            return None
        if self.first_start is not None and self.first_start <= first:
            self.counts["from_first_start"] += 1
            return self.first_start
        self.counts["unknown_start"] += 1
        return None

    def _last_seen(self, events: list[LogEntry]) -> float:
        if self.clock.until is None and events[-1].event is EventType.RUNNING:
            return events[-1].time
        self.counts["open"] += 1
        if self.clock.until is None and self.clock.is_meter:
            return events[-1].time
        return self.end if events[-1].event is EventType.RUNNING else max(self.end, events[-1].time)

    def assumptions(self) -> Iterator[str]:
        clock, counts = self.clock, self.counts
        renews = "a failure" if self.lists_replacements else "a failure or a finding"
        yield f"A new life starts at each installation or replacement, and after {renews}."
        if self.lists_replacements:
            yield "A life is followed up to its finding, and the next starts when the log replaces it."
        if counts["answered"]:
            yield f"{counts['answered']:,} replacements soon after a failure or a finding are taken as its answer."
        if counts["repeated"]:
            yield f"{counts['repeated']:,} lives of length 0 are left out, as faults that were entered twice."
        if counts["unknown_start"]:
            yield (
                f"First lives: {counts['unknown_start']:,} assets have no row of installation, so their time before "
                "the first replacement or failure is left out. If you know when they were new, give --installed."
            )
        if counts["from_first_start"]:
            yield (
                f"First lives: {counts['from_first_start']:,} assets with no installation are "
                f"taken as new at {clock.shown(self.first_start or 0)}."
            )
        if not counts["unknown_start"] + counts["from_first_start"]:
            yield "First lives: each starts at its row of installation."
        yield self._last_lives()
        if counts["late"]:
            yield f"{counts['late']:,} events after --until are left out."

    def _last_lives(self) -> str:
        clock, still_open = self.clock, self.counts["open"]
        if not still_open:
            return "Last lives: each runs until its asset's last row."
        if clock.until is not None:
            return f"Last lives: {still_open:,} run until {clock.shown(clock.until)}."
        end = "their asset's last reading" if clock.is_meter else f"{clock.shown(self.end)}, the latest date in the log"
        return f"Last lives: {still_open:,} are taken to run until {end}. If observation ended later, give --until."
