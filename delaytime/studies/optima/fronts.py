"""The trade-off between cost and one other figure: what each step down in risk costs."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from delaytime.studies.optima.problems import Family, Problem, design_for
from delaytime.studies.optima.results import BestPolicy, described
from delaytime.studies.optima.solving import solve
from delaytime_model.performance import label
from delaytime_model.policy import Policy
from delaytime_model.search import Bounds, Requirement, figure_named, figure_of, requirements_of
from delaytime_model.support import checks
from delaytime_model.support.errors import DelayTimeWarning, InputError
from delaytime_model.support.results import Result, View, number, percent
from delaytime_model.support.types import Progress
from delaytime_model.system import System
from simulator.sampling import settle_seed

if TYPE_CHECKING:
    import pandas as pd

_MORE_IS_BETTER = ("availability", "mean_time_between_failures", "cycle_length")
_LAST_SHARE = 0.1
"""The front ends where the risk has fallen to this share of the cheapest policy's."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Front(Result):
    """From the cheapest policy to ever safer ones. No other policy that was found is both cheaper and safer."""

    figure: str
    values: tuple[float, ...]
    """Of that figure, for each point."""
    points: tuple[BestPolicy, ...]
    method: str
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Without each point's near-optimal ranges, which take as long again to find."""
        return Result.to_dict(replace(self, points=tuple(replace(point, _exact=None) for point in self.points)))

    def view(self) -> View:
        cheapest = self.points[0].cost_rate
        rows = [
            (
                number(value, 5),
                number(point.cost_rate),
                percent(point.cost_rate / cheapest - 1 if cheapest else None),
                described(point.policy, point.parameters),
            )
            for value, point in zip(self.values, self.points, strict=True)
        ]
        name = label(self.figure.removeprefix("p_"))
        return View(
            f"Cost against {name}, by {self.method}", (name, "cost-rate", "extra cost", "policy"), rows, self.notes
        )

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        costs, policies = ([getattr(point, name) for point in self.points] for name in ("cost_rate", "policy"))
        return pd.DataFrame({self.figure: self.values, "cost_rate": costs, "policy": policies})


def front(
    system: System,
    figure: str = "failure_rate",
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
    points: int = 7,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Front:
    """The cheapest policy under ever tighter bounds on a figure (the ε-constraint method).

    Args:
        system: The component, its plant and its costs.
        figure: The figure to trade against cost, such as "failure_rate" or "availability".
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
        points: How many policies to look for.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    figure, count = figure_named("front", figure), checks.whole("points", points, least=2, most=50)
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
    seed, found, notes = settle_seed(seed), list[BestPolicy](), []
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
        found.append(solve(problem, seed, jobs))
        first = float(figure_of(found[0].evaluation, figure))
        for index in range(1, count):
            tighter = _tightened(figure, first, _LAST_SHARE ** (index / (count - 1)))
            try:
                found.append(solve(replace(problem, requirements=(*problem.requirements, tighter)), seed, jobs))
            except InputError:
                notes.append(f"No policy was found with {tighter}.")
                break
            if progress:
                progress((index + 1) / count)
    sign = -1 if figure in _MORE_IS_BETTER else 1
    scores = {(point.cost_rate, sign * float(figure_of(point.evaluation, figure))): point for point in found}
    kept = sorted(own for own in scores if not any(other < own and other[1] <= own[1] for other in scores))
    notes += [f"Seed {seed}."] * (found[0].seed is not None)
    values, best = tuple(sign * risk for _, risk in kept), tuple(scores[each] for each in kept)
    return Front(figure=figure, values=values, points=best, method=found[0].method, notes=tuple(notes))


def _tightened(figure: str, value: float, share: float) -> Requirement:
    if figure == "availability":
        return Requirement(figure, False, 1 - (1 - value) * share)
    return (
        Requirement(figure, False, value / share)
        if figure in _MORE_IS_BETTER
        else Requirement(figure, True, value * share)
    )
