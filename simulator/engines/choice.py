"""Which engine to run: the fastest of those that cover the question."""

from collections.abc import Sequence

from delaytime_model.description import Model, Setting
from delaytime_model.distributions import InverseGaussian, Scipy
from delaytime_model.support import checks
from delaytime_model.support.errors import NotApplicableError
from simulator.coverage import ENGINES
from simulator.engines import sobol_design

ENOUGH_FAILURES = 50
"""With fewer, the cost of a run is too skewed for a normal interval to hold its level."""
_SAFETY = 4
"""Plain sampling is chosen if it should see this many times enough failures: the pilot's estimate is rough."""


def plain_engine(*models: Model) -> str:
    """The fastest engine that covers these models and samples plainly."""
    return next(name for name, engine in ENGINES.items() if name != "sobol" and engine.covers(*models))


def choose_engine(name: str, models: tuple[Model, ...], cycles: int | None, asked: Sequence[Setting] = ()) -> str:
    """The engine of this name, or for "auto" the fastest that is valid. No `cycles` means a run to a precision."""
    name = checks.choice("engine", name, ("auto", *ENGINES))
    able = [each for each, engine in ENGINES.items() if engine.covers(*models, asked=asked)]
    if name in able:
        return name
    if not able:
        refusals = (ENGINES[each].refusal(*models, asked=asked) for each in ("compiled", "simpy"))
        raise NotApplicableError(f"{', and '.join(refusals)}; leave one of them out.")
    if name != "auto":
        raise NotApplicableError(f'{ENGINES[name].refusal(*models, asked=asked)}; use engine "{able[0]}".')
    if able[0] == "sobol" and not _sobol_is_faster(models, cycles):
        return able[1]
    return able[0]


def _sobol_is_faster(models: tuple[Model, ...], cycles: int | None) -> bool:
    """It reaches a precision sooner. For a given count `vector` is done sooner, but must see enough failures."""
    chance = sobol_design.design(models).failure_probability
    if 0 < chance < sobol_design.RARE and chance * (cycles or 0) < _SAFETY * ENOUGH_FAILURES:
        return True
    parts = (part for stage in models[0].main.mode.stages.values() for _, part in stage.parts())
    slow_to_invert = any(isinstance(part, InverseGaussian | Scipy) for part in parts)
    return cycles is None and not slow_to_invert
