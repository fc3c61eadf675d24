"""What a policy loses when the assumptions behind it are false."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from analytic.optima import require_finite_life
from delaytime import AccuracyError, Alternative, DelayTimeWarning, InputError, Policy, System, rules
from delaytime.rules import Rule
from delaytime.scenarios import checked_alternatives
from delaytime.search import Bounds, Point, Space, space_for
from delaytime.support.errors import blaming
from delaytime.support.results import Record, Result, View, frame, number, percent
from delaytime.support.types import Progress
from simulator.sampling import settle_seed
from validation.optima import (
    USUAL_FAMILY,
    Family,
    Problem,
    described,
    design_for,
    nearest_optimum,
    scorer_for,
    search_design,
)
from validation.stress_tests import alternatives as defaults
from validation.stress_tests.alternative_models import AlternativeModel
from validation.stress_tests.minimax import minimax, minimax_of_design
from validation.stress_tests.wording import in_plain_words

if TYPE_CHECKING:
    import pandas as pd

AS_ASSUMED = "as assumed"


@dataclass(frozen=True, kw_only=True)
class StressRow(Record):
    alternative: str
    cost_rate: float
    """Of the policy, if this alternative holds."""
    failure_rate: float
    best_cost_rate: float
    regret: float
    """`cost_rate / best_cost_rate − 1`."""
    regret_interval: tuple[float, float] | None
    """At 95%, if simulated."""
    best_policy: Rule
    minimax_regret: float
    """The regret of the minimax policy."""
    method: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Stress(Result):
    rows: tuple[StressRow, ...]
    """From the greatest regret."""
    summary: str
    minimax_policy: Rule
    minimax_regret: float
    """Its worst regret."""
    family: str
    seed: int
    notes: tuple[str, ...]

    def view(self) -> View:
        def regret(row: StressRow) -> str:
            bounds = f" ({' to '.join(map(percent, row.regret_interval))})" if row.regret_interval else ""
            return percent(row.regret) + bounds

        rows = [
            (
                in_plain_words(row.alternative),
                number(row.cost_rate, 4),
                number(row.failure_rate, 3),
                number(row.best_cost_rate, 4),
                regret(row),
            )
            for row in self.rows
        ]
        notes = [
            f'"Best" is within the family "{self.family}". Rows with a 95% interval are simulated; seed {self.seed}.',
            *self.notes,
            self.summary,
            f"The minimax-regret policy is {described(self.minimax_policy, {})}: its regret is at most "
            f"{percent(self.minimax_regret)}.",
        ]
        return View("Stress test", ("if instead", "cost-rate", "failure rate", "best", "regret"), rows, notes)

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.rows)


def stress(
    system: System,
    policy: Rule,
    *,
    alternatives: Sequence[Alternative] | Mapping[str, System] = (),
    built_in: bool = True,
    family: Family = USUAL_FAMILY,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Stress:
    """Under each alternative: the policy's cost-rate, the best of `family`, and the regret.

    `alternatives` are tried beside the built-in ones, or alone if `built_in` is false. In place of a family, the
    best policy can be sought among `free` keys of the policy, or a policy function's parameters, as in `optimize`.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        alternatives: Other systems to try, by name.
        built_in: Whether to try the built-in alternatives too.
        family: A policy family's name, or your own function from named parameters to a `Policy` or a `Strategy`. By
            default "general", or for a task table its own times and counts.
        free: Dotted keys of the scenario to vary, each with its least and greatest value, as in `{"policy.interval":
            (0.1, 2)}`.
        bounds: For a policy function: each parameter's least and greatest value, or a `range` if it is whole.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    rules.check(system, policy)
    require_finite_life(system)
    name, design = design_for(system, policy if isinstance(policy, Policy) else None, family, free, bounds)
    if design and design.changes_system:
        raise InputError("{key} may name only keys of the policy here, since each alternative sets the system.", "free")
    problem, seed = Problem(system, family=name, design=design), settle_seed(seed)
    if isinstance(alternatives, Mapping):
        alternatives = [Alternative(name=name, system=other) for name, other in alternatives.items()]
    listed = checked_alternatives([Alternative(name=AS_ASSUMED, system=system), *alternatives])
    if len(listed) == 1 and not built_in:
        raise InputError("{key} is empty, and the built-in ones are turned off; list at least one.", "alternatives")
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
        for each in listed[1:]:
            with blaming(f'alternative "{each.name}"'):
                rules.check(each.system, policy)
                require_finite_life(each.system)
        more, notes = defaults.built_in(system) if built_in else ([], [])
        everything = [*listed, *(each for each in more if each.name not in {own.name for own in listed})]
        return _run(everything, len(listed), policy, problem, seed, notes, progress or (lambda _: None))


def _run(
    alternatives: list[Alternative],
    listed: int,
    policy: Rule,
    problem: Problem,
    seed: int,
    notes: list[str],
    report: Progress,
) -> Stress:
    system, design = problem.system, problem.design
    own = [Point.of(policy)] if isinstance(policy, Policy) and not policy.tasks else []
    if design:
        start = search_design(design, system, scorer_for(problem, seed))[0]
        typical = design.build(system, start)[1]
    else:
        seeds = [*own, *nearest_optimum(system, _space(system, problem))]
        typical = seeds[len(own)].policy()
    models: dict[str, AlternativeModel] = {}
    rows = []
    for index, each in enumerate(alternatives):
        try:
            rules.require_finite_cycle(each.system, policy)
            model = AlternativeModel(each.system, [typical, policy], seed)
            if design:
                model.optimise_design(design, start)
            else:
                is_far = 0 < index < listed and not model.is_exact
                space = _space(each.system, problem)
                model.optimise(space, [*seeds, *(nearest_optimum(each.system, space) if is_far else [])])
            verdict = model.judge(policy)
        except (AccuracyError, InputError) as error:
            if index < listed:
                raise
            notes.append(f'"{each.name}" was left out: {error}')
            continue
        models[each.name] = model
        rows.append(
            StressRow(
                alternative=each.name,
                cost_rate=verdict.cost_rate,
                failure_rate=verdict.failure_rate,
                best_cost_rate=verdict.best_cost_rate,
                regret=verdict.regret,
                regret_interval=verdict.interval,
                best_policy=model.best if verdict.regret else policy,
                minimax_regret=verdict.regret,
                method=model.method,
            )
        )
        report(0.7 * (index + 1) / len(alternatives))
    tried = list(models.values())
    robust = minimax_of_design(tried, design) if design else minimax(tried, _space(system, problem), own)
    report(0.9)
    rejudged = [replace(row, minimax_regret=max(models[row.alternative].judge(robust).regret, 0)) for row in rows]
    if max(row.minimax_regret for row in rejudged) < max(row.regret for row in rows):
        rows = rejudged
    else:
        robust = policy
    summary = _summary(rows[0], max(rows, key=lambda row: row.regret))
    return Stress(
        rows=tuple(sorted(rows, key=lambda row: -row.regret)),
        summary=summary,
        minimax_policy=robust,
        minimax_regret=max(row.minimax_regret for row in rows),
        family=problem.name,
        seed=seed,
        notes=tuple(notes),
    )


def _space(system: System, problem: Problem) -> Space:
    return space_for(system, problem.family, None, None, None)[0]


def _summary(assumed: StressRow, worst: StressRow) -> str:
    if worst is assumed:
        return f"No alternative raises the regret above the {percent(assumed.regret)} that the policy has as assumed."
    return (
        f'What matters most is "{in_plain_words(worst.alternative)}": the policy then costs '
        f"{percent(worst.regret)} more than the best one, against {percent(assumed.regret)} if the assumptions hold."
    )
