"""Which engine can run what, and which is the fastest."""

from delaytime_model.distributions import InverseGaussian, Scipy
from delaytime_model.opportunities import Calendar, Renewal
from delaytime_model.policy import Policy
from delaytime_model.rules import Rule, beyond_three_states
from delaytime_model.strategy import Strategy
from delaytime_model.support import checks
from delaytime_model.support.errors import NotApplicableError
from delaytime_model.system import System
from simulator.engines import sobol_design

ENGINES = ("sobol", "vector", "compiled", "simpy")
"""From the fastest."""
ENOUGH_FAILURES = 50
"""With fewer, the cost of a run is too skewed for a normal interval to hold its level."""
_SAFETY = 4
"""Plain sampling is chosen if it should see this many times enough failures: the pilot's estimate is rough."""


def unsupported(engine: str, system: System, policy: Rule, *, records: bool = False, log: bool = False) -> list[str]:
    """The settings, by name, that an engine does not cover."""
    fast, arrays, sobol = engine != "simpy", engine in ("vector", "sobol"), engine == "sobol"
    settings = {
        f"a policy of your own ({type(policy).__name__})": fast and isinstance(policy, Strategy),
        **dict.fromkeys(beyond_three_states(system, policy), arrays),
        "neighbours (a line of components)": arrays and bool(system.neighbours),
        "log (it has no events to log)": fast and log,
        "records (its cycles are not a random sample)": sobol and records,
        "opportunities.gaps (renewal opportunities)": sobol and isinstance(system.opportunities, Renewal),
        "opportunities.period (a shutdown calendar)": sobol and isinstance(system.opportunities, Calendar),
    }
    return [name for name, present in settings.items() if present]


def choose_engine(
    asked: str,
    system: System,
    policies: tuple[Rule, ...],
    cycles: int | None = None,
    *,
    records: bool = False,
    log: bool = False,
) -> str:
    """The engine asked for, or for "auto" the fastest that is valid. No `cycles` means a run to a precision."""
    asked = checks.choice("engine", asked, ("auto", *ENGINES))

    def obstacles(engine: str) -> list[str]:
        names = (name for policy in policies for name in unsupported(engine, system, policy, records=records, log=log))
        return list(dict.fromkeys(names))

    able = [engine for engine in ENGINES if not obstacles(engine)]
    if asked in able:
        return asked
    if asked != "auto":
        raise NotApplicableError(
            f'the {asked} engine does not cover {" or ".join(obstacles(asked))}; use engine "{able[0]}".'
        )
    if able[0] == "sobol" and not _sobol_is_faster(system, policies, cycles):
        return able[1]
    return able[0]


def _sobol_is_faster(system: System, policies: tuple[Rule, ...], cycles: int | None) -> bool:
    """It reaches a precision sooner. For a given count `vector` is done sooner, but must see enough failures."""
    plain = tuple(policy for policy in policies if isinstance(policy, Policy))
    chance = sobol_design.design(system, plain).failure_probability
    if 0 < chance < sobol_design.RARE and chance * (cycles or 0) < _SAFETY * ENOUGH_FAILURES:
        return True
    parts = (part for each in (system.defect, system.delay) for _, part in each.parts())
    slow_to_invert = any(isinstance(part, InverseGaussian | Scipy) for part in parts)
    return cycles is None and not slow_to_invert
