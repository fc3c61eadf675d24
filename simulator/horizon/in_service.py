"""The hidden condition of components that are in service. Their past is simulated by the same rules as their future."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from delaytime_model.degradation import Degradation
from delaytime_model.description import DEFECTIVE, FAILED, GOOD, Mode, Model
from delaytime_model.distributions import Exponential
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array
from simulator.estimation import replaced_at
from simulator.horizon.pasts import Past
from simulator.sampling import Draws, Source, Streams, hazard_table, lives, severe_stage

RAREST = 10_000
"""After a trial of a million components, an age is unlikely if fewer than one in this many has reached it."""
_TRIAL = 1_000_000
_MOST_TRIES = 20_000_000
"""After so many, the survivors that were found are used more than once. There are at least some thousands by then."""
_JUST_AFTER = 1e-9
"""The past is followed this much beyond today, relatively, so that all that falls due today has been done."""
_SMALLEST_BATCH, _LARGEST_BATCH = 64, 2**18
_SPARE = 1.15
"""A batch is so many times as large as seems needed, since another takes long to set up."""
_LEAST_GUESS = 0.2
"""At first, the survivors are guessed to be those that are still good, but at least this share."""
_OLDEST_DEFECTS = (1e-4, 0.5)
"""An unlikely component's defect is no older than the delay that is passed with the first of these chances that gives
enough survivors. If neither does, it has no defect yet."""

Lives = tuple[Array, Array]


class Standing(NamedTuple):
    """What is known of a component in service. Its times are ages."""

    age: float
    recorded_inspection: float | None = None
    """Its last inspection, if that is on record."""
    is_unlikely: bool | None = None
    """Whether hardly any component gets so old; None if that has not been looked into."""
    counted_from: float | None = None
    """The inspection from which its next is counted; None if it keeps to the plan's own dates."""
    reading: float | None = None
    """Of its wear, at the recorded inspection or else now."""


class InService(NamedTuple):
    """Some components that are not new, and the plan that they have been under."""

    past: Past
    standings: Sequence[Standing]
    drawn: Mapping[Standing, Array] | None = None
    """Conditions that have been drawn already, which a budget uses while they last."""

    def under(self, past: Past) -> "InService":
        """The same components under another draw. An age may be unlikely there, and that way of drawing suits any."""
        return InService(past, [standing._replace(is_unlikely=True) for standing in self.standings])


class Conditions(NamedTuple):
    """The columns of an array of conditions."""

    state: Array
    changes_at: Array
    """The age at which it will enter its next state."""
    delay: Array
    last_inspection: Array


def fleet_conditions(model: Model, fleet: InService, copies: int, streams: Streams, first: int = 0) -> Array:
    """A row for each component of so many copies of the fleet, from the `first`. That of a new one is left empty."""
    rows = np.zeros((copies, len(fleet.standings), len(Conditions._fields)))
    places: dict[Standing, list[int]] = {}
    for place, standing in enumerate(fleet.standings):
        places.setdefault(standing, []).append(place)
    for index, standing in enumerate(sorted(places, key=lambda each: each.age)):
        alike = places[standing]
        if model.main.is_overdue(standing.age) and not model.main.mode.hidden_failure:
            rows[:, alike] = GOOD, math.inf, 0, 0  # it is replaced at once, so its state is of no account
        elif standing.age:
            count, used = copies * len(alike), first * len(alike)
            known = (fleet.drawn or {}).get(standing, np.empty(0))[used : used + count]
            found = known if len(known) == count else conditions_of(fleet.past, standing, count, streams.child(index))
            if found is None:
                raise too_old(standing.age)
            rows[:, alike] = found.reshape(copies, len(alike), -1)
    return rows.reshape(-1, len(Conditions._fields))


def conditions_of(past: Past, standing: Standing, count: int, streams: Streams) -> Array | None:
    """So many components that have reached the age. None if the age proves unlikely, which was not known before."""
    age, mode = standing.age, past.model.main.mode
    if mode.wear and standing.reading is not None:
        return _from_a_reading(mode.wear, standing, mode.hidden_failure, count, streams)
    lived = replaced_at(past.lived(age, standing.recorded_inspection), age * (1 + _JUST_AFTER))
    if not standing.is_unlikely:
        return _survivors(lived, age, 0.0, count, streams, may_give_up=standing.is_unlikely is None)
    # A defect that is much older than a delay would have ended the life, so the draws can start from a later age.
    for chance in _OLDEST_DEFECTS:
        start = max(age - float(mode.delay.isf(chance) + severe_stage(mode).isf(chance)), 0)
        found = _survivors(lived, age, start, count, streams, may_give_up=True)
        if found is not None:
            return found
    last_inspection = age if standing.recorded_inspection is None else standing.recorded_inspection
    return np.column_stack(np.broadcast_arrays(GOOD, *_lives_from(age, mode, Draws(streams, count)), last_inspection))


def _from_a_reading(wear: Degradation, standing: Standing, is_hidden: bool, count: int, streams: Streams) -> Array:
    """Wear has no memory but its level. A failure that shows has not come, so paths that have had one are left out."""
    age = standing.age
    read_at = age if standing.recorded_inspection is None else standing.recorded_inspection
    defect, delay = wear.lives(streams.of(Source.DEFECT), max(count, _SMALLEST_BATCH), standing.reading)
    rows = np.column_stack([read_at + defect, delay])
    if not is_hidden:  # if none is left, it is about to fail
        survivors = rows[rows.sum(axis=1) > age]
        rows = survivors if survivors.size else np.array([[age, _JUST_AFTER * age]])
    defect, delay = np.resize(rows, (count, 2)).T
    state = np.select([defect > age, defect + delay > age], [GOOD, DEFECTIVE], FAILED)
    changes_at = np.select([state == GOOD, state == DEFECTIVE], [defect, defect + delay], math.inf)
    return np.column_stack(np.broadcast_arrays(state, changes_at, delay, read_at))


def _survivors(lived: Model, age: float, start: float, count: int, streams: Streams, may_give_up: bool) -> Array | None:
    """Run components from new that have no defect until `start`, and keep those that reach the age."""
    from simulator.engines import compiled

    mode = lived.main.mode
    draw = partial(_lives_from, start, mode) if start else partial(lives, mode)
    good_at_start, still_good = mode.defect.sf([start, age]).tolist()
    share = still_good / good_at_start if still_good > _LEAST_GUESS * good_at_start else _LEAST_GUESS
    found: list[Array] = []
    tried = accepted = 0
    while accepted < count and not (accepted and tried > _MOST_TRIES):
        if may_give_up and is_too_rare(tried, accepted):
            return None
        needed = round(_SPARE * (count - accepted) / ((accepted + 1) / tried if tried else share))
        draws = Draws(streams.child(len(found)), min(max(needed, _SMALLEST_BATCH), _LARGEST_BATCH))
        final_ages, conditions = compiled.final_conditions(lived, draw(draws), draws.streams)
        found.append(conditions[final_ages > age * (1 + _JUST_AFTER / 2)])
        tried, accepted = tried + draws.size, accepted + len(found[-1])
    return np.resize(np.concatenate(found), (count, len(Conditions._fields)))


def _lives_from(start: float, mode: Mode, draws: Draws) -> Lives:
    """X and H for components that had no defect at some age. Past the greatest X, a defect comes at once."""
    ages, hazards = hazard_table(mode.defect)
    hazard = np.interp(start, ages, hazards) + draws.of(Exponential(rate=1), Source.DEFECT)
    return np.maximum(np.interp(hazard, hazards, ages), start), draws.of(mode.delay, Source.DELAY)


def failure_ages(model: Model, conditions: Conditions, streams: Streams) -> Array:
    """The age at which each component fails if nothing is done; 0 for one that has failed already."""
    state, changes_at, delay, _ = conditions
    severe = Draws(streams, state.size).of(severe_stage(model.main.mode), Source.SEVERE)
    later_stages = np.select([state == GOOD, state == DEFECTIVE], [delay + severe, severe])
    return np.where(state == FAILED, 0, changes_at + later_stages)


def is_too_rare(tried: int, accepted: int) -> bool:
    """Whether to give up a search by rejection for components of some age."""
    return tried > _TRIAL and accepted * RAREST < tried


def too_old(age: float) -> InputError:
    return checks.refuse("age", age, f"under this policy fewer than 1 component in {RAREST:,} gets that old")
