"""Every family's optimum side by side, for any scenario."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from analytic import Comparison
from analytic.optima import Contender, Optimizer, compare_families, require_finite_life
from delaytime.studies.optima.families import QUICK, THOROUGH, nearest_optimum, search_family
from delaytime.studies.optima.problems import Candidate, performance
from delaytime.studies.optima.scoring import SIMULATION, Scorer
from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.search import FAMILIES, Point, missing_cost, space_for
from delaytime_model.support.errors import DelayTimeWarning, InputError
from delaytime_model.support.types import Progress
from delaytime_model.support.workers import workers
from delaytime_model.system import System
from delaytime_model.task_rules import unlike_the_families
from simulator.sampling import settle_seed

_FIRST_LEVELS = THOROUGH[:3]


def compare(
    system: System,
    policy: Policy | None = None,
    *,
    families: Sequence[str] | None = None,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Comparison:
    """Optimise each policy family, by the formulas or by simulation, with savings against the current policy.

    Args:
        system: The component, its plant and its costs.
        policy: The current policy; by default, running to failure.
        families: The names of the policy families to compare; by default all.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    seed, current = settle_seed(seed), policy or Policy()
    rules.check(system, current)
    require_finite_life(system)
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
        cost_now = performance(system, current, seed, jobs).cost_rate
        if rules.without_formulas(system):
            found = _simulated(system, current, cost_now, families, seed, jobs, progress)
        else:
            found = compare_families(Optimizer(system), cost_now, families or list(FAMILIES), progress)
    notes = [*unlike_the_families(system, current), *found.notes]
    if found.method != SIMULATION and rules.without_formulas(system, current):
        notes.append(f"The current policy's cost-rate is simulated, with seed {seed}.")
    return replace(found, notes=tuple(notes))


def _simulated(
    system: System,
    current: Policy,
    cost_now: float,
    families: Sequence[str] | None,
    seed: int,
    jobs: int,
    progress: Progress | None,
) -> Comparison:
    """From the simplest family up, each seeded with the winners so far, and all scored afresh on one seed."""
    notes = [
        f"Every figure is simulated, with seed {seed}. Costs within about three standard errors cannot be told apart."
    ]
    notes += ["aperiodic: left out; optimize --family aperiodic searches it."] * (families is None)
    stages = QUICK if families else _FIRST_LEVELS
    families = families or [family for family in FAMILIES if family != "aperiodic"]
    winners, rows = [] if current.tasks else [Point.of(current)], []
    for done, family in enumerate(families, start=1):
        try:
            if key := missing_cost(system, family):
                raise InputError(f"costs.{key} is not given.")
            space = space_for(system, family, None, None, None)[0]
            seeds = nearest_optimum(system, space)
            if not rules.has_cost_rate(system, seeds[0].policy()):
                raise InputError("it is not sure to end a hidden failure.")
        except InputError as error:
            notes.append(f"{family}: left out, because {error}")
            continue
        with workers(jobs) as mapper:
            scorer = Scorer.of([Candidate(system, seeds[0].policy())], seed=seed, mapper=mapper)
            winners.append(search_family(scorer, space, [*seeds, *winners], stages)[0])
        run = performance(system, winners[-1].policy(), seed, jobs)
        rows.append(
            Contender(
                family=family,
                cost_rate=run.cost_rate,
                policy=winners[-1].policy(),
                saving=1 - run.cost_rate / cost_now if cost_now else 0.0,
                above_limit=None,
                mean_time_between_failures=run.mean_time_between_failures,
                standard_error=getattr(run, "standard_error", None),
            )
        )
        if progress:
            progress(done / len(families))
    rows.sort(key=lambda row: row.cost_rate)
    return Comparison(
        policies=tuple(rows), current_cost_rate=cost_now, limit=None, notes=tuple(notes), method=SIMULATION
    )
