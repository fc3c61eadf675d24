"""Build lives by going through the events of each socket in order. A socket is one component's place in one asset."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from delaytime_model.records.attributes import Attribute
from delaytime_model.records.components import EVERY_COMPONENT
from delaytime_model.records.events import Events
from delaytime_model.records.lives import Histories, Records, Spells
from delaytime_model.records.windows import Watch, Window
from delaytime_model.records.words import FAULTS, Ending, EventType, among, label
from delaytime_model.support.errors import InputError

_RENEWALS = (EventType.REPLACED, EventType.INSTALLED)
_AT_ONE_TIME = {
    event: place
    for place, event in enumerate((EventType.INSPECTED, *FAULTS, EventType.REMOVED, *_RENEWALS, EventType.RUNNING))
}
"""The order of events that have the same date."""
_SOON = 0.1
"""A replacement that follows a fault within this share of a usual life is the answer to that fault."""
_ANSWERED_FINDINGS = ((_SOON, 0.3), (0.4, 0.6))
"""A log lists the replacements that follow findings if, within such a share of a usual life, so many are replaced."""
_OLD_METER = 5
"""If the first readings are this many usual lives, the meters were running long before the log began."""


class _Entry(NamedTuple):
    time: float
    event: EventType
    mode: str


class _Socket(NamedTuple):
    asset: str
    component: str


class _Life(NamedTuple):
    socket: _Socket
    begun: float
    age: float
    ending: Ending
    inspections: list[float]
    mode: str
    spell_begun: float
    is_from_new: bool


def lives_from(events: Events, watch: Watch) -> Records:
    replay = _Replay(_by_socket(events, watch), watch)
    lives = [life for socket, entries in replay.sockets.items() for life in replay.watched_lives(socket, entries)]
    has_faults = any(life.ending is not Ending.RUNNING for life in lives)
    if not lives or (replay.counts["faults of unknown age"] and not has_faults):
        what = "failure or finding in a life" if lives else "life"
        raise InputError(
            f"the log holds no {what} with a known start. Say when the assets were new: with --installed, with a "
            'column such as "In service date", or with a register as a second file.'
        )
    if replay.is_installed_idle(events):
        raise InputError("--installed has no effect, because no asset lacks a date of its own after it; leave it out.")
    begun, age = np.array([life.begun for life in lives]), np.array([life.age for life in lives])
    ending = np.array([life.ending for life in lives], dtype=int)
    watched_from = np.array([watch.windows[life.socket.asset].start for life in lives])
    owners = np.repeat(np.arange(len(lives)), [len(life.inspections) for life in lives])
    modes = np.array([life.mode for life in lives], dtype=object)
    late = int(((watch.times > watch.clock.last_moment) & (events.event != EventType.IGNORED)).sum())
    return Records(
        age=age,
        ending=ending,
        inspection=np.array([life.inspections[-1] if life.inspections else 0.0 for life in lives]),
        entry=np.clip(watched_from - begun, 0, age),
        count=np.ones(len(lives)),
        unit=events.unit,
        histories=Histories(owners, np.array([age for life in lives for age in life.inspections])),
        assets=tuple(" ".join(life.socket).strip() for life in lives),
        modes=modes if any(events.mode) else None,
        attributes={name: _for_lives(each, events, lives) for name, each in events.attributes.items()},
        spells=_spells(lives),
        reading=(
            f"Built {len(lives):,} lives from the events of {len(replay.sockets):,} assets.",
            *replay.assumptions(),
            *_about_whole_assets(events),
            *watch.about_the_start(begun, age, ending != Ending.RUNNING),
            watch.about_the_end(replay.counts["still running"]),
            *([f"{late:,} events after --until are left out."] if late else []),
        ),
    )


def _by_socket(events: Events, watch: Watch) -> dict[_Socket, list[_Entry]]:
    """Each socket's events in order, with those that concern its whole asset. One with none is a survivor."""
    counts = (events.event != EventType.IGNORED) & (watch.times <= watch.clock.last_moment)
    if not (events.event != EventType.IGNORED).any():
        raise InputError("the log has no events that count.")
    if not counts.any():
        raise InputError("the log has no events that count before --until.")
    own: dict[tuple[str, str], list[_Entry]] = defaultdict(list)
    columns = (events.asset, events.component, watch.times, events.event, events.mode)
    for asset, component, time, event, mode in zip(*(column[counts].tolist() for column in columns), strict=True):
        own[asset, component].append(_Entry(time, event, mode))
    components = sorted(set(events.component.tolist()) - {""}) or [""]
    if watch.component not in (None, EVERY_COMPONENT):
        components = [label(str(watch.component))]
    # An asset whose components are installed one by one has only those.
    is_installation = events.event == EventType.INSTALLED
    fitted = set(zip(events.asset[is_installation].tolist(), events.component[is_installation].tolist(), strict=True))
    itemised = {asset for asset, component in fitted if component} - {asset for asset, part in fitted if not part}
    sockets = {}
    for asset in sorted(watch.windows):
        for component in components:
            entries = own.get((asset, component), []) + (own.get((asset, ""), []) if component else [])
            is_still_to_come = not entries and ((asset, component) in fitted or (asset, "") in fitted)
            if not is_still_to_come and (asset not in itemised or (asset, component) in own):
                sockets[_Socket(asset, component)] = sorted(
                    entries, key=lambda each: (each.time, _AT_ONE_TIME[each.event])
                )
    return sockets


def _about_whole_assets(events: Events) -> Iterator[str]:
    unnamed = int((among(events.event, *FAULTS) & (events.component == "")).sum())
    if unnamed and any(events.component):
        yield f"{unnamed:,} failures or findings name no component, so each counts for every one."


def _for_lives(attribute: Attribute, events: Events, lives: list[_Life]) -> Attribute:
    """Each life takes its asset's value."""
    rows = np.argsort(attribute.texts != "", kind="stable")  # a row that has a value comes later, and prevails
    row_of = dict(zip(events.asset[rows].tolist(), rows.tolist(), strict=True))
    return attribute.at(np.array([row_of[life.socket.asset] for life in lives]))


def _spells(lives: list[_Life]) -> Spells:
    goes_on = ((one.socket, one.spell_begun) == (other.socket, other.spell_begun) for one, other in pairwise(lives))
    number = np.cumsum([False, *(not each for each in goes_on)])
    offset = np.array([life.begun - life.spell_begun for life in lives])
    return Spells(number, offset, np.array([life.is_from_new for life in lives]))


def _clean_inspections(inspections: list[float], age: float, event: EventType) -> list[float]:
    """The inspections that count as clean in a life that ends at this age with this event."""
    if event is EventType.FAILED_BEFORE:
        return []
    if event in FAULTS:
        return [each for each in inspections if each < age]
    return inspections


class _Replay:
    """One pass through a log, with counts of all that had to be assumed."""

    def __init__(self, sockets: dict[_Socket, list[_Entry]], watch: Watch) -> None:
        self.sockets, self.watch, self.counts = sockets, watch, Counter[str]()
        changes = ([each for each in entries if each.event in FAULTS + _RENEWALS] for entries in sockets.values())
        pairs = [pair for entries in changes for pair in pairwise(entries)]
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
        self.new_at = watch.clock.installed
        """When a component with no row of installation was new, if that is known."""
        if self.new_at is None and watch.clock.is_meter:
            first_readings = np.median([window.first_row for window in watch.windows.values()])
            self.new_at = 0.0 if watch.are_snapshots or first_readings <= _OLD_METER * usual_life else None

    def watched_lives(self, socket: _Socket, entries: list[_Entry]) -> Iterator[_Life]:
        """The lives of which some part lies in the asset's window."""
        window = self.watch.windows[socket.asset]
        for life in self._lives(socket, entries, window):
            end = life.begun + life.age
            if end > window.start or (end == window.start and life.ending is not Ending.RUNNING):
                yield life
            elif not self.watch.are_snapshots:
                self.counts["before the log"] += 1

    def _lives(self, socket: _Socket, entries: list[_Entry], window: Window) -> Iterator[_Life]:
        start, inspections = self._first_start(entries, window), list[float]()
        spell = (start or 0.0, True)
        last_change: _Entry | None = None
        defective = False
        for entry in entries:
            time, event, mode = entry
            age = 0.0 if start is None else time - start
            if event is EventType.INSPECTED and age > 0 and age not in inspections[-1:]:
                inspections.append(age)
            if event in (EventType.INSPECTED, EventType.RUNNING) or (defective and event is EventType.FOUND):
                continue
            is_answer = last_change is not None and self._answers(last_change, entry)
            if is_answer:
                self.counts["answered"] += event is EventType.REPLACED
            elif start is not None and age > 0:
                yield _Life(socket, start, age, event.ending, _clean_inspections(inspections, age, event), mode, *spell)
            elif event in FAULTS and not defective:
                self._count_lost_fault(start, last_change)
            if event is EventType.FAILED and start is None:
                spell = (time, False)
            elif event is not EventType.FAILED and not (
                is_answer and last_change and last_change.event is EventType.FAILED
            ):
                spell = (time, True)
            defective = event is EventType.FOUND and self.lists_replacements
            start = None if defective or event is EventType.REMOVED else time
            inspections, last_change = [], entry
        self.counts["retired"] += last_change is not None and last_change.event is EventType.REMOVED
        end = max(window.end, entries[-1].time if entries and entries[-1].event is not EventType.RUNNING else 0)
        if start is not None and end > start:
            self.counts["still running"] += 1
            yield _Life(socket, start, end - start, Ending.RUNNING, inspections, "", *spell)

    def _answers(self, fault: _Entry, later: _Entry) -> bool:
        """Whether a renewal is the one that a fault called for. Until an installation, the socket has stood empty."""
        is_soon = later.event is EventType.REPLACED and later.time - fault.time <= self.soon
        return fault.event in FAULTS and (is_soon or later.event is EventType.INSTALLED)

    def _count_lost_fault(self, start: float | None, last_change: _Entry | None) -> None:
        if start is not None:
            self.counts["repeated"] += 1
        elif last_change is None:
            self.counts["faults of unknown age"] += 1
        else:
            self.counts["after retirement"] += 1

    def _first_start(self, entries: list[_Entry], window: Window) -> float | None:
        first = entries[0].time if entries else window.first_row
        for entry in entries:
            if entry.time > first:
                break
            if entry.event is EventType.INSTALLED:
                self.counts["uneventful"] += len(entries) == 1
                return None
        if self.new_at is not None and self.new_at <= first:
            self.counts["new together"] += 1
            self.counts["uneventful"] += not entries
            return self.new_at
        self.counts["unknown start"] += 1
        return None

    def is_installed_idle(self, events: Events) -> bool:
        is_itemised = (events.component[among(events.event, EventType.INSTALLED, EventType.IGNORED)] != "").any()
        is_idle = self.watch.clock.installed is not None and not self.counts["new together"]
        return is_idle and (bool(self.counts["unknown start"]) or not is_itemised or self.watch.component is None)

    def assumptions(self) -> Iterator[str]:
        counts, new_at = self.counts, self.watch.clock.shown(self.new_at or 0)
        renews = "a failure" if self.lists_replacements else "a failure or a finding"
        yield f"A new life starts at each installation or replacement, and after {renews}."
        if self.lists_replacements:
            yield "A life is followed up to its finding, and the next starts when the log replaces it."
        sentences = {
            "answered": "{} replacements soon after a failure or a finding are taken as its answer.",
            "repeated": "{} lives of length 0 are left out, as faults that were entered twice.",
            "unknown start": "First lives: {} assets have no row of installation, so their time before the first "
            "replacement or failure is left out. If you know when they were new, give --installed or a register.",
            "new together": f"First lives: {{}} assets with no installation are taken as new at {new_at}.",
            "uneventful": "{} assets have had no event, and count as survivors.",
            "before the log": "{} lives ended before --since, and are left out.",
            "retired": "{} assets have left service, and are followed only until then.",
            "after retirement": "{} faults come after their asset left service, so it is taken to be back. Check them.",
        }
        if not counts["unknown start"] + counts["new together"]:
            yield "First lives: each starts at its installation."
        yield from (sentence.format(f"{counts[name]:,}") for name, sentence in sentences.items() if counts[name])
