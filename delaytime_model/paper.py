"""The twenty cases of Table 2 in Cavalcante, Lopes & Scarf (2018), doi:10.1016/j.ejor.2017.10.032."""

import math
from typing import Any

from delaytime_model.support import checks

_BASE = {"β1": 2.5, "η1": 0.8, "β2": 5, "η2": 3.6, "p": 0.1, "μ": 2, "λ": 1, "CI": 0.03, "CO": 0.5, "CF": 5}

# What differs from the base case, then the printed K, Δ, S, T and cost-rate.
_CASES: tuple[tuple[dict[str, float], int, float | None, float, float, float], ...] = (
    ({}, 2, 0.61, 1.86, 3.28, 0.418),
    ({"β1": 1.5}, 4, 0.49, 2.00, 3.32, 0.421),
    ({"β1": 5}, 1, 0.97, 1.83, 3.31, 0.405),
    ({"η1": 0.4}, 2, 0.34, 1.85, 3.9, 0.414),
    ({"η1": 1.6}, 1, 1.38, 1.68, 3.27, 0.392),
    ({"β2": 2}, 8, 0.32, 2.56, 4.22, 0.565),
    ({"p": 0}, 0, None, 1.65, 3.26, 0.311),
    ({"p": 0.2}, 4, 0.52, 2.15, 3.39, 0.498),
    ({"μ": 0}, 6, 0.47, 3.07, 3.07, 0.533),
    ({"μ": 1}, 2, 0.62, 1.62, 3.01, 0.461),
    ({"μ": 4}, 3, 0.62, 2.19, 3.79, 0.390),
    ({"λ": 0.5}, 1, 1.03, 2.04, 3.88, 0.354),
    ({"λ": 2}, 3, 0.43, 1.72, 3.02, 0.485),
    ({"λ": math.inf}, 0, None, 1.57, 2.67, 0.683),
    ({"CI": 0.015}, 4, 0.46, 1.94, 3.28, 0.395),
    ({"CI": 0.05}, 1, 0.99, 1.84, 3.32, 0.432),
    ({"CO": 0.25}, 2, 0.56, 1.59, 3.54, 0.316),
    ({"CO": 1}, 6, 0.48, 3.12, 3.12, 0.533),
    ({"CF": 2.5}, 1, 1.01, 2.20, 4.85, 0.323),
    ({"CF": 10}, 6, 0.31, 1.85, 2.81, 0.526),
)

PRINTED_COST_RATES = {number: case[-1] for number, case in enumerate(_CASES, start=1)}


def tables(number: object) -> dict[str, Any]:
    """A case in the shape of a scenario file."""
    if number not in range(1, len(_CASES) + 1):
        raise checks.refuse("the case", number, f"the paper has cases 1 to {len(_CASES)}")
    changes, inspections, interval, opportunity_age, age_limit, _ = _CASES[checks.whole("case", number) - 1]
    case = _BASE | changes
    weak = {"weight": case["p"], "distribution": "weibull", "shape": case["β1"], "scale": case["η1"]}
    strong = {"weight": 1 - case["p"], "distribution": "weibull", "shape": case["β2"], "scale": case["η2"]}
    no_delay = {"distribution": "fixed", "value": 0}
    schedule = {"inspections": inspections, "interval": interval} if inspections else {}
    return {
        "name": f"Paper case {number}",
        "time_unit": "year",
        "defect": {"distribution": "mixture", "components": [weak, strong]},
        "delay": {"distribution": "exponential", "mean": 1 / case["λ"]} if case["λ"] < math.inf else no_delay,
        "opportunities": {"rate": case["μ"]},
        "costs": {
            "inspection": case["CI"],
            "opportunity": case["CO"],
            "preventive": 1,
            "failure": case["CF"],
        },
        "policy": {**schedule, "opportunity_age": opportunity_age, "age_limit": age_limit},
    }
