"""Find a problem's best policy, and score it on random numbers that had no part in choosing it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import analytic
import simulator
from analytic.optima import Optimizer, require_finite_life
from delaytime.studies.optima.families import Stage, nearest_optimum, search_family
from delaytime.studies.optima.problems import Candidate, Problem, fresh_cycles, performance
from delaytime.studies.optima.results import BestPolicy, Rival
from delaytime.studies.optima.scoring import FORMULAS, OWN_FORMULA, SIMULATION, Scorer, candidate
from delaytime_model import rules
from delaytime_model.performance import Performance
from delaytime_model.policy import Policy
from delaytime_model.search import Design, DesignSearch, Parameters, Point, requirements_of, space_for, unmet
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import number
from delaytime_model.support.types import Progress
from delaytime_model.support.values import FrozenMap
from delaytime_model.support.workers import Mapper, workers
from delaytime_model.system import System
from delaytime_model.task_rules import unlike_the_families
from simulator.estimation import plain_engine

_EXACT_GENERATIONS, _NOISY_GENERATIONS = 25, 8
_EXACT_STARTS = 2
_NOISY_STAGES = (Stage(4, (0.1, 0.05)), Stage(3, (0.06, 0.04, 0.03)), Stage(2, (0.03, 0.02)), Stage(1, (0.015,)))
"""For a design, each step is a share of the range."""
_QUICK_STAGES = (Stage(1, (0.15, 0.1, 0.06)), Stage(1, (0.04, 0.02)))
_ROUGH = 2e-4
"""The relative accuracy of a local search from a good start. It serves regrets, which are shown to 0.1%."""
_RIVALS = 3
_PROBES = (0.5, 0.1, 0.9)
"""Where a design is tried first, to learn whether the formulas cover it, as shares of each range."""
_MOST_PROBES = 300
_CLEARLY_MISSED = 0.1
"""A simulated winner whose load is above 1 by more than this has missed its requirement, and not by chance."""
_AT_BOUND = 1e-3


def solve(problem: Problem, seed: int, jobs: int = 1, progress: Progress | None = None) -> BestPolicy:
    system = problem.system
    cautions = [] if problem.design else unlike_the_families(system, problem.current)
    if problem.design is None and not rules.without_formulas(system):
        optimizer = Optimizer(system, problem.min_mtbf, progress, problem.discount_rate, problem.requirements)
        optimum = optimizer.optimum(problem.family, problem.fix, problem.max_inspections, problem.step)
        return BestPolicy.exact(replace(optimum, notes=(*cautions, *optimum.notes)), system)
    with workers(jobs) as mapper:
        scorer, finalists, notes = finalists_of(problem, seed, mapper, progress)
    return _judged(problem, scorer, finalists, [*cautions, *notes], jobs)


def scorer_for(problem: Problem, seed: int, mapper: Mapper = map, typical: Candidate | None = None) -> Scorer:
    design = problem.design
    return Scorer.of(
        [typical]
        if typical
        else _examples(design, problem.system)
        if design
        else [Candidate(problem.system, Policy())],
        requirements=requirements_of(problem.requirements, problem.min_mtbf),
        discount_rate=problem.discount_rate,
        formula=design.formula if design else None,
        seed=seed,
        mapper=mapper,
    )


def finalists_of(
    problem: Problem, seed: int, mapper: Mapper, progress: Progress | None
) -> tuple[Scorer, list[Candidate], list[str]]:
    system, design = problem.system, problem.design
    if design:
        scorer = scorer_for(problem, seed, mapper)
        found = search_design(design, system, scorer, progress=progress)
        return scorer, [Candidate(*design.build(system, each), each) for each in found], _at_bounds(design, found[0])
    require_finite_life(system)
    space, notes = space_for(system, problem.family, problem.fix, problem.max_inspections, problem.step)
    seeds = nearest_optimum(system, space, requirements_of(problem.requirements, problem.min_mtbf))
    typical = seeds[0].policy()
    if not rules.has_cost_rate(system, typical):
        raise InputError(f'no policy of the family "{problem.family}" is sure to end a hidden failure; choose another.')
    if problem.current is not None and not problem.current.tasks:
        seeds.append(Point.of(problem.current))
    scorer = scorer_for(problem, seed, mapper, Candidate(system, typical))
    points = search_family(scorer, space, seeds, progress=progress)
    if not points:
        raise InputError(f'no policy of the family "{problem.family}" has the fixed values together; free one of them.')
    return scorer, [Candidate(system, point.policy()) for point in points], notes


def search_design(
    design: Design, system: System, scorer: Scorer, start: Parameters | None = None, progress: Progress | None = None
) -> list[Parameters]:
    """The winner, and then its closest rivals. Given a good `start`, the search is only local."""
    report = progress or (lambda _: None)

    def at_level(level: int) -> DesignSearch:
        return DesignSearch(design, partial(scorer.at_level(level).of_parameters, design, system))

    search, is_noisy = at_level(0), scorer.method == SIMULATION
    points = search.admit([search.point(each) for each in (start or scorer.typical.parameters, design.first_guess())])
    if start is None:
        search.evolve(points[0], _NOISY_GENERATIONS if is_noisy else _EXACT_GENERATIONS)
        points = [*search.leaders(_NOISY_STAGES[0].followed if is_noisy else _EXACT_STARTS), points[0]]
        report(0.3)
    if not is_noisy and start is not None:
        best = search.polish(search.descend(points[0], _QUICK_STAGES[0].sizes), _ROUGH)
        return [search.named(best)]
    if not is_noisy:
        best = search.admit([search.polish(point) for point in points[:_EXACT_STARTS]])[0]
        return [search.named(search.rounded(best))]
    stages = _NOISY_STAGES if start is None else _QUICK_STAGES
    for level, (followed, sizes) in enumerate(stages):
        search = at_level(level) if level else search
        points = search.admit(points)
        points = [*(search.descend(point, sizes) for point in points[:followed]), *points[followed : followed + 1]]
        report(0.3 + 0.7 * (level + 1) / len(stages))
    best, *others = search.admit([*points, *search.leaders(_RIVALS + 1)])
    rivals = (point for point in others if not search.ranks[point].violation)
    return [search.named(point) for point in (best, *rivals)]


def _examples(design: Design, system: System) -> list[Candidate]:
    """Some of the design's policies that have a cost-rate. If none is found, the first one's error is raised."""
    grid = product(_PROBES, repeat=len(design.variables))
    probes = [design.first_guess()]
    probes += (
        {each.name: each.at(share) for each, share in zip(design.variables, shares, strict=True)}
        for shares, _ in zip(grid, range(_MOST_PROBES), strict=False)
    )
    made = (candidate(design, system, probe) for probe in probes)
    found = [each for each in made if each and rules.has_cost_rate(each.system, each.policy)]
    if not found:
        rules.check(*design.build(system, probes[0]))
    return found


def _at_bounds(design: Design, parameters: Parameters) -> list[str]:
    return [
        f"{each.name} is at its {side} bound, {number(bound)}; a wider range might cost less."
        for each in design.variables
        for side, bound in (("lower", each.low), ("upper", each.high))
        if bound and abs(parameters[each.name] - bound) <= _AT_BOUND * abs(bound)
    ]


def _judged(
    problem: Problem, scorer: Scorer, finalists: Sequence[Candidate], notes: list[str], jobs: int
) -> BestPolicy:
    (system, policy, parameters), *others = finalists
    figures = performance(system, policy, scorer.seed, jobs)
    cost, load = scorer(finalists[:1])[:, 0].tolist() if scorer.method != SIMULATION else (figures.cost_rate, 0.0)
    if load > 1 or (scorer.method == SIMULATION and unmet(scorer.requirements, figures, _CLEARLY_MISSED)):
        missed = unmet(scorer.requirements, figures) or map(str, scorer.requirements)
        raise InputError(f"no policy was found with {' and '.join(missed)}.")
    run = figures if isinstance(figures, simulator.Simulation) and scorer.method == SIMULATION else None
    if isinstance(policy, Policy) and problem.discount_rate:
        cost = analytic.discounted(system, policy, problem.discount_rate).equivalent_annual_cost
    return BestPolicy(
        family=problem.name,
        cost_rate=cost if scorer.method == OWN_FORMULA else figures.cost_rate,
        policy=policy,
        discount_rate=problem.discount_rate,
        equivalent_annual_cost=figures.cost_rate if scorer.method == FORMULAS and not problem.discount_rate else cost,
        evaluation=figures,
        notes=(*notes, *_cautions(scorer, system, figures, cost)),
        method=scorer.method,
        standard_error=run.standard_error if run else None,
        confidence_interval=run.confidence_interval if run else None,
        parameters=FrozenMap(parameters),
        rivals=tuple(_rival(finalists[0], other, scorer.seed, jobs) for other in others[:_RIVALS]),
        seed=scorer.seed if isinstance(figures, simulator.Simulation) else None,
        system=system,
    )


def _rival(winner: Candidate, other: Candidate, seed: int, jobs: int) -> Rival:
    """On the same fresh components as the winner, unless the system itself was varied."""
    system, cycles = winner.system, fresh_cycles(winner.system, winner.policy) // 2
    settings = {"cycles": cycles, "seed": seed, "engine": plain_engine(system, winner.policy), "jobs": jobs}
    if other.system == system:
        gap = simulator.compare(system, other.policy, winner.policy, **settings)  # type: ignore[arg-type]
        extra, (low, high) = gap.difference, gap.confidence_interval
    else:
        ours, theirs = (simulator.simulate(*each[:2], **settings) for each in (winner, other))  # type: ignore[arg-type]
        extra = theirs.cost_rate - ours.cost_rate
        margin = math.hypot(*(run.confidence_interval[1] - run.cost_rate for run in (ours, theirs)))
        low, high = extra - margin, extra + margin
    return Rival(
        policy=other.policy,
        parameters=FrozenMap(other.parameters),
        extra_cost=extra,
        confidence_interval=(low, high),
        is_dearer=low > 0,
    )


def _cautions(scorer: Scorer, system: System, figures: Performance, cost: float) -> list[str]:
    found = list(getattr(figures, "warnings", ()))
    if scorer.method == SIMULATION:
        found += (
            f"On fresh numbers it just misses {each}; leave a margin." for each in unmet(scorer.requirements, figures)
        )
    error = 4 * getattr(figures, "standard_error", 1e-7 * cost)
    if scorer.method == OWN_FORMULA and abs(cost - figures.cost_rate) > error:
        found.append(f"YOUR FORMULA DISAGREES with delaytime, which gives this policy {number(figures.cost_rate)}.")
    if system.neighbours:
        found.append("What is minimised is the main component's cost-rate, and not that of the whole line.")
    return found
