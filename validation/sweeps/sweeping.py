"""Evaluate, optimise or simulate every point of a grid of scenarios."""

import json
import math
import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import analytic
import simulator
from delaytime import DelayTimeError, DelayTimeWarning, InputError, Outcome, Scenario, limits
from delaytime.performance import Performance
from delaytime.scenarios import Document, normalise, read_tables
from delaytime.search import FAMILIES
from delaytime.support import checks
from delaytime.support.errors import blaming
from delaytime.support.results import Result, View, number
from delaytime.support.types import Progress
from delaytime.support.values import FrozenMap, to_plain
from delaytime.support.workers import Mapper, workers
from simulator.estimation import ENGINES
from simulator.sampling import settle_seed
from validation.sweeps.grid import Grid, scenario_at
from validation.sweeps.sweep_file import SweepFile

if TYPE_CHECKING:
    import pandas as pd

_MEANS = ("cost_rate", "cycle_cost", "cycle_length", "inspections", "mean_time_between_failures", "availability")
_POLICY = ("inspections", "interval", "inspection_ages", "opportunity_age", "age_limit")
_OWN_COLUMNS = {
    "evaluate": ("error_estimate",),
    "optimize": tuple(f"best_{key}" for key in _POLICY),
    "simulate": ("standard_error", "interval_low", "interval_high", "cycles", "engine", "seed"),
}
_QUICK_POINTS = 32
"""So many evaluations are worth sending to a worker."""
_TEXT_COLUMNS = ("notes", "error")


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Result):
    """A row for each point. In a row that has an `error`, the figures are None."""

    mode: str
    keys: tuple[str, ...]
    columns: tuple[str, ...]
    rows: tuple[Mapping[str, Any], ...]
    resumed: int
    """How many rows were in the file already."""
    seed: int | None

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame([dict(row) for row in self.rows], columns=self.columns).set_index("point")

    def view(self) -> View:
        def cell(value: Any) -> str:
            return value if isinstance(value, str) else number(value)

        shown, bad = (*self.keys, "cost_rate"), [row for row in self.rows if row["error"]]
        rows = [[cell(row[name]) for name in shown] for row in self.rows[:20]]
        notes = [f"{len(self.rows):,} points" + (", the first 20 shown." if len(self.rows) > 20 else ".")]
        notes += [f"{self.resumed:,} were in the file already."] * bool(self.resumed)
        notes += [f"Seed {self.seed}."] * (self.seed is not None)
        notes += [f"{len(bad):,} failed; point {row['point']}: {row['error']}" for row in bad[:1]]
        return View(f"Sweep ({self.mode})", (*self.keys, "cost-rate"), rows, notes)


@dataclass(frozen=True)
class _Work:
    """What to do at each point."""

    tables: Document
    mode: str
    options: dict[str, Any]

    def figures(self, scenario: Scenario) -> tuple[Performance, list[Any], Iterable[str]]:
        """The common figures, the mode's own, and notes."""
        if self.mode == "evaluate":
            exact = analytic.evaluate(scenario.system, scenario.policy)
            return exact, [float(f"{exact.error_estimate:.1g}")], ()
        if self.mode == "optimize":
            best = analytic.optimize(scenario.system, **self.options)
            return best.evaluation, [getattr(best.policy, key) for key in _POLICY], best.notes
        run = simulator.simulate(scenario.system, scenario.policy, **self.options)
        return run, [run.standard_error, *run.confidence_interval, run.cycles, run.engine, run.seed], run.warnings

    def row(self, point: dict[str, Any]) -> list[Any]:
        with warnings.catch_warnings(record=True, action="always", category=DelayTimeWarning) as caught:
            try:
                found, own, notes = self.figures(scenario_at(self.tables, point))
            except (DelayTimeError, ArithmeticError, ValueError) as error:
                blank = [self.options.get("seed") if name == "seed" else None for name in _OWN_COLUMNS[self.mode]]
                return [*[None] * (len(_MEANS) + len(Outcome)), *blank, None, str(error) or type(error).__name__]
        odd = [str(each.message) for each in caught or () if each.category is DelayTimeWarning]
        shares = (found.probabilities.get(outcome, 0.0) for outcome in Outcome)
        return [*(getattr(found, name) for name in _MEANS), *shares, *own, " ".join([*odd, *notes]), None]


def _run(task: tuple[_Work, list[tuple[int, dict[str, Any]]]]) -> list[list[Any]]:
    work, points = task
    return [_cells([index, *point.values(), *work.row(point)]) for index, point in points]


def _cells(row: list[Any]) -> list[Any]:
    return [json.dumps(to_plain(cell)) if isinstance(cell, dict | list | tuple) else cell for cell in row]


def sweep(
    scenario: Scenario | Mapping[str, Any] | str | os.PathLike[str],
    vary: Mapping[str, Iterable[Any]],
    *,
    out: str | os.PathLike[str] | None = None,
    mode: str = "evaluate",
    family: str | None = None,
    engine: str = "auto",
    cycles: int | None = None,
    precision: float | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run `mode` at every combination of the values in `vary`, whose keys are dotted scenario keys.

    With `out`, each point is saved as it finishes, and the same call resumes. A point that fails is
    recorded with its reason. All points share one seed, so that they differ by little noise.
    """
    mode = checks.choice("mode", "optimize" if mode == "optimise" else mode, _OWN_COLUMNS)
    tables = _tables(scenario)
    base, grid = Scenario.from_dict(tables), Grid(tables, vary)
    options = _options(mode, family, engine, cycles, precision)
    columns = ("point", *grid.values, *_MEANS, *(f"p_{each}" for each in Outcome), *_OWN_COLUMNS[mode], *_TEXT_COLUMNS)
    with workers(jobs, scheduler) as mapper, SweepFile(out, columns) as file:
        file.read()
        if mode == "simulate":
            stored = file.first_stored("seed")
            options["seed"] = settle_seed(int(stored) if seed is None and stored.isdecimal() else seed)
        work = _Work(tables, mode, options)
        definition = {**asdict(work), "tables": _rounded(base.to_dict()), "vary": list(grid.values.items())}
        points = (_cells([index, *point.values()]) for index, point in enumerate(grid))
        file.resume(json.dumps(definition, sort_keys=True, default=str), points)
        resumed = len(file.lines)
        points_in_a_task = _QUICK_POINTS if mode == "evaluate" and mapper is not map else 1
        _fill(file, grid, work, mapper, points_in_a_task, progress)
    table = (FrozenMap(dict(zip(columns, map(_value, row), strict=True))) for row in file.rows())
    return Sweep(
        mode=mode,
        keys=tuple(grid.values),
        columns=columns,
        rows=tuple(table),
        resumed=resumed,
        seed=options.get("seed"),
    )


def _fill(
    file: SweepFile, grid: Grid, work: _Work, mapper: Mapper, points_in_a_task: int, progress: Progress | None
) -> None:
    """Work out the points that the file lacks."""
    points = islice(enumerate(grid), len(file.lines), None)
    tasks = iter(lambda: list(islice(points, points_in_a_task)), [])
    try:
        for rows in mapper(_run, ((work, task) for task in tasks)):
            for row in rows:
                file.append(row)
            if progress:
                progress(len(file.lines) / grid.size)
    except KeyboardInterrupt as interrupt:
        if file.path is not None:
            interrupt.add_note(file.advice())
        raise
    file.flush()


def _tables(scenario: Scenario | Mapping[str, Any] | str | os.PathLike[str]) -> Document:
    if isinstance(scenario, Scenario | Mapping):
        return scenario.to_dict() if isinstance(scenario, Scenario) else normalise(scenario)
    checks.instance("scenario", scenario, str, os.PathLike, Scenario)
    with blaming(scenario):
        return read_tables(scenario)


def _options(mode: str, family: str | None, engine: str, cycles: int | None, precision: float | None) -> dict[str, Any]:
    given = {"family": family, "engine": None if engine == "auto" else engine, "cycles": cycles, "precision": precision}
    for key, value in given.items():
        needs = "optimize" if key == "family" else "simulate"
        if value is not None and mode != needs:
            raise InputError(f'{{key}} has no effect in mode "{mode}"; it needs mode "{needs}".', key)
    if mode != "simulate":
        return {"family": checks.choice("family", family or "general", FAMILIES)} if mode == "optimize" else {}
    return {
        "engine": checks.choice("engine", engine, ("auto", *ENGINES)),
        "cycles": None if cycles is None else checks.whole("cycles", cycles, least=2, most=limits.CYCLES),
        "precision": None if precision is None else checks.fraction("precision", precision),
    }


def _rounded(tables: Document) -> Any:
    """Parameters solved from a mean and a cv may differ in their last digits from one machine to the next."""
    return json.loads(json.dumps(tables), parse_float=lambda text: float(f"{float(text):.10g}"))


def _value(cell: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            if not math.isnan(value := kind(cell)):
                return value
    return cell or None
