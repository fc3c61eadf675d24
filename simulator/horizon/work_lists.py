"""A fleet's work: each asset's next task with its risk of failing before then, and all the jobs that fall due."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from delaytime_model.description import GOOD, Model
from delaytime_model.opportunities import Calendar
from delaytime_model.outcomes import TIE
from delaytime_model.records import Asset
from delaytime_model.support.types import Array
from delaytime_model.tasks import INSPECT, OPPORTUNITY, REPAIR, REPLACE
from delaytime_model.work_lists import Job, WorkItem
from simulator.engines import require_compiled
from simulator.horizon.in_service import Conditions, InService, Standing, conditions_of, failure_ages
from simulator.horizon.pasts import Past
from simulator.horizon.schedules import Due, Schedule
from simulator.sampling import Streams

_DRAWS = 2_000_000
"""The components that are drawn for the whole fleet. Each asset has its share, between these bounds."""
_FEWEST_DRAWS, _MOST_DRAWS = 1000, 200_000
_KEPT_DRAWS = 250
_NEWEST = TIE**2
"""A new component is taken as one of this least possible age."""
_LIFE_LEVELS = (0.05, 0.5, 0.95)
_MOST_JOBS = 20_000
"""Where there would be more periodic jobs than this, they are listed for a shorter time."""


class Work(NamedTuple):
    fleet: InService
    """The assets in their listed order, as the budget needs them."""
    items: tuple[WorkItem, ...]
    """From the most urgent."""
    jobs: tuple[Job, ...]
    """In order of time."""
    inspections_until: float


class _AssetWork(NamedTuple):
    standing: Standing
    item: WorkItem
    jobs: list[Job]
    conditions: Array
    """A few of those that were drawn, which are enough for the budget of a large fleet."""


def plan_work(
    model: Model, past: Past, assets: Sequence[Asset], horizon: float, until: float, seed: int, share: float = 1
) -> Work:
    """The work up to a time from now. An asset's next task is listed however late it comes.

    If these assets are only a `share` of a fleet, they get that share of the draws.
    """
    require_compiled("assets in service")
    standings = [_standing(asset) for asset in assets]
    distinct = sorted(dict.fromkeys(standings), key=lambda each: each.age)
    draws = min(max(int(share * _DRAWS) // len(distinct), _FEWEST_DRAWS), _MOST_DRAWS)
    frequency = len(assets) * sum(1 / terms.task.every for terms in model.main.doing(INSPECT) if terms.task.every)
    window = _Window(horizon, until, min(until, _MOST_JOBS / frequency) if frequency else until)
    found = {
        standing: _work_of(model, past, standing, window, draws, Streams(seed).child(0).child(place))
        for place, standing in enumerate(distinct)
    }
    each = [(asset.name, found[standing]) for asset, standing in zip(assets, standings, strict=True)]
    items = [replace(work.item, asset=name) for name, work in each]
    by_urgency = sorted(each, key=lambda pair: _urgency(pair[1].item))
    jobs = [replace(job, asset=name) for name, work in by_urgency for job in work.jobs]
    drawn = {work.standing: work.conditions for work in found.values()}
    return Work(
        InService(past, [work.standing for _, work in each], drawn), *in_order(items, jobs), window.inspections_until
    )


def _standing(asset: Asset) -> Standing:
    """One that has a reading is in service, however young."""
    age = asset.age if asset.reading is None else max(asset.age, _NEWEST)
    return Standing(age, asset.last_inspection, reading=asset.reading)


def in_order(items: Sequence[WorkItem], jobs: Sequence[Job]) -> tuple[tuple[WorkItem, ...], tuple[Job, ...]]:
    in_time = sorted(jobs, key=lambda job: (_rounded(job.due_in), job.task))
    return tuple(sorted(items, key=_urgency)), _with_rounds(in_time)


def _urgency(item: WorkItem) -> tuple[float, float]:
    return _rounded(item.due_in), -item.risk


class _Window(NamedTuple):
    horizon: float
    until: float
    inspections_until: float


def _work_of(model: Model, past: Past, given: Standing, window: _Window, draws: int, streams: Streams) -> _AssetWork:
    drawn = given._replace(age=max(given.age, _NEWEST))
    rows = conditions_of(past, drawn, draws, streams)
    standing = given._replace(is_unlikely=rows is None)
    if rows is None:
        rows = conditions_of(past, drawn._replace(is_unlikely=True), draws, streams)
    assert rows is not None
    conditions = Conditions(*rows.T)
    last_inspection = float(np.quantile(conditions.last_inspection, 0.5, method="lower"))
    past_inspections = [terms.task for terms in past.model.main.doing(INSPECT)]
    has_changed = past_inspections != [terms.task for terms in model.main.doing(INSPECT)]
    if given.recorded_inspection is not None or (past_inspections and has_changed):
        standing = standing._replace(counted_from=last_inspection)

    dated = list(_dated_jobs(Schedule(model, standing, last_inspection), window))
    undated = list(_at_random_shutdowns(model, given.age, last_inspection))
    wear, failures = model.main.mode.wear, failure_ages(model, conditions, streams)
    if wear and given.reading is not None and wear.worn(given.reading) >= wear.worn(wear.alarm):
        level = "limit" if wear.worn(given.reading) >= wear.worn(wear.limit) else "alarm"
        dated, undated = [Job(asset="", task=f"{REPLACE} (past the {level})", due_in=0.0)], []
        standing = standing._replace(counted_from=-math.inf)  # in the budget, it is inspected at once
    wait, task = _next_task(dated, undated)
    failed = failures <= given.age + (wait if wait < math.inf else window.horizon)
    replacements = (job.due_in for job in dated if job.task.startswith(REPLACE))
    item = WorkItem(
        asset="",
        age=given.age,
        task=task,
        due_in=wait,
        risk=float(failed.mean()),
        defect_chance=float((conditions.state != GOOD).mean()),
        since_inspection=given.age - last_inspection if last_inspection else None,
        replacement_in=next(replacements, None),
        is_unlikely=bool(standing.is_unlikely),
    )
    if wear:
        shortest, median, longest = np.quantile(np.maximum(failures - given.age, 0), _LIFE_LEVELS).tolist()
        item = replace(item, reading=given.reading, remaining_life=median, remaining_life_range=(shortest, longest))
    jobs = [*dated, *(job for job in undated if job.due_in <= max(window.until, wait))]
    return _AssetWork(standing, item, jobs, rows[:_KEPT_DRAWS].copy())


def _rounded(time: float) -> float:
    return float(f"{time:.9g}")


def _dated_jobs(schedule: Schedule, window: _Window) -> Iterator[Job]:
    for count, due in enumerate(schedule):
        time = _rounded(due.time)
        if count and (time > _rounded(window.until) or count > _MOST_JOBS):
            return
        if count and due.task.do == INSPECT and time > _rounded(window.inspections_until):
            schedule.stop_inspecting()
        else:
            is_a_round = due.is_shared and due.task.do == INSPECT
            yield Job(asset="", task=_in_words(due), due_in=due.time, round=0 if is_a_round else None)


def _in_words(due: Due) -> str:
    if due.is_overdue:
        return f"{due.task.do} (overdue)"
    return f"{due.task.do} at the shutdown" if due.task.on else due.task.do


def _at_random_shutdowns(model: Model, age: float, last_inspection: float) -> Iterator[Job]:
    """The tasks that wait for a shutdown whose date nobody knows, each with the time from which it applies."""
    if isinstance(model.opportunities, Calendar) or not model.has_opportunities or model.main.is_overdue(age):
        return
    for task in (terms.task for terms in model.main.tasks if terms.task.do != REPAIR and terms.chance):
        opens_at = max(task.from_age, last_inspection + task.gap)
        if task.on != OPPORTUNITY or max(age, opens_at) >= min(task.before_age, model.main.age_limit):
            continue
        if opens_at <= age * (1 + TIE):
            yield Job(asset="", task=f"{task.do} at the next shutdown", due_in=0.0, awaits_shutdown=True)
        else:
            words = f"{task.do} at the first shutdown from then"
            yield Job(asset="", task=words, due_in=opens_at - age, awaits_shutdown=True)


def _next_task(dated: Sequence[Job], undated: Sequence[Job]) -> tuple[float, str]:
    wait, words = (dated[0].due_in, dated[0].task) if dated else (math.inf, "nothing planned")
    for job in undated if wait else ():
        if not job.due_in:
            return wait, f"{job.task}, or else {words}" if dated else job.task
        if job.due_in < wait and job.task.startswith(REPLACE):
            return job.due_in, job.task
    return wait, words


def _with_rounds(jobs: Sequence[Job]) -> tuple[Job, ...]:
    """The jobs, with those inspections numbered that assets have together."""
    times = dict.fromkeys(_rounded(job.due_in) for job in jobs if job.round is not None)
    numbers = {time: number for number, time in enumerate(times, start=1)}
    return tuple(job if job.round is None else replace(job, round=numbers[_rounded(job.due_in)]) for job in jobs)
