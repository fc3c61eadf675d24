"""The choice between formulas and simulation, which is made here alone, from what the formulas declare."""

import analytic
import simulator
from analytic.coverage import FORMULAS as COST_RATE_FORMULAS
from delaytime_model.description import Coverage, Model, Rule, describe, is_block_replacement, require_cost_rate
from delaytime_model.performance import Performance
from delaytime_model.support import checks
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Progress
from delaytime_model.system import System
from simulator.engines import plain_engine
from simulator.estimation import sample_size

AUTO, FORMULAS, SIMULATION = METHODS = "auto", "formulas", "simulation"
_FRESH_LEVEL = 3
"""A simulated figure rests on twice the cycles of the last sample of a search."""


def chosen_method(method: str, *models: Model, formulas: Coverage = COST_RATE_FORMULAS) -> str:
    """The method asked for, or for "auto" the formulas if they cover all these models."""
    method = checks.choice("method", method, METHODS)
    if method == FORMULAS:
        formulas._replace(way_on="leave the method as auto, which simulates").require(*models)
    if method != AUTO:
        return method
    return FORMULAS if formulas.covers(*models) else SIMULATION


def fresh_cycles(model: Model) -> int:
    return 2 * sample_size(model, _FRESH_LEVEL)


def performance(
    system: System, policy: Rule, method: str, seed: int | None, jobs: int = 1, progress: Progress | None = None
) -> Performance:
    """A policy's long-run figures, from the formulas or from a long simulation."""
    model = describe(system, policy)
    if chosen_method(method, model) == FORMULAS:
        try:
            return analytic.evaluate(system, policy)  # type: ignore[arg-type]  # the formulas cover no strategy
        except AccuracyError:
            if method == FORMULAS or not is_block_replacement(model):  # only a long block is sure to simulate well
                raise
    require_cost_rate(model)
    cycles, engine = fresh_cycles(model), plain_engine(model)
    return simulator.simulate(system, policy, cycles=cycles, seed=seed, engine=engine, jobs=jobs, progress=progress)
