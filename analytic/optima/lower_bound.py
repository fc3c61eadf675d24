"""The lowest cost-rate that any policy can reach."""

from dataclasses import dataclass

from analytic.coverage import LOWER_BOUND
from analytic.optima.dynamic_programming import DynamicProgramme
from analytic.optima.grids import age_grid
from delaytime_model.description import describe_system
from delaytime_model.optimization import require_finite_life
from delaytime_model.support import checks
from delaytime_model.support.results import Result, View, number
from delaytime_model.system import System

_PILOT_AGES = 300
"""A first, coarse grid gives a guess at the rate and shows which ages matter."""
_GRID_SHARES = (0.37, 0.5, 0.73, 1)
"""The sizes of the grids, as shares of the finest. The one of half the size serves for extrapolation."""
_SAFETY_FACTOR = 1.5
"""The error estimate is this multiple of the grids' relative spread, plus a floor for when they all agree."""
_LEAST_ERROR = 1e-7


@dataclass(frozen=True, kw_only=True, repr=False)
class Limit(Result):
    """The best of all policies that replace a defect as soon as it is found."""

    cost_rate: float
    error_estimate: float
    """The discretisation error, relative to the cost-rate."""

    def sentence(self) -> str:
        error = number(self.error_estimate * self.cost_rate, 1)
        return f"The lower bound for any policy is {number(self.cost_rate)} ± {error}, by dynamic programming."

    def view(self) -> View:
        return View("The best of all policies", ("cost-rate",), [(number(self.cost_rate),)], [self.sentence()])


def limit(system: System, *, steps: int = 1200) -> Limit:
    """The lowest cost-rate of any rule for waiting, inspecting, replacing and taking opportunities.

    It is solved on a grid of about `steps` ages and on three coarser ones, which give the error. The
    grids are not nested, so that a lucky fit of one to the best ages does not pass for convergence.

    Args:
        system: The component, its plant and its costs.
        steps: About how many ages the finest grid has.
    """
    LOWER_BOUND.require(describe_system(system))
    steps = checks.whole("steps", steps, least=100, most=10_000)
    require_finite_life(system)
    if not (system.costs.failure or system.costs.defective):
        return Limit(cost_rate=0.0, error_estimate=0.0)
    run_to_failure = (system.costs.failure + system.costs.defective * system.delay.mean) / system.mean_life
    pilot = DynamicProgramme(system, age_grid(system, _PILOT_AGES))
    rate = pilot.lowest_rate(run_to_failure or 1.0)
    age_limit = pilot.schedule(rate).age_limit
    rates = {}
    for share in _GRID_SHARES:
        if rate:
            rate = DynamicProgramme(system, age_grid(system, round(share * steps), age_limit)).lowest_rate(rate)
        rates[share] = rate
    best = rate - max(rates[0.5] - rate, 0) / 3  # the error falls as the square of the step
    spread = max(rates.values()) - min(rates.values())
    return Limit(cost_rate=best, error_estimate=_SAFETY_FACTOR * spread / best + _LEAST_ERROR if best > 0 else 0.0)
