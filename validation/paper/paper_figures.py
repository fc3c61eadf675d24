"""Figures 1 to 7 of the paper, drawn from our own simulation and formulas."""

from collections.abc import Iterator
from typing import cast

import numpy as np
from matplotlib.figure import Figure

import simulator
from analytic.optima import optimize
from analytic.plots import cost_curve
from delaytime_model.policy import Policy
from delaytime_model.scenarios import load_scenario, paper_case
from delaytime_model.support import figures
from delaytime_model.system import System
from simulator.plots import timeline

# For each timeline, its title and the kinds of cycle that it shows.
_TIMELINES = (
    ("The policy", {"": "outcome == 'opportunity' and last < defect_age < S and length + 0.3 < fails < T"}),
    (
        "Renewal on failure",
        {
            "(a) while inspecting": "outcome == 'failure' and length < last",
            "(b) before S": "outcome == 'failure' and last < length < S",
            "(c) after S, defect before S": "outcome == 'failure' and defect_age < S < length",
            "(d) after S, defect after S": "outcome == 'failure' and S < defect_age",
        },
    ),
    (
        "Preventive replacement",
        {
            "(a) at an inspection": "outcome == 'defect_found'",
            "(b) at T, defect before S": "outcome == 'age_limit' and defect_age < S",
            "(c) at T, defect after S": "outcome == 'age_limit' and S < defect_age < T",
            "(d) at T, no defect": "outcome == 'age_limit' and T < defect_age",
        },
    ),
    (
        "Replacement at an opportunity",
        {
            "(a) failure due before T": "outcome == 'opportunity' and defect_age < S and length + 0.3 < fails < T",
            "(b) failure due after T": "outcome == 'opportunity' and defect_age < S and T + 0.1 < fails < T + 0.4",
        },
    ),
)
_RIVALS = ("policy2", "opportunistic", "hybrid", "inspection", "age", "corrective")
COUNT = 7


def paper_figures(seed: int) -> Iterator[Figure]:
    titles = [title for title, _ in _TIMELINES]
    titles += ["Policy 1 around its optimum for each K", "Special cases", "Saving by policy 1, each at its optimum"]
    for number, (title, figure) in enumerate(zip(titles, _drawn(seed), strict=True), start=1):
        figure.suptitle(f"Figure {number}. {title}", fontsize=11)
        yield figure


def _drawn(seed: int) -> Iterator[Figure]:
    yield from _timelines(seed)
    system = paper_case(1).system
    yield _sensitivity(system)
    yield _special_cases(system)
    yield _savings()


def _timelines(seed: int) -> Iterator[Figure]:
    system, policy = paper_case(1).system, paper_case(1).policy
    cycles = simulator.simulate(system, policy, cycles=100_000, seed=seed, engine="simpy", records=True).to_frame()
    ages = {"last": max(policy.schedule()), "S": policy.opportunity_age, "T": policy.age_limit}
    cycles = cycles.assign(fails=cycles.defect_age + cycles.delay, **ages)
    legible = cycles[(cycles.length - cycles.defect_age).abs() > 0.2]
    for _, kinds in _TIMELINES:
        chosen = [legible.query(kind).index[0] for kind in kinds.values()]
        yield timeline(cycles.loc[chosen], policy, labels=list(kinds), time_unit="year")


def _sensitivity(system: System) -> Figure:
    figure, axes = figures.panels(1, 3, (11, 3.8), sharey=True)
    for count in (1, 2, 3, 4):
        best = cast(Policy, optimize(system, "policy1", fix={"inspections": count}).policy)
        spans = {  # each stays within KΔ ≤ S ≤ T
            "age_limit": (2.4, 5.0),
            "interval": (0.15, best.opportunity_age / count),
            "opportunity_age": (max(best.schedule()), 2.8),
        }
        for each, (variable, span) in zip(axes, spans.items(), strict=True):
            values = np.linspace(*span, 80).tolist()
            cost_curve(system, best, variable, values, label=f"K = {count}", time_unit="year", axes=each)
    for each, letter in zip(axes, "abc", strict=True):
        each.set_title(f"({letter})", loc="left", fontsize=10)
        each.label_outer()
    axes[0].set_ylim(0.41, 0.48)
    axes[0].legend(frameon=False)
    return figure


def _special_cases(system: System) -> Figure:
    figure, (axes,) = figures.panels(size=(7, 4.4))
    curves = (
        ("inspection", "interval", 0.05, "pure inspection, against Δ"),
        ("age", "age_limit", 0.8, "age replacement, against T"),
        ("opportunistic", "opportunity_age", 0.05, "opportunistic, against S"),
        ("policy1", "age_limit", 1.9, "policy 1 (K = 2), against T"),
    )
    for family, variable, start, label in curves:
        best, values = cast(Policy, optimize(system, family).policy), np.linspace(start, 5, 200).tolist()
        cost_curve(system, best, variable, values, label=label, time_unit="year", axes=axes)
    axes.set(xlabel=figures.in_time("Δ, S or T", "year"), ylim=(0.35, 1.2))
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _savings() -> Figure:
    figure, axes = figures.panels(1, 2, (10, 4.4), sharey=True)
    rates, shares = (0, 0.5, 1, 1.5, 2, 3, 4), (0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4)
    weights = [{"defect.components.0.weight": p, "defect.components.1.weight": 1 - p} for p in shares]
    sweeps = (
        ("(a) opportunity rate μ (per year)", rates, [{"opportunities.rate": rate} for rate in rates]),
        ("(b) share of weak components p", shares, weights),
    )
    for each, (name, values, changes) in zip(axes, sweeps, strict=True):
        systems = [load_scenario("paper:1", change).system for change in changes]
        costs = {f: np.array([optimize(system, f).cost_rate for system in systems]) for f in ("policy1", *_RIVALS)}
        for family in _RIVALS:
            each.plot(values, 100 * (1 - costs["policy1"] / costs[family]), marker=".", label=f"over {family}")
        each.axhline(0, color=figures.GREY, linewidth=0.8)
        each.set_xlabel(name)
    axes[0].set_ylabel("cost reduction (%)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    return figure
