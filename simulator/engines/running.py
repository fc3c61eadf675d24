"""One call for any engine that samples plainly."""

from collections.abc import Sequence

from delaytime_model.policy import Policy
from delaytime_model.rules import Rule
from delaytime_model.support.types import Array
from delaytime_model.system import System
from simulator.engines import simpy_engine, vector_engine
from simulator.engines.cycles import Cycles
from simulator.sampling import Draws, lives


def run_policies(
    engine: str,
    system: System,
    policies: Sequence[Rule],
    draws: Draws,
    life: tuple[Array, Array] | None = None,
    log: bool = False,
) -> list[Cycles]:
    """Each policy's cycles on the same components."""
    if engine == "simpy":
        return [simpy_engine.run(system, rule, draws, log=log, rival=rival) for rival, rule in enumerate(policies)]
    life = life or lives(system, draws)
    plain = [policy for policy in policies if isinstance(policy, Policy)]
    if engine == "vector":
        return [vector_engine.run(system, policy, draws, life) for policy in plain]
    from simulator.engines import compiled

    return [compiled.run(system, policy, draws, life, rival) for rival, policy in enumerate(plain)]
