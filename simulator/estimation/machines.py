"""A machine's long-run figures and their intervals, from independent replications."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from delaytime_model import limits
from delaytime_model.description import Feature, Model, Rule
from delaytime_model.machine_figures import COUNT_OF, Books, Total, quantity_names
from delaytime_model.support import checks
from delaytime_model.support.errors import NotApplicableError
from delaytime_model.support.types import Array, Progress
from delaytime_model.support.values import FrozenMap
from delaytime_model.support.workers import Mapper
from delaytime_model.system import System
from delaytime_model.tasks import PLANT, REPAIR, REPLACE
from delaytime_model.upkeep import INSTANT
from simulator.engines import ENOUGH_FAILURES, choose_engine, slower_engine_notes
from simulator.estimation.estimates import Difference, Simulation, half_width
from simulator.machines import MachineJob, machine_job

_USUAL_EVENTS = {"compiled": 2e7, "simpy": 4e5}
_PATIENCE = {"compiled": 2e8, "simpy": 1e6}
"""The most events in a run that is lengthened unasked."""
ENOUGH_STOPPAGES = 200
"""Their lengths are skewed, so an interval for the time down needs more of them than one for a count does."""
_MATTERS = 0.5
"""A rare mode matters if chance in its failures could be this share of the standard error."""
_UNSEEN = 3
"""So many failures may be expected although none is seen."""
_DRIFT = 4.5
"""Halves that differ by so many standard errors show that the machine has not settled."""
_OVERSHOOT, _LARGEST_STEP, _LENGTHENING = 1.15, 30, 4
_SLOWER = 1.3
"""A rhythm that proves so much slower than was thought is allowed for."""
_ROUNDING = 1e-9


class Watched(NamedTuple):
    """A job, and for each of its models the totals by replication and half."""

    job: MachineJob
    halves: list[Array]

    @property
    def books(self) -> Books:
        return self.job.timetables[0].books

    @property
    def totals(self) -> Array:
        return np.asarray(self.halves[0].sum(axis=(0, 1)))

    def rates(self, policy: int = 0) -> Array:
        return np.asarray(self.halves[policy].sum(axis=1) / self.job.window)

    def cost_rates(self, policy: int = 0) -> Array:
        return np.asarray(self.job.timetables[policy].books.cost(self.rates(policy)))

    def too_wide(self, precision: float, confidence: float) -> float:
        """The factor by which the variance must yet fall."""
        costs = self.cost_rates()
        margin = half_width(_error(costs), costs.size, confidence)
        return float(margin / (precision * costs.mean())) ** 2 if costs.any() else 0.0

    def drifting_time(self) -> float:
        """How long copies that start together keep in step under tasks by age, which is until each has failed."""
        model, books = self.job.models[0], self.books
        tasks = [terms.task for part in model.parts for terms in part.tasks]
        is_shared = any(task.on or task.clock == PLANT for task in tasks) or _can_stop(model)
        if not (is_shared or (model.machine and model.machine.setup)) or (
            model.components == 1 and not model.plant_periods
        ):
            return 0.0
        times = [0.0]
        for part, first in zip(model.parts, books.first_mode, strict=False):
            own = [terms.task for terms in part.tasks]
            keeps_step = any(each.is_by_age for each in own) and not any(
                each.do == REPLACE and not each.is_by_age for each in own
            )
            shown = [books.failures + place for place, mode in enumerate(part.modes, first) if not mode.hidden_failure]
            if keeps_step and shown and not part.doing(REPAIR):
                times.append(part.count * self.job.time / max(self.totals[shown].sum(), 1))
        return max(times)

    def doubts(self) -> Iterator[tuple[float, str]]:
        """Each reason not to trust the intervals, with the factor by which a run would be longer that had none."""
        model, books, totals = self.job.models[0], self.books, self.totals
        noise = _error(self.cost_rates()) * self.job.time
        for place, (_, mode) in enumerate(model.modes):
            seen = totals[books.failures + place]
            if seen < ENOUGH_FAILURES and (mode.failure_cost or 0) * math.sqrt(seen + _UNSEEN) > _MATTERS * noise:
                warning = f'Only {seen:.0f} failures of "{mode.name}" were seen, so the interval may be too narrow.'
                yield ENOUGH_FAILURES / max(seen, 1), f"{warning} Run more cycles."
        if self.drifting_time() > _SLOWER * self.job.rhythm:
            yield (
                0,
                "Parts that started together were still in step, since they seldom fail. The very long run may differ.",
            )
        if (
            _can_stop(model)
            and (seen := totals[Total.STOPPAGES]) < ENOUGH_STOPPAGES
            and totals[Total.TIME_DOWN] < self.job.time / 2
        ):
            warning = f"The machine went down only {seen:.0f} times, too few to trust its availability, its PFD"
            yield ENOUGH_STOPPAGES / max(seen, 1), f"{warning} or their intervals. Run more cycles."
        for by_half in (books.cost(self.halves[0]), self.halves[0][..., Total.TIME_DOWN]):
            change = by_half[:, 1] - by_half[:, 0]
            if abs(change.mean()) > _DRIFT * _error(change) + _ROUNDING * by_half.mean():
                yield (
                    _LENGTHENING,
                    "The machine had not settled after starting new, so the interval may miss the long run.",
                )
                break


def _can_stop(model: Model) -> bool:
    return model.has_hidden_failure or any(part.durations != INSTANT for part in model.parts)


def _error(values: Array, per: Array | None = None) -> float:
    """The standard error of a mean over replications, or of a ratio of two."""
    if per is not None:
        if not per.any():
            return math.inf
        values = (values - values.mean() / per.mean() * per) / per.mean()
    return float(values.std(ddof=1)) / math.sqrt(values.size)


def watch(
    models: tuple[Model, ...],
    engine: str,
    seed: int,
    cycles: int | None,
    mapper: Mapper = map,
    progress: Progress | None = None,
    precision: float | None = None,
    confidence: float = 0.95,
) -> Watched:
    """Run for about so many lives of copies; or else to a precision, and until there is no doubt of the intervals."""
    job = machine_job(models, choose_engine(engine, models, cycles), seed)
    usual, patience, most = (
        _USUAL_EVENTS[job.engine] / job.event_rate,
        _PATIENCE[job.engine] / job.event_rate,
        math.inf,
    )
    if cycles is not None:
        most = checks.whole("cycles", cycles, least=2, most=limits.CYCLES) / job.renewal_rate()
    time = min(usual / _LARGEST_STEP, most) if precision else usual if cycles is None else most
    while True:
        job = job.lasting(time)
        run = Watched(job, job.run(mapper, progress))
        drifting = run.drifting_time()
        if drifting > _SLOWER * job.rhythm and replace(job, rhythm=drifting).lasting(0).time <= patience:
            job = replace(job, rhythm=drifting)
            continue
        goal = min(max((factor for factor, _ in run.doubts()), default=0) * job.time, patience)
        if precision:
            goal = max(goal, run.too_wide(precision, confidence) * job.time)
            if min(goal, most) * job.event_rate > limits.CYCLES:
                rule = f"that needs about {goal * job.event_rate:.1g} events, and the limit is {limits.CYCLES:.0e}"
                raise checks.refuse("precision", precision, rule)
        if min(goal, most) <= job.time * (1 + _ROUNDING):
            return run
        time = min(_OVERSHOOT * goal, _LARGEST_STEP * job.time, most)


def refuse_records(records: bool, log: bool) -> None:
    if records or log:
        asked = Feature.RECORDS if records else Feature.LOG
        raise NotApplicableError(
            f"a machine has no cycles of its own to keep ({asked.name.lower()}). Its result has a row for each part "
            "and mode; for each life of one part, simulate that part as a component."
        )


def _sampled(run: Watched, values: Array, confidence: float) -> dict[str, Any]:
    job, value, error = run.job, float(values.mean()), _error(values)
    margin = half_width(error, job.count, confidence)
    return {
        "standard_error": error,
        "confidence_interval": (value - margin, value + margin),
        "confidence": confidence,
        "cycles": int(run.books.outcomes(run.totals).sum()),
        "replications": job.count,
        "engine": job.engine,
        "seed": job.seed,
        "warnings": (*(warning for _, warning in run.doubts()), *slower_engine_notes(*job.models)),
    }


def simulation(run: Watched, confidence: float, system: System, policy: Rule) -> Simulation:
    books, rates, costs = run.books, run.rates(), run.cost_rates()
    figures, renewals = books.figures(rates.mean(axis=0)), books.outcomes(rates).sum(axis=1)
    per_life = {"cycle_cost": costs, "cycle_length": np.ones(costs.size), "inspections": rates[:, Total.INSPECTIONS]}
    per_life |= {outcome.value: rates[:, place] for outcome, place in COUNT_OF.items()}
    errors = {"cost_rate": _error(costs), **{name: _error(values, renewals) for name, values in per_life.items()}}
    errors |= dict.fromkeys(("availability", "pfd"), _error(rates[:, Total.TIME_DOWN]))
    by_replication = [[(row.cost_rate, row.failure_rate) for row in books.rows(each)] for each in rates.tolist()]
    for row, values in zip(figures["parts"], np.transpose(by_replication, (1, 2, 0)), strict=True):
        errors |= dict(zip(quantity_names(row), map(_error, values), strict=True))
    return Simulation(
        **figures,
        **_sampled(run, costs, confidence),
        line=(),
        standard_errors=FrozenMap(errors),
        counts=FrozenMap({outcome.value: int(run.totals[place]) for outcome, place in COUNT_OF.items()}),
        _tally=None,
        _system=system,
        _policy=policy,
        _kept=(),
    )


def difference(run: Watched, confidence: float) -> Difference:
    first, second = run.cost_rates(0), run.cost_rates(1)
    rates = float(first.mean()), float(second.mean())
    return Difference(difference=rates[0] - rates[1], cost_rates=rates, **_sampled(run, first - second, confidence))


def ratio_margin(run: Watched, confidence: float) -> float:
    """The half-width of the interval for the first policy's cost-rate over the second's."""
    return half_width(_error(run.cost_rates(0), run.cost_rates(1)), run.job.count, confidence)
