"""The plan that a component in service has lived under, restated so that it can be simulated from new.

The component has had the inspections and repairs of that plan, has not been replaced, and has not been reported. The
plant's clock shows 0 now, so a task on that clock has just been done, and a calendar's shutdowns go back from today as
they go forward.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from delaytime_model.description import Model, Terms
from delaytime_model.opportunities import Calendar
from delaytime_model.outcomes import TIE
from delaytime_model.support.errors import InputError
from delaytime_model.tasks import AGE, INSPECT, PLANT, REPAIR, Task


class Past(NamedTuple):
    """The plan that some components have been under."""

    model: Model
    inspection: Terms | None = None
    """What an inspection that is on record was like, if that plan has none."""

    def lived(self, age: float, last_inspection: float | None) -> Model:
        """The model of one component's life so far, with all that came at known times listed by age."""
        model = self.model
        calendar = model.opportunities if isinstance(model.opportunities, Calendar) else None
        inspections = model.main.doing(INSPECT)
        if last_inspection is None:
            done = [each for terms in inspections for each in _by_age(terms, age, calendar)]
        else:
            done = [*self._up_to(last_inspection, age, calendar)]
        main = replace(model.main, tasks=(*map(_given_no_report, done), *model.main.doing(REPAIR)))
        past = replace(model, opportunities=None if calendar else model.opportunities)
        return replace(past, parts=(main, *model.neighbours) if past.heeds_stops(main) else (main,))

    def _up_to(self, last: float, age: float, calendar: Calendar | None) -> Iterator[Terms]:
        """The inspection that is on record; the routine ones, in step with it; and any others that came before it."""
        if not last:
            return
        inspections = self.model.main.doing(INSPECT)
        routine = min(inspections, key=lambda terms: terms.task.every or np.inf, default=self.inspection)
        assert routine is not None
        yield routine._replace(task=Task(do=INSPECT, at=[last]), chance=1.0)
        if inspections and (every := routine.task.every):
            inspections.remove(routine)
            ages = np.arange(last - every, last * TIE, -every)[::-1].tolist()
            if due := [each for each in ages if routine.task.applies(each) and each <= routine.task.count * every]:
                yield routine._replace(task=Task(do=INSPECT, at=due))
        for terms in (each for other in inspections for each in _by_age(other, age, calendar)):
            with suppress(InputError):  # it was never due before then
                yield terms._replace(task=replace(terms.task, before_age=min(terms.task.before_age, last)))


def _by_age(terms: Terms, age: float, calendar: Calendar | None) -> Iterator[Terms]:
    task = terms.task
    dates: Sequence[float] = ()
    if task.clock == PLANT and task.every:
        period, dates = task.every, [(task.first or 0) % task.every or task.every]
    elif task.on and calendar:
        period, dates = calendar.period, calendar.dates or [calendar.period]
    if task.clock != PLANT:
        yield terms  # one that is due on stops also meets those that come at random
    ages = sorted(each for date in dates for each in np.arange(age + date - period, age * TIE, -period).tolist())
    if due := [each for each in ages if task.applies(each)]:
        yield terms._replace(task=replace(task, every=None, first=None, on=None, clock=AGE, at=due))


def _given_no_report(terms: Terms) -> Terms:
    """An inspection that passes each state with the same relative odds, but as often as can be.

    False alarms would otherwise end most pasts, although they say nothing of the condition of those that are left.
    """
    most = max(1 - report for report in terms.reports)
    if most:
        good, defective, severe, failed = (1 - (1 - report) / most for report in terms.reports)
        chance = terms.chance * most / (1 - terms.chance + terms.chance * most)
        terms = terms._replace(chance=chance, reports=(good, defective, severe, failed))
    return terms._replace(task=replace(terms.task, wait=0.0, shutdown_price=False))
