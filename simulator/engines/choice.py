"""Which engine to run: the fastest of those that cover the question and can run here."""

from collections.abc import Sequence

from delaytime_model.description import Model, Setting
from delaytime_model.distributions import InverseGaussian, Scipy
from delaytime_model.support import checks
from delaytime_model.support.errors import NotApplicableError
from simulator.coverage import ENGINES
from simulator.engines import sobol_design, vector_engine
from simulator.engines.numba_check import has_compiled, notes_on_numba, require_compiled, without_numba

ENOUGH_FAILURES = 50
"""With fewer, the cost of a run is too skewed for a normal interval to hold its level."""
_SAFETY = 4
"""Plain sampling is chosen if it should see this many times enough failures: the pilot's estimate is rough."""


def plain_engine(*models: Model) -> str:
    """The fastest engine that covers these models and samples plainly."""
    return next(name for name in ENGINES if name != "sobol" and can_run(name, *models))


def can_run(name: str, *models: Model) -> bool:
    """Whether an engine covers these models, and has Numba if it needs it for them."""
    if not ENGINES[name].covers(*models):
        return False
    return not _needs_numba(name, models) or has_compiled()


def _needs_numba(name: str, models: tuple[Model, ...]) -> bool:
    if name == "vector":
        return any(map(vector_engine.is_partly_compiled, models))
    return name == "compiled"


def slower_engine_notes(*models: Model) -> tuple[str, ...]:
    """For a result that was simulated: a sentence if these models were left to SimPy for want of Numba."""
    notes = notes_on_numba()
    if notes and ENGINES["compiled"].covers(*models) and plain_engine(*models) == "simpy":
        return notes
    return ()


def choose_engine(name: str, models: tuple[Model, ...], cycles: int | None, asked: Sequence[Setting] = ()) -> str:
    """The engine of this name, or for "auto" the fastest that is valid. No `cycles` means a run to a precision."""
    name = checks.choice("engine", name, ("auto", *ENGINES))
    able = [each for each, engine in ENGINES.items() if engine.covers(*models, asked=asked)]
    if name in able:
        if _needs_numba(name, models):
            require_compiled(f'engine "{name}", for this scenario,')
        return name
    if not able:
        refusals = (ENGINES[each].refusal(*models, asked=asked) for each in ("compiled", "simpy"))
        raise NotApplicableError(f"{', and '.join(refusals)}; leave one of them out.")
    fastest = _first_that_can_run(able, models, asked)
    if name != "auto":
        raise NotApplicableError(f'{ENGINES[name].refusal(*models, asked=asked)}; use engine "{fastest}".')
    if fastest == "sobol" and not _sobol_is_faster(models, cycles):
        return able[1]
    return fastest


def _first_that_can_run(able: Sequence[str], models: tuple[Model, ...], asked: Sequence[Setting]) -> str:
    for name in able:
        if can_run(name, *models):
            return name
    raise without_numba(" or ".join(ENGINES["simpy"].obstacles(*models, asked=asked)))


def _sobol_is_faster(models: tuple[Model, ...], cycles: int | None) -> bool:
    """It reaches a precision sooner. For a given count `vector` is done sooner, but must see enough failures."""
    chance = sobol_design.design(models).failure_probability
    if 0 < chance < sobol_design.RARE and chance * (cycles or 0) < _SAFETY * ENOUGH_FAILURES:
        return True
    parts = (part for stage in models[0].main.mode.stages.values() for _, part in stage.parts())
    slow_to_invert = any(isinstance(part, InverseGaussian | Scipy) for part in parts)
    return cycles is None and not slow_to_invert
