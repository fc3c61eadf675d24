"""The best policy for any scenario."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from delaytime.studies.optima.problems import Family, Problem, design_for
from delaytime.studies.optima.results import BestPolicy
from delaytime.studies.optima.solving import solve
from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.search import Bounds, requirements_of
from delaytime_model.support.errors import DelayTimeWarning
from delaytime_model.support.types import Progress
from delaytime_model.system import System
from simulator.sampling import settle_seed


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

    Args:
        system: The component, its plant and its costs.
        family: A policy family's name, or your own function from named parameters to a `Policy` or a `Strategy`. By
            default "general", or for a task table its own times and counts.
        policy: The current policy. It is the one that `free` varies.
        free: Dotted keys of the scenario to vary, each with its least and greatest value, as in `{"policy.interval":
            (0.1, 2)}`.
        bounds: For a policy function: each parameter's least and greatest value, or a `range` if it is whole.
        formula: Your own function of the system and the policy, which returns a cost-rate or a mapping of figures.
        require: Constraints on long-run figures, such as "availability>=0.99".
        fix: Variables of the family to hold, as in `{"age_limit": 3}`.
        max_inspections: The most inspections in one life.
        step: Every age must be a multiple of this.
        min_mtbf: The least mean time between failures to accept.
        discount_rate: Continuous, per unit of time: a cost at time t counts exp(−discount_rate × t).
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.

    Examples:
        >>> from delaytime import paper_case
        >>> case = paper_case(1)
        >>> from delaytime import Policy
        >>> best = optimize(case.system, lambda limit: Policy(age_limit=limit), bounds={"limit": (1, 6)})
        >>> round(best.parameters["limit"], 2), best.method
        (2.66, 'formulas')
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
