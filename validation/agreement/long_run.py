"""Hold a formula against the simulation engines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import analytic
import simulator
from analytic.coverage import FORMULAS
from delaytime_model import limits
from delaytime_model.description import Model, Rule, checked, describe, infinite_variance
from delaytime_model.performance import label
from delaytime_model.support import checks
from delaytime_model.support.errors import AccuracyError, InputError, NotApplicableError
from delaytime_model.support.results import Result, View, frame, number, percent, span
from delaytime_model.support.types import Progress, share
from delaytime_model.system import System
from simulator import Simulation
from simulator.coverage import COMPILED, VECTOR
from simulator.engines import can_run, choose_engine, plain_engine, require_compiled
from simulator.estimation import events_per_cycle, plan
from simulator.sampling import settle_seed
from validation.agreement.claims import MEANS, Formula, figures, read_claim
from validation.agreement.engines import same_cycles, two_sample_checks
from validation.agreement.hypotheses import POWER, Check, check_figure, jumps

if TYPE_CHECKING:
    import pandas as pd

FORMULA = "formula"
_ENGINES = ("simpy", "vector", "compiled")
_SIMPY_EVENTS, _SIMPY_EVENTS_ALONE = 500_000, 4_000_000
# A 95% half-width of 0.15% puts the threshold near 0.3%, so a 1% error lies nine standard errors past it.
_VECTOR_PRECISION = 0.0015
_BESIDE_SIMPY_PRECISION = 0.004
"""Where two engines are compared, the error of the SimPy run, which is several times this, sets the power."""
_VECTOR_MOST = 200_000_000
_MACHINE_EVENTS = 200_000_000


@dataclass(frozen=True, kw_only=True, repr=False)
class Validation(Result):
    """The verdict, and every check behind it."""

    passed: bool
    checks: tuple[Check, ...]
    cost_rate: float | None
    """The cost-rate under test, if one was."""
    detectable_error: float | None
    """The smallest relative error in that cost-rate that the run would catch nine times in ten."""
    false_alarm_rate: float
    """The chance, over all checks together, that a right formula fails."""
    seed: int
    simulations: tuple[Simulation, ...]
    notes: tuple[str, ...]
    reference: str = FORMULA
    """What the simulation is held against: a formula, or where there is none, the engine of this name."""

    def verdict(self) -> str:
        rate = f"at an overall false-alarm rate of {100 * self.false_alarm_rate:g}%"
        if not self.passed:
            failed = dict.fromkeys(label(check.quantity) for check in self.checks if not check.passed)
            who = "the simulation disagrees" if self.reference == FORMULA else "the engines disagree"
            return f"FAILED {rate}: {who} on {', '.join(failed)}."
        said = f"PASSED {f'all {len(self.checks)} checks' if len(self.checks) > 1 else 'its check'} {rate}."
        if self.reference != FORMULA:
            return f"{said} No formula covers this model, so two engines were held against each other."
        if self.detectable_error is None:
            return said
        return (
            f"{said} An error of {percent(self.detectable_error, 2)} or more in the cost-rate would have been "
            f"detected with probability {POWER:g}."
        )

    def view(self) -> View:
        by_quantity: dict[str, list[str]] = {}
        for check in self.checks:
            cells = by_quantity.setdefault(check.quantity, [label(check.quantity), number(check.expected)])
            cells.append(f"{number(check.estimate)} ± {number(check.tolerance, 2)}{'' if check.passed else ' FAILS'}")
        runs = [
            f"{run.engine}: {run.cycles:,} cycles, 95% interval for the cost-rate {span(run.confidence_interval)}."
            for run in self.simulations
        ]
        header = ("quantity", self.reference, *dict.fromkeys(check.engine for check in self.checks))
        notes = [
            f"± is the largest difference that passes. Seed {self.seed}.",
            *runs,
            *self.notes,
            self.verdict(),
        ]
        title = "Formula against simulation" if self.reference == FORMULA else "Engine against engine"
        return View(title, header, list(by_quantity.values()), notes)

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.checks)


def validate(
    system: System,
    policy: Rule,
    *,
    cycles: int | None = None,
    seed: int | None = None,
    formula: Formula | None = None,
    claim: str | float | None = None,
    false_alarm_rate: float = 0.001,
    engines: Sequence[str] | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Validation:
    """Test the cost-rate, E[U], E[V], inspections and each outcome probability against simulation.

    Where there are no formulas, the SimPy model and the fast engine are held against each other instead.
    To test your own closed form instead, give `formula(system, policy)`, which returns a cost-rate or a
    mapping of figures; or a cost-rate as `claim`, which is allowed the rounding of its last digit.
    Each engine runs `cycles` cycles; by default, enough to expose an error of 1% in the cost-rate.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        cycles: How many renewal cycles to simulate.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        formula: Your own function of the system and the policy, which returns a cost-rate or a mapping of figures.
        claim: A cost-rate to test. It is allowed the rounding of its last digit.
        false_alarm_rate: The chance, over all checks together, that a right formula fails.
        engines: Which of "simpy", "compiled" and "vector" to run; by default SimPy and the fastest.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.

    Examples:
        >>> from delaytime import paper_case
        >>> case = paper_case(1)
        >>> validate(case.system, case.policy, claim="0.418", cycles=2000, seed=1).passed
        True
    """
    model = checked(system, policy)
    false_alarm_rate, seed = checks.fraction("false_alarm_rate", false_alarm_rate), settle_seed(seed)
    if cycles is not None:
        cycles = checks.whole("cycles", cycles, least=100, most=limits.CYCLES)
    named, left_out = _engines(model, engines)
    if formula is None and claim is None and COMPILED.covers(model) and not FORMULAS.covers(model):
        require_compiled("there are no formulas here, so two engines are held against each other. The second")
        if len(set(named)) < 2:
            raise checks.refuse("engines", engines, "there are no formulas here, so two engines are needed")
        return _engine_against_engine(system, policy, named, cycles, seed, false_alarm_rate, jobs, progress)
    expected, rounding, notes = _under_test(system, policy, formula, claim)
    runs = [
        _run(system, policy, engine, cycles, seed + place, jobs, share(progress, place, len(named)))
        for place, engine in enumerate(named)
    ]
    runs, unusable = _usable(runs)
    level = false_alarm_rate / (len(runs) * len(expected))  # Bonferroni
    found: list[Check] = []
    for run in runs:
        possible = {outcome for outcome, count in run.counts.items() if count or expected.get(outcome, 1)}
        jump = jumps(model, run, possible)
        found += (
            check_figure(run, name, value, level, jump.get(name, 1), rounding) for name, value in expected.items()
        )
    margins = [check.detectable_error for check in found if check.quantity == "cost_rate"]
    scale = abs(expected.get("cost_rate", 0)) or runs[-1].cost_rate
    return Validation(
        passed=all(check.passed for check in found),
        checks=tuple(found),
        cost_rate=expected.get("cost_rate"),
        detectable_error=min(margins) / scale if margins and scale else None,
        false_alarm_rate=false_alarm_rate,
        seed=seed,
        simulations=tuple(runs),
        notes=(
            *notes,
            *left_out,
            *unusable,
            *(f"{run.engine}: {warning}" for run in runs[-1:] for warning in run.warnings),
        ),
    )


def _engines(model: Model, asked: Sequence[str] | None) -> tuple[list[str], list[str]]:
    """The engines to run, and a note on any that cannot be."""
    fast = [engine for engine in _ENGINES[1:] if can_run(engine, model)]
    left_out = []
    if not asked and not COMPILED.covers(model):
        left_out.append("Only SimPy can run a policy of your own.")
    listed = checks.listed("engines", ["simpy", *fast[:1]] if asked is None else asked, most=len(_ENGINES))
    named = [checks.choice("engines", name, _ENGINES) for name in listed]
    for engine in named:  # refuse before any work is done
        choose_engine(engine, (model,), None)
        if not model.machine:
            plan((model,), engine, 0)
    return named, left_out


def _engine_against_engine(
    system: System,
    policy: Rule,
    engines: list[str],
    cycles: int | None,
    seed: int,
    false_alarm_rate: float,
    jobs: int,
    progress: Progress | None,
) -> Validation:
    """On random numbers of their own they must agree statistically, and on the same ones cycle by cycle."""
    slow, fast = sorted(set(engines), key=_ENGINES.index)[:2]
    runs = [
        _run(system, policy, engine, cycles, seed + place, jobs, share(progress, place, 2), _BESIDE_SIMPY_PRECISION)
        for place, engine in enumerate((slow, fast))
    ]
    model = describe(system, policy)
    found = [same_cycles(model, seed)]
    if all(run.has_interval for run in runs) and not infinite_variance(model):
        found += two_sample_checks(model, runs[0], runs[1], false_alarm_rate)
    reason = f"The formulas do not cover {' or '.join(FORMULAS.obstacles(model))}."
    return Validation(
        passed=all(check.passed for check in found),
        checks=tuple(found),
        cost_rate=runs[1].cost_rate,
        detectable_error=None,
        false_alarm_rate=false_alarm_rate,
        seed=seed,
        simulations=tuple(runs),
        notes=(reason, *(f"{fast}: {warning}" for warning in runs[1].warnings)),
        reference=fast,
    )


def _usable(runs: list[Simulation]) -> tuple[list[Simulation], list[str]]:
    """The runs that can test anything, and a note on each of the others."""
    usable = [run for run in runs if run.has_interval]
    if not usable:
        raise AccuracyError(f"nothing can be tested. {runs[-1].warnings[0]}")
    return usable, [f"The {run.engine} engine was left out. {run.warnings[0]}" for run in runs if not run.has_interval]


def _under_test(
    system: System, policy: Rule, formula: Formula | None, claim: str | float | None
) -> tuple[dict[str, float], float, list[str]]:
    """The figures to test, the rounding allowed to them, and what the reader should know."""
    if claim is None:
        if formula is not None and not callable(formula):
            raise checks.refuse("formula", formula, "it must be a function of the system and the policy")
        chosen: Formula = formula or analytic.evaluate
        expected, rounding, notes = figures(chosen(system, policy)), 0.0, []
    elif formula is None:
        value, rounding = read_claim(claim)
        expected, notes = {"cost_rate": value}, [f"The claim is allowed ±{rounding:g} for its rounding."]
    else:
        raise InputError("{key} cannot be combined with formula; test one at a time.", "claim")
    model = describe(system, policy)
    if infinite_variance(model):
        has_few_inspections = VECTOR.covers(model) and model.paper_form.policy.inspections < math.inf
        has_bounded_cost = has_few_inspections and not system.costs.defective
        untestable = ("cost_rate", "cycle_length") if has_bounded_cost else MEANS
        expected = {name: value for name, value in expected.items() if name not in untestable}
        reason = "the length of a cycle has infinite variance, so no simulation can test"
        if not expected:
            raise NotApplicableError(f"{reason} the cost-rate. Give the policy an age_limit.")
        notes.append(f"NOT TESTED: {reason} {', '.join(map(label, untestable))}.")
    return expected, rounding, notes


def _run(
    system: System,
    policy: Rule,
    engine: str,
    cycles: int | None,
    seed: int,
    jobs: int,
    progress: Progress | None,
    wanted: float = _VECTOR_PRECISION,
) -> Simulation:
    """Without `cycles`, SimPy runs for a few seconds, and a fast engine to the `wanted` precision."""
    model, precision = describe(system, policy), None
    if cycles is None and engine == "simpy":
        is_only_engine = plain_engine(model) == "simpy"
        events = _SIMPY_EVENTS_ALONE if is_only_engine else _SIMPY_EVENTS
        cycles = max(round(events / max(events_per_cycle(model), 10)), 100)
    elif cycles is None and model.machine:
        cycles, precision = round(_MACHINE_EVENTS / events_per_cycle(model)), wanted
    elif cycles is None and not infinite_variance(model):
        cycles, precision = None if model.has_memory else _VECTOR_MOST, wanted
    return simulator.simulate(
        system, policy, cycles=cycles, precision=precision, seed=seed, engine=engine, jobs=jobs, progress=progress
    )
