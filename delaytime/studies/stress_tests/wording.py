"""What a change to a price or to a distribution means, in words that are worked out from the change itself."""

import math

from delaytime_model.distributions import Distribution

PRICED = {
    "inspection": "an inspection",
    "opportunity": "a replacement at a shutdown",
    "failure": "a failure",
    "defective": "running with a defect",
    "severe": "running with a severe defect",
    "downtime": "downtime",
}
"""What each price is for. That of a planned replacement is not varied: only the ratios of costs matter to regret."""
_NOTICEABLE = 0.05
"""A smaller change in a mean, which comes with a change in the scatter, is not worth mentioning."""
_SAME = 1e-6


def more_or_less(factor: float, more: str = "more", less: str = "less") -> str:
    return f"{abs(factor - 1):.0%} {more if factor > 1 else less}"


def shift_in_words(subject: str, parameter: str, old: Distribution, new: Distribution) -> str:
    """A clause that says how a time has changed with one of its parameters."""
    if parameter in ("low", "location", "high"):
        end, which = (1.0, "longest") if parameter == "high" else (0.0, "shortest")
        return f"{subject} is, at its {which}, {_longer(float(new.ppf(end)), float(old.ppf(end)))}"
    length = _longer(new.mean, old.mean)
    if math.isclose(new.cv, old.cv, rel_tol=_SAME):
        return f"{subject} is {length}"
    scatter = "more predictable" if new.cv < old.cv else "less predictable"
    if math.isclose(new.mean, old.mean, rel_tol=_NOTICEABLE):
        return f"{subject} is {scatter}"
    return f"{subject} is {length} and {scatter}"


def _longer(new: float, old: float) -> str:
    return more_or_less(new / old, "longer", "shorter") if 0 < old < math.inf else "different"
