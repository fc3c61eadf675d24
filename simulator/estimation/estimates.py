"""From tallies to estimates.

The cost-rate is estimated by ΣU / ΣV. Cycles are independent, so by the central limit theorem its
standard error is that of the mean of U − rV, divided by the mean of V (the regenerative method).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from scipy import special

from delaytime_model.description import Model, Rule, describe, is_in_the_papers_words
from delaytime_model.outcomes import Outcome
from delaytime_model.performance import Performance, label
from delaytime_model.support.errors import NotApplicableError
from delaytime_model.support.results import Record, Result, View, number, span
from delaytime_model.support.values import FrozenMap
from delaytime_model.system import System
from simulator.engines import CODE, Cycles, Event, as_passed, joined, slower_engine_notes
from simulator.estimation.blocks import Job, Tallied, Tally
from simulator.estimation.diagnostics import cautions, has_no_interval, is_stuck
from simulator.estimation.export import as_log, as_records
from simulator.estimation.runs import Run

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False)
class Sampled(Result):
    """What every simulated result says of its main estimate."""

    standard_error: float
    confidence_interval: tuple[float, float]
    confidence: float
    cycles: int
    replications: int | None
    """How many independent ones the interval rests on; None if it rests on the cycles themselves."""
    engine: str
    seed: int
    warnings: tuple[str, ...]
    """Reasons not to trust the interval; none if it can be trusted."""

    @property
    def has_interval(self) -> bool:
        """If none can be given, the standard error is infinite, the interval is (−∞, ∞), and a warning says why."""
        return self.standard_error < math.inf

    def _notes(self) -> list[str]:
        parts = f" in {self.replications:,} replications" if self.replications else ""
        return [f"{self.cycles:,} cycles{parts} on the {self.engine} engine, seed {self.seed}.", *self.warnings]


@dataclass(frozen=True, kw_only=True)
class LineCost(Record):
    """What some components of a line cost together."""

    name: str
    count: int
    cost_rate: float
    standard_error: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Simulation(Sampled, Performance):
    """A policy's figures from simulated cycles. The standard error and interval are the cost-rate's."""

    standard_errors: Mapping[str, float]
    """Of the means and the probabilities, under the names of `quantities()`."""
    counts: Mapping[str, int]
    """How many simulated cycles ended in each outcome. Importance sampling makes failures far more common here."""
    line: tuple[LineCost, ...]
    """With neighbours: each kind of them, then the whole line. The other figures are the main component's."""
    _tally: Tally | None = field(repr=False, compare=False)
    _system: System = field(repr=False, compare=False)
    _policy: Rule = field(repr=False, compare=False)
    _kept: tuple[Cycles, ...] = field(repr=False, compare=False)

    method: str = "simulation"

    @cached_property
    def _model(self) -> Model:
        return describe(self._system, self._policy)

    @property
    def variance_constant(self) -> float:
        """σ², where the total cost up to a long time t has a variance of about σ²t."""
        if self.replications:
            raise NotApplicableError('the variance constant needs independent cycles: engine "vector" or "simpy".')
        return self.standard_error**2 * self.cycles * self.cycle_length

    @property
    def events(self) -> tuple[Event, ...]:
        """The event log, if the run was made with `log=True`."""
        events: list[Event] = []
        cycles, start = 0, 0.0
        for block in self._kept:
            events += (Event(start + time, cycles + cycle, age, event) for time, cycle, age, event in block.events)
            cycles, start = cycles + block.age.size, start + float(block.length(self._system.durations).sum())
        if not events:
            raise NotApplicableError("this run kept no event log; simulate with log=True.")
        return tuple(as_passed(events) if is_in_the_papers_words(self._system, self._policy) else events)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each cycle if the run was made with `records=True`, else one for each estimate.

        In a plant with memory the cycles come from several independent runs, which the column `replication` numbers.
        """
        import pandas as pd

        if self._kept:
            blocks = [block.to_frame(self._model) for block in self._kept]
            if self.replications:  # one does not go on where the last has ended
                blocks = [block.assign(replication=number) for number, block in enumerate(blocks)]
            return pd.concat(blocks, ignore_index=True).rename_axis("cycle")
        columns = {"estimate": self.quantities(), "standard_error": dict(self.standard_errors)}
        return pd.DataFrame(columns).rename_axis("quantity")

    def maintenance_records(self) -> "pd.DataFrame":
        """What a maintainer would have written down of each cycle, in the form that `analytic.fit` reads."""
        if not self._kept:
            raise NotApplicableError("this run kept no cycles; simulate with records=True.")
        return as_records(self._model, joined(self._kept, slice(None)))

    def maintenance_log(self) -> "pd.DataFrame":
        """The same with a row for each event, as a fit needs if defects can be missed. It needs `log=True`."""
        return as_log(self._model, self.events)

    def view(self) -> View:
        rows = [
            (label(name), number(value), _shown_error(self.standard_errors.get(name)))
            for name, value in self.quantities().items()
        ]
        rows += [(*row, "") for row in self.split_rows()]
        rows += [
            (f"cost-rate of {part.name} ({part.count})", number(part.cost_rate), _shown_error(part.standard_error))
            for part in self.line
        ]
        notes = self._notes()
        if self.has_interval:
            notes.insert(0, f"{100 * self.confidence:g}% interval for the cost-rate: {span(self.confidence_interval)}.")
        if self.parts and self.pfd and self.replications:
            margin = half_width(self.standard_errors["pfd"], self.replications, self.confidence)
            notes.insert(1, f"For the share of time down: {span((max(self.pfd - margin, 0), self.pfd + margin), 3)}.")
        return View(
            "Simulation",
            ("quantity", "estimate", "standard error"),
            rows,
            [*self.safety_notes(), *self.doubt_notes(), *notes],
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Difference(Sampled):
    """Two policies on common random numbers. The standard error and interval are the difference's."""

    difference: float
    """The first policy's cost-rate minus the second's."""
    cost_rates: tuple[float, float]

    def view(self) -> View:
        rows = [
            ("first policy", number(self.cost_rates[0]), ""),
            ("second policy", number(self.cost_rates[1]), ""),
            (
                "first − second",
                number(self.difference, 3),
                span(self.confidence_interval, 3) if self.has_interval else "-",
            ),
        ]
        header = ("", "cost-rate", f"{100 * self.confidence:g}% interval")
        return View("Two policies on common random numbers", header, rows, self._notes())


def _shown_error(error: float | None) -> str:
    return number(None if error == math.inf else error, 2)


def half_width(error: float, units: int, confidence: float) -> float:
    return error * float(special.stdtrit(units - 1, (1 + confidence) / 2)) if units > 1 else math.inf


def cost_rate(tally: Tally, policy: int = 0) -> tuple[float, dict[int, float]]:
    first = policy * len(Tallied)
    if not tally.moments.mean[first + Tallied.LENGTH] > 0:
        raise NotApplicableError(f"all {tally.cycles} cycles had length 0, so there is no cost-rate; run more.")
    return tally.moments.ratio(first + Tallied.COST, first + Tallied.LENGTH)


def failure_rate(tally: Tally) -> float:
    """The first policy's failures per unit of time, in a run that sampled plainly."""
    failures = tally.counts[0, CODE[Outcome.FAILURE]] + tally.repairs[0]
    return float(failures / tally.cycles / tally.moments.mean[Tallied.LENGTH])


def _reported(run: Run) -> Tally:
    """If the plant keeps its starting phase, what counts is the phase in which it does start."""
    return run.from_new if is_stuck(run.job, run.tally) else run.tally


def _sampled(run: Run, value: float, error: float, confidence: float) -> dict[str, Any]:
    job, tally = run.job, _reported(run)
    if has_no_interval(job, run.tally):
        error = math.inf
    margin = half_width(error, tally.moments.count, confidence)
    on_the_engine = () if job.log else slower_engine_notes(*job.models)  # only SimPy keeps a log in any case
    return {
        "standard_error": error,
        "confidence_interval": (value - margin, value + margin),
        "confidence": confidence,
        "cycles": tally.cycles,
        "replications": tally.moments.count if job.replicated else None,
        "engine": job.engine,
        "seed": job.seed,
        "warnings": (*cautions(job, run.tally), *on_the_engine),
    }


def simulation(run: Run, confidence: float, system: System, policy: Rule) -> Simulation:
    job, tally = run.job, _reported(run)
    moments, (rate, weights) = tally.moments, cost_rate(tally)
    means = {"cycle_cost": Tallied.COST, "cycle_length": Tallied.LENGTH, "inspections": Tallied.INSPECTIONS}
    counts = {outcome.value: int(tally.counts[0, CODE[outcome]]) for outcome in job.models[0].outcomes}
    errors = {"cost_rate": moments.error(weights)}
    if job.replicated:  # each figure is a total over the total weight, which is the last row
        rows = {**means, **{outcome: job.outcome_row + CODE[Outcome(outcome)] for outcome in counts}}
        ratios = {name: moments.ratio(row, moments.mean.size - 1) for name, row in rows.items()}
        found = {name: value for name, (value, _) in ratios.items()}
        errors |= {name: moments.error(linear) for name, (_, linear) in ratios.items()}
    else:
        found = {name: float(moments.mean[row]) for name, row in means.items()}
        found |= {outcome: count / tally.cycles for outcome, count in counts.items()}
        errors |= {name: moments.error({row: 1}) for name, row in means.items()}
        errors |= {each: math.sqrt(found[each] * (1 - found[each]) / tally.cycles) for each in counts}
    errors |= tally.usage.errors()
    total_weight = tally.cycles * (moments.mean[-1] if job.replicated else 1)
    line = _line(job, tally)
    if has_no_interval(job, run.tally):
        errors = dict.fromkeys(errors, math.inf)
        line = tuple(replace(part, standard_error=math.inf) for part in line)
    shares = {outcome: found[outcome] for outcome in counts}
    values: dict[str, Any] = {name: found[name] for name in means}
    return Simulation(
        cost_rate=rate,
        probabilities=FrozenMap(shares),
        **tally.usage.figures(job.models[0], found, float(total_weight)),
        line=line,
        standard_errors=FrozenMap(errors),
        counts=FrozenMap(counts),
        _tally=tally,
        _system=system,
        _policy=policy,
        _kept=tuple(run.kept),
        **values,
        **_sampled(run, rate, errors["cost_rate"], confidence),
    )


def _line(job: Job, tally: Tally) -> tuple[LineCost, ...]:
    def part(name: str, count: int, rows: list[int]) -> LineCost:
        length = float(tally.moments.mean[Tallied.LENGTH])
        rate = float(tally.moments.mean[rows].sum()) / length
        error = tally.moments.error({**dict.fromkeys(rows, 1 / length), Tallied.LENGTH: -rate / length})
        return LineCost(name=name, count=count, cost_rate=rate, standard_error=error)

    kinds = list(enumerate(job.models[0].neighbours))
    parts = [part(each.name or each.key, each.count, [job.neighbour_row + i]) for i, each in kinds]
    everything = [Tallied.COST, *(job.neighbour_row + index for index, _ in kinds)]
    return (*parts, part("the whole line", 1 + sum(each.count for each in parts), everything)) if parts else ()


def difference(run: Run, confidence: float) -> Difference:
    tally = _reported(run)
    (first, plus), (second, minus) = cost_rate(tally, 0), cost_rate(tally, 1)
    error = tally.moments.error(plus | {row: -weight for row, weight in minus.items()})
    sampled = _sampled(run, first - second, error, confidence)
    return Difference(difference=first - second, cost_rates=(first, second), **sampled)


class Largest(NamedTuple):
    """The largest value of each quantity in any one cycle of a run."""

    cost: float
    length: float
    inspections: float


def largest_values(run: Simulation) -> Largest:
    assert run._tally is not None
    return Largest(*run._tally.largest[: len(Tallied)].tolist())
