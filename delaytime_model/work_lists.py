"""The work that falls due for a fleet of assets, and the tables that show it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from delaytime_model.support.results import IF_GIVEN, Record, View, number, percent, span
from delaytime_model.support.units import plural
from delaytime_model.tasks import INSPECT
from delaytime_model.wording import time_in_words

_MOST_NAMES = 30
"""A list of the assets that share a job is cut short after so many."""


@dataclass(frozen=True, kw_only=True)
class WorkItem(Record):
    """An asset's next task."""

    asset: str
    age: float
    task: str
    due_in: float
    """The time from now; infinite if nothing is planned."""
    risk: float
    """The probability that it fails before then, if nothing else is done; with nothing planned, within the horizon."""
    due_date: str | None = None
    defect_chance: float | None = None
    """The probability that it has a defect, or a hidden failure, now."""
    since_inspection: float | None = None
    """The time since its last inspection, as listed or as today's plan has it; None if it has had none."""
    replacement_in: float | None = None
    """The time until its planned replacement, if that is among the jobs and has a date."""
    replacement_date: str | None = None
    is_unlikely: bool = False
    """Whether hardly any component gets so old under the plan that it has been under."""
    reading: float | None = field(default=None, metadata=IF_GIVEN)
    remaining_life: float | None = field(default=None, metadata=IF_GIVEN)
    """Under measured wear, the median time until it reaches the limit, if nothing is done."""
    remaining_life_range: tuple[float, float] | None = field(default=None, metadata=IF_GIVEN)
    """Its 5% and 95% points."""


@dataclass(frozen=True, kw_only=True)
class Job(Record):
    """A task that falls due for an asset, if nothing is found and nothing fails before."""

    asset: str
    task: str
    due_in: float
    due_date: str | None = None
    round: int | None = None
    """For an inspection on a route or at a planned shutdown, the number of the round, from 1."""
    awaits_shutdown: bool = False
    """Whether it is done at a shutdown that has no date. It is then due from this time on."""


def with_unit(heading: str, time_unit: str) -> str:
    return f"{heading} ({plural(time_unit)})" if time_unit else heading


def when(time: float | None, date: str | None, time_unit: str) -> str:
    if time is None or time == math.inf:
        return "-"
    if not time:
        return "now"
    return date or f"in {time_in_words(time, time_unit, 2)}"


def names_of(assets: Sequence[str], most: int = _MOST_NAMES) -> str:
    if len(assets) > most:
        return f"{', '.join(assets[: most - 1])} and {len(assets) - most + 1:,} more"
    return ", ".join(assets)


def next_tasks_view(items: Sequence[WorkItem], time_unit: str) -> View:
    has_replacements = any(item.replacement_in not in (None, item.due_in) for item in items)
    header = ["asset", with_unit("age", time_unit), "next task", "due", "risk of failing first", "chance of a defect"]
    rows = [
        [
            f"{item.asset} (check its age)" if item.is_unlikely else item.asset,
            number(item.age, 3),
            item.task,
            when(item.due_in, item.due_date, time_unit),
            percent(item.risk, 2),
            percent(item.defect_chance),
        ]
        for item in items
    ]
    if any(item.remaining_life_range for item in items):
        header += ["reading", with_unit("life left, and 90% range", time_unit)]
        for row, item in zip(rows, items, strict=True):
            left = (
                item.remaining_life_range and f"{number(item.remaining_life, 2)} ({span(item.remaining_life_range, 2)})"
            )
            row += [number(item.reading, 4), left or "-"]
    if has_replacements:
        header.append("replace")
        for row, item in zip(rows, items, strict=True):
            row.append(when(item.replacement_in, item.replacement_date, time_unit))
    return View("Work list", header, rows)


def riskiest(items: Sequence[WorkItem], count: int) -> list[WorkItem]:
    """The assets that are likeliest to fail before their next task, and in turn with them those with a defect now.

    Neither order is enough alone: an asset that is overdue has no time left in which to fail.
    """
    by_risk = sorted(items, key=lambda item: -item.risk)
    by_defect = sorted(items, key=lambda item: (not item.is_unlikely, -(item.defect_chance or 0)))
    in_turn = dict.fromkeys(item for pair in zip(by_risk, by_defect, strict=True) for item in pair)
    return list(in_turn)[:count]


def batches(jobs: Sequence[Job], time_unit: str) -> list[list[Job]]:
    """The jobs that have the same task on the same day, together."""

    def key(job: Job) -> tuple[str, str, int]:
        return when(job.due_in, job.due_date, time_unit), job.task, job.round or 0

    order = {each: place for place, each in enumerate(dict.fromkeys(map(key, jobs)))}
    return [list(batch) for _, batch in groupby(sorted(jobs, key=lambda job: order[key(job)]), key)]


def batches_view(found: Sequence[Sequence[Job]], fleet: int, time_unit: str, most_names: int = _MOST_NAMES) -> View:
    rows = []
    for batch in found:
        first, assets = batch[0], sorted(job.asset for job in batch)
        due = when(first.due_in, first.due_date, time_unit)
        if first.awaits_shutdown:
            due = f"from {due.removeprefix('in ')}"
        task = f"round {first.round}: {first.task}" if first.round else first.task
        rows.append(
            (due, task, f"{len(assets):,}", "all" if len(assets) == fleet > 1 else names_of(assets, most_names))
        )
    return View("Rounds, replacements and overdue work", ("due", "work", "assets", "which"), rows)


def main_batches(jobs: Sequence[Job], time_unit: str, most: int) -> list[list[Job]]:
    """The first batch of each task, and then the earliest others. Inspections of single assets by age are left out."""
    found = [batch for batch in batches(jobs, time_unit) if batch[0].round or batch[0].task != INSPECT]
    firsts = {batch[0].task: place for place, batch in reversed(list(enumerate(found)))}
    by_importance = sorted(firsts.values(), key=lambda place: (found[place][0].task.startswith(INSPECT), place))
    kept = list(dict.fromkeys([*by_importance, *range(len(found))]))[:most]
    return [found[place] for place in sorted(kept)]
