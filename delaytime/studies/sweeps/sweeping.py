"""Evaluate, optimise or simulate every point of a grid of scenarios."""

import json
import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import simulator
from delaytime.studies.arguments import ScenarioLike, Subject
from delaytime.studies.evaluation import evaluate
from delaytime.studies.methods import AUTO, FORMULAS, METHODS, chosen_method
from delaytime.studies.optima import optimize
from delaytime.studies.sweeps.grid import Grid, parse_values, scenario_at
from delaytime.studies.sweeps.sweep_file import SweepFile
from delaytime.studies.sweeps.tables import SIMULATED, Sweep
from delaytime_model import limits
from delaytime_model.description import describe_system
from delaytime_model.optimization import Bounds, Choices
from delaytime_model.outcomes import Outcome
from delaytime_model.performance import Performance
from delaytime_model.policy import Policy
from delaytime_model.scenarios import Document, Scenario
from delaytime_model.support import checks
from delaytime_model.support.errors import DelayTimeError, DelayTimeWarning, InputError
from delaytime_model.support.types import Progress
from delaytime_model.support.values import FrozenMap, to_plain
from delaytime_model.support.workers import Mapper, workers
from simulator.coverage import ENGINES
from simulator.sampling import settle_seed

_MEANS = ("cost_rate", "cycle_cost", "cycle_length", "inspections", "mean_time_between_failures", "availability")
_POLICY = ("inspections", "interval", "inspection_ages", "opportunity_age", "age_limit")
_OWN_COLUMNS = {
    "evaluate": ("error_estimate",),
    "optimize": tuple(f"best_{key}" for key in _POLICY),
    "simulate": ("standard_error", "interval_low", "interval_high", "cycles", "engine", "seed"),
}
_QUICK_POINTS = 32
"""So many evaluations are worth sending to a worker."""
_LONGEST_HEADER = 100_000
_TEXT_COLUMNS = ("notes", "error")


@dataclass(frozen=True)
class _Work:
    """What to do at each point."""

    tables: Document
    mode: str
    options: dict[str, Any]
    functions: dict[str, Any]
    """The arguments that are code, of which a file can remember only the name."""
    method: str
    seed: int
    """The seed of a point that must be simulated, in a file that has no column for one."""

    def figures(self, scenario: Scenario) -> tuple[Performance, list[Any], Iterable[str]]:
        """The common figures, the mode's own, and notes."""
        if self.mode == "evaluate":
            found = evaluate(scenario, method=self.method, seed=self.seed)
            error = getattr(found, "error_estimate", None)
            return found, [error and float(f"{error:.1g}")], [*_if_simulated(found), *getattr(found, "warnings", ())]
        if self.mode == "optimize":
            return self._optimum(scenario)
        run = simulator.simulate(scenario.system, scenario.policy, **self.options)
        return run, [run.standard_error, *run.confidence_interval, run.cycles, run.engine, run.seed], run.warnings

    @property
    def columns(self) -> tuple[str, ...]:
        """The mode's own. A family that is optimised by the formulas has no more than format 1 had."""
        if self.mode != "optimize" or "seed" not in self.options:
            return _OWN_COLUMNS[self.mode]
        best = [f"best_{name}" for name in self.options["variables"]] or _OWN_COLUMNS[self.mode]
        return (*best, "method", "standard_error", "seed")

    def _optimum(self, scenario: Scenario) -> tuple[Performance, list[Any], Iterable[str]]:
        asked = {"seed": self.seed, "method": self.method, **self.options, **self.functions}
        names = asked.pop("variables", ())
        best = optimize(scenario, **asked)
        own = [best.parameters.get(name) for name in names] or [getattr(best.policy, key) for key in _POLICY]
        if "seed" in self.options:
            return best.evaluation, [*own, best.method, best.standard_error, self.options["seed"]], best.notes
        return best.evaluation, own, [*best.notes, *_if_simulated(best.evaluation)]

    def row(self, point: dict[str, Any]) -> list[Any]:
        with warnings.catch_warnings(record=True, action="always", category=DelayTimeWarning) as caught:
            try:
                found, own, notes = self.figures(scenario_at(self.tables, point))
            except (DelayTimeError, ArithmeticError, ValueError) as error:
                blank = [self.options.get("seed") if name == "seed" else None for name in self.columns]
                return [*[None] * (len(_MEANS) + len(Outcome)), *blank, None, str(error) or type(error).__name__]
        odd = [str(each.message) for each in caught or () if each.category is DelayTimeWarning]
        shares = (found.probabilities.get(outcome, 0.0) for outcome in Outcome)
        return [*(getattr(found, name) for name in _MEANS), *shares, *own, " ".join([*odd, *notes]), None]


def _if_simulated(found: Performance) -> list[str]:
    if not isinstance(found, simulator.Simulation):
        return []
    return [f"{SIMULATED} {found.standard_error:.2g}, from seed {found.seed}."]


def _run(task: tuple[_Work, list[tuple[int, dict[str, Any], list[Any]]]]) -> list[list[Any]]:
    work, points = task
    return [_cells([index, *cells, *work.row(point)]) for index, point, cells in points]


def _cells(row: list[Any]) -> list[Any]:
    return [json.dumps(to_plain(cell)) if isinstance(cell, dict | list | tuple) else cell for cell in row]


def sweep(
    scenario: ScenarioLike | Mapping[str, Any],
    policy: Policy | None = None,
    *,
    vary: Mapping[str, Iterable[Any] | str],
    out: str | os.PathLike[str] | None = None,
    mode: str = "evaluate",
    family: Choices = None,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    formula: Callable[..., Any] | None = None,
    require: Sequence[object] | str = (),
    one_at_a_time: bool = False,
    engine: str = "auto",
    cycles: int | None = None,
    precision: float | None = None,
    method: str = AUTO,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run `mode` at every combination of the values in `vary`, whose keys are dotted scenario keys.

    With `out`, each point is saved as it finishes, and the same call resumes. A point that fails is
    recorded with its reason. All points share one seed, so that they differ by little noise.

    Args:
        scenario: A `Scenario`, a `System`, the tables of a scenario file, or the name of one.
        policy: The policy in question; by default the scenario's own.
        vary: For each dotted key of the scenario, its values; or a text such as "1,2,5" or "FIRST:LAST:COUNT".
        out: The CSV file to write, or to resume.
        mode: "evaluate", "optimize" or "simulate".
        family: A policy family's name, or your own function from named parameters to a `Policy` or a `Strategy`. By
            default "general", or for a task table its own times and counts.
        free: Dotted keys of the scenario to vary, each with its least and greatest value, as in `{"policy.interval":
            (0.1, 2)}`.
        bounds: For a policy function: each parameter's least and greatest value, or a `range` if it is whole.
        formula: Your own function of the system and the policy, which returns a cost-rate or a mapping of figures.
        require: Constraints on long-run figures, such as "availability>=0.99".
        one_at_a_time: Vary each key alone from the base case, and not all together.
        engine: "auto" for the fastest that is valid, or "simpy", "compiled", "vector" or "sobol".
        cycles: How many renewal cycles to simulate.
        precision: Run until the interval's half-width is at most this share of the estimate.
        method: "auto" for the formulas where they apply, "formulas" or "simulation".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        scheduler: The address of a Dask scheduler to send the work to.
        progress: A function that is told, from time to time, the share of the work that is done.

    Examples:
        >>> [round(row["cost_rate"], 3) for row in sweep("paper:1", vary={"costs.failure": [5, 10]}).rows]
        [0.418, 0.567]
    """
    mode = checks.choice("mode", "optimize" if mode == "optimise" else mode, _OWN_COLUMNS)
    method, tables = checks.choice("method", method, METHODS), _tables(scenario, policy)
    if mode == "simulate" and method == FORMULAS:
        raise checks.refuse("method", method, 'mode "simulate" uses no formulas; choose mode "evaluate"')
    base = Scenario.from_dict(tables)
    checks.instance("vary", vary, Mapping)
    values = {
        key: parse_values(key, each, base.time_unit) if isinstance(each, str) else each for key, each in vary.items()
    }
    grid = Grid(tables, values, one_at_a_time)
    searching = {"family": family, "free": free, "bounds": bounds, "formula": formula, "require": require or None}
    options = _options(mode, searching, engine, cycles, precision)
    if mode == "optimize":
        options = _search_options(tables, searching, method, is_format_1=_has_format_1_header(out))
    functions = {key: value for key, value in searching.items() if callable(value)}
    work = _Work(tables, mode, options, functions, method, seed=seed or 0)
    columns = ("point", *grid.values, *_MEANS, *(f"p_{each}" for each in Outcome), *work.columns, *_TEXT_COLUMNS)
    with workers(jobs, scheduler) as mapper, SweepFile(out, columns) as file:
        file.read()
        if "seed" in work.columns:
            stored = file.first_stored("seed")
            options["seed"] = settle_seed(int(stored) if seed is None and stored.isdecimal() else seed)
        definition = {
            "mode": mode,
            "options": options,
            "tables": _rounded(base.to_dict()),
            "vary": list(grid.values.items()),
        }
        if one_at_a_time:
            definition["one_at_a_time"] = True
        if method != AUTO:
            definition["method"] = method
        points = (_cells([index, *grid.cells(point)]) for index, point in enumerate(grid))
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
        one_at_a_time=one_at_a_time,
        time_unit=base.time_unit,
        currency=base.currency,
    )


def _fill(
    file: SweepFile, grid: Grid, work: _Work, mapper: Mapper, points_in_a_task: int, progress: Progress | None
) -> None:
    """Work out the points that the file lacks."""
    points = islice(((index, point, grid.cells(point)) for index, point in enumerate(grid)), len(file.lines), None)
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


def _tables(scenario: ScenarioLike | Mapping[str, Any], policy: Policy | None) -> Document:
    if isinstance(scenario, Mapping):
        scenario = Scenario.from_dict(scenario)
    return Subject.of(scenario, policy).tables()


def _search_options(tables: Document, given: Mapping[str, Any], method: str, is_format_1: bool) -> dict[str, Any]:
    """The arguments of `optimize`, as plain values. A "seed" among them calls for the columns of a general search."""
    question = Subject.of(Scenario.from_dict(tables), None).question(**{**given, "require": given["require"] or ()})
    numbers, is_exact = question.numbers, chosen_method(method, describe_system(question.system)) == FORMULAS
    if numbers is None and not question.require and (is_format_1 or is_exact):
        return {"family": question.family}
    options = {
        key: getattr(value, "__name__", "own") if callable(value) else value for key, value in given.items() if value
    }
    options["require"] = question.require
    variables = numbers.variables if numbers else ()
    if given["free"]:
        options["free"] = {each.name: (each.low, each.high) for each in variables}
    return {**options, "variables": [each.name for each in variables], "seed": None}


def _has_format_1_header(path: str | os.PathLike[str] | None) -> bool:
    with suppress(OSError):
        if path is not None and Path(path).is_file():
            with open(path, "rb") as file:
                header = file.readline(_LONGEST_HEADER).replace(b"\0", b"")
            return b"best_age_limit" in header and b"check" in header and b"method" not in header
    return False


def _options(
    mode: str, searching: Mapping[str, Any], engine: str, cycles: int | None, precision: float | None
) -> dict[str, Any]:
    given = {**searching, "engine": None if engine == "auto" else engine, "cycles": cycles, "precision": precision}
    for key, value in given.items():
        needs = "optimize" if key in searching else "simulate"
        if value is not None and mode != needs:
            raise InputError(f'{{key}} has no effect in mode "{mode}"; it needs mode "{needs}".', key)
    if mode != "simulate":
        return {}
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
