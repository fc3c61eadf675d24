"""The best policy for any scenario."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from delaytime import DelayTimeWarning, Policy, System, rules
from delaytime.search import Bounds, requirements_of
from delaytime.support.types import Progress
from simulator.sampling import settle_seed
from validation.optima.problems import Family, Problem, design_for
from validation.optima.results import BestPolicy
from validation.optima.solving import solve


def optimize(
    system: System,
    family: Family = None,
    *,
    policy: Policy | None = None,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    formula: Callable[..., Any] | None = None,
    require: Sequence[object] | str = (),
    fix: Mapping[str, float] | None = None,
    max_inspections: int | None = None,
    step: float | None = None,
    min_mtbf: float | None = None,
    discount_rate: float = 0.0,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> BestPolicy:
    """The cheapest policy: by the formulas where they exist, and otherwise by simulation.

    >>> from delaytime import Policy, paper_case
    >>> best = optimize(paper_case(1).system, lambda limit: Policy(age_limit=limit), bounds={"limit": (1, 6)})
    >>> round(best.parameters["limit"], 1), best.method
    (2.9, 'formulas')
    """
    name, design = design_for(system, policy, family, free, bounds, formula)
    problem = Problem(
        system,
        policy,
        name,
        design,
        fix or {},
        max_inspections,
        step,
        min_mtbf,
        requirements_of(require),
        discount_rate,
    )
    rules.warn(system, Policy())
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):  # a search is full of odd policies
        return solve(problem, settle_seed(seed), jobs, progress)
