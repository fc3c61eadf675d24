"""What is being put to the test: our formulas, a researcher's own, or one number."""

from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from functools import partial
from numbers import Real
from typing import Any

from delaytime_model.outcomes import Outcome
from delaytime_model.performance import Performance
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError

Formula = Callable[..., Any]
MEANS = ("cost_rate", "cycle_cost", "cycle_length", "inspections")


def figures(given: Any) -> dict[str, float]:
    """A formula's answer under flat names. It may be a cost-rate, a mapping, or an object like `Evaluation`."""
    if isinstance(given, Real) or getattr(given, "shape", None) == ():
        return {"cost_rate": checks.real("formula's cost_rate", float(given))}
    known = [*MEANS, *Outcome]
    if isinstance(given, Mapping):
        beside = {"probabilities", "mean_time_between_failures", "availability", "pfd", "error_estimate"}
        found = {key: value for key, value in given.items() if key not in beside}
        found.update(given.get("probabilities", {}))
    else:
        found = {name: getattr(given, name) for name in MEANS if hasattr(given, name)}
        found.update(getattr(given, "probabilities", {}))
    if not found:
        raise checks.refuse("formula's result", given, "it must be a cost-rate or a mapping of figures")
    named = {str(checks.choice("a key of formula's result", key, known)): value for key, value in found.items()}
    by_part = given.machine_quantities() if isinstance(given, Performance) else {}
    return {
        name: (partial(checks.real, smallest=0) if name in MEANS else checks.probability)(f"formula's {name}", value)
        for name, value in named.items()
    } | by_part


def read_claim(claim: str | float) -> tuple[float, float]:
    """A claimed cost-rate, and its rounding: half a unit in the last digit written."""
    if not isinstance(claim, str):
        claim = repr(checks.non_negative("claim", claim))
    try:
        written = Decimal(claim.strip())
        value = checks.non_negative("claim", float(written))
    except InputError:
        raise
    except (InvalidOperation, ValueError):
        raise checks.refuse("claim", claim, checks.DECIMAL_COMMA if "," in claim else "it must be a number") from None
    return value, 0.5 * 10.0 ** min(int(written.as_tuple().exponent), 100)
