"""One call for any engine that samples plainly."""

from collections.abc import Sequence

from delaytime_model.description import Model
from delaytime_model.support.types import Array
from simulator.engines import simpy_engine, vector_engine
from simulator.engines.cycles import Cycles
from simulator.engines.numba_check import require_compiled
from simulator.sampling import Draws, lives


def run_models(
    engine: str, models: Sequence[Model], draws: Draws, life: tuple[Array, Array] | None = None, log: bool = False
) -> list[Cycles]:
    """The cycles of models that differ only in their tasks, on the same components."""
    if engine == "simpy":
        return [simpy_engine.run(model, draws, log=log, rival=rival) for rival, model in enumerate(models)]
    life = life or lives(models[0].main.mode, draws)
    if engine == "vector":
        return [vector_engine.run(model, draws, life) for model in models]
    require_compiled('engine "compiled"')  # a cluster's worker may lack what the caller has
    from simulator.engines import compiled

    return [compiled.run(model, draws, life, rival) for rival, model in enumerate(models)]
