"""Records a release's optima, as a floor: no later search may give a dearer answer to the same question.

With the release installed, from the folder `tests`:

    python -m releases.record_optima stored/release-VERSION

Each line of `optima.jsonl` has a scenario's tables, the options of `optimize`, and the cost that was minimised.
"""

import json
import math
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import analytic
import delaytime as dt
import validation

FAMILIES = (
    *("age", "inspection", "opportunistic", "opportunistic-age", "hybrid"),
    *("policy1", "policy2", "general", "aperiodic"),
)
SEEDED_SYSTEMS = 200
TABLES_WITH_FORMULAS = ("aven_jensen", "hidden", "inspect_at_stops", "paper", "remote", "shocks")


def between(rng, low, high):
    """Evenly in the logarithm, and to three digits."""
    return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}")


def smooth(rng, mean, least_cv, most_cv):
    family = (dt.Weibull, dt.Gamma, dt.Lognormal)[rng.integers(3)]
    return family(mean=mean, cv=between(rng, least_cv, most_cv))


def time_to_defect(rng, index):
    strong = smooth(rng, 3, 0.15, 0.8)
    if index % 25 == 24:
        return dt.Empirical(samples=strong.sample(rng, 12).round(2))
    if index % 2:
        return strong
    weak_share = between(rng, 0.02, 0.25)
    return dt.Mixture([(weak_share, smooth(rng, between(rng, 0.15, 1), 0.25, 0.7)), (1 - weak_share, strong)])


def seeded_system(rng, index):
    mean_delay = between(rng, 0.15, 1.5)
    system = dt.System(
        defect=time_to_defect(rng, index),
        delay=dt.Exponential(mean=mean_delay) if index % 3 else smooth(rng, mean_delay, 0.3, 1),
        opportunities=dt.Poisson(rate=between(rng, 0.3, 5) if index % 7 else 0),
        costs=dt.Costs(
            inspection=between(rng, 0.01, 0.2),
            opportunity=between(rng, 0.2, 0.9),
            preventive=1,
            failure=between(rng, 2, 25),
        ),
    )
    if index % 5 == 4:
        errors = dt.Inspection(false_negative=between(rng, 0.05, 0.4), false_positive=rng.choice([0, 0.03]))
        system = replace(system, inspection=errors)
    if index % 20 == 13:
        costs = replace(system.costs, failure=1.5, downtime=between(rng, 3, 30))
        system = replace(system, hidden_failure=True, costs=costs)
    return system


def seeded_options(rng, index, system):
    family = str(rng.choice(FAMILIES[3:], p=[0.12, 0.12, 0.14, 0.12, 0.45, 0.05]))
    kind = rng.choice(["plain", "min_mtbf", "step", "fix", "cap", "discount"], p=[0.5, 0.22, 0.1, 0.07, 0.05, 0.06])
    if kind == "min_mtbf":
        unconstrained = analytic.optimize(system, "age").evaluation.mean_time_between_failures
        return {"family": family, "min_mtbf": float(f"{min(unconstrained, 1e4) * between(rng, 2, 8):.4g}")}
    fixed = [{"age_limit": 3}, {"interval": 0.5}, {"inspections": 4}, {"opportunity_age": 1.5}][index % 4]
    by_kind = {
        "step": {"step": [0.25, 0.1][index % 2]},
        "fix": {"fix": {"age_limit": 3} if family in ("opportunistic-age", "hybrid", "aperiodic") else fixed},
        "cap": {"max_inspections": 3},
        "discount": {"discount_rate": 0.1},
    }
    return {"family": family, **by_kind.get(kind, {})}


def questions():
    for index in range(SEEDED_SYSTEMS):
        rng = np.random.default_rng([2018, index])
        system = seeded_system(rng, index)
        yield f"seeded-{index}", dt.Scenario(system=system).to_dict(), seeded_options(rng, index, system)
    for case in range(1, 21):
        for family in FAMILIES:
            yield f"paper-{case}-{family}", f"paper:{case}", {"family": family}
    for name in TABLES_WITH_FORMULAS:
        yield f"gallery-{name}", f"gallery:{name}", {}


def scenario_of(source):
    return dt.load_scenario(source) if isinstance(source, str) else dt.Scenario.from_dict(source)


def record(folder):
    with (folder / "optima.jsonl").open("x", encoding="utf-8", buffering=1) as file:
        for name, source, options in questions():
            scenario = scenario_of(source)
            best = validation.optimize(scenario.system, policy=scenario.policy, **options)
            answer = {"cost": best.equivalent_annual_cost, "policy": best.policy.to_dict()}
            file.write(json.dumps({"name": name, "scenario": source, "options": options, **answer}) + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", dt.DelayTimeWarning)
    record(Path(sys.argv[1]))
