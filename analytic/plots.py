"""Figures from the formulas."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analytic.batch import evaluate_many
from analytic.families import Point
from delaytime import InputError, Policy, System, checks, figures
from delaytime.performance import Performance

__all__ = ["cost_curve", "outcome_mix"]

NAMES = {"interval": "inspection interval Δ", "opportunity_age": "opportunity age S", "age_limit": "age limit T"}


def cost_curve(
    system: System,
    policy: Policy,
    variable: str,
    values: Sequence[float] | None = None,
    *,
    label: str | None = None,
    time_unit: str = "",
    axes: Axes | None = None,
) -> Figure:
    """The cost-rate as one of `interval`, `opportunity_age` and `age_limit` moves. A dot marks the policy."""
    figure, axes = figures.axes_or_new(axes)
    variable, point = checks.choice("variable", variable, NAMES), Point.of(policy)
    own = point.get(variable)
    if variable == "interval" and own == math.inf:
        raise InputError("the policy has no interval to vary.")
    if values is None:
        centre = own if 0 < own < math.inf else float(system.defect.ppf(0.5) + system.delay.ppf(0.5))
        values = (centre * np.linspace(0.4, 1.8, 141)).tolist()
    policies = [point.put(variable, value).policy() for value in values]
    *costs, here = evaluate_many(system, [*policies, policy]).cost_rate
    line = axes.plot(values, costs, label=label)[0]
    if min(values) <= own <= max(values):
        axes.plot([own], [here], marker="o", linestyle="none", color=line.get_color())
    axes.set(xlabel=figures.in_time(NAMES[variable], time_unit), ylabel=figures.cost_rate_label(time_unit))
    return figure


def outcome_mix(result: Performance, *, axes: Axes | None = None) -> Figure:
    """How cycles end, as bars."""
    figure, axes = figures.axes_or_new(axes, (5, 2.4))
    shares = result.probabilities
    names, colours = [name.replace("_", " ") for name in shares], [figures.OUTCOME_COLOURS[name] for name in shares]
    axes.bar_label(axes.barh(names, [100 * share for share in shares.values()], color=colours), fmt="%.1f", padding=3)
    axes.set(xlim=(0, 112), ylim=(len(names) - 0.4, -0.6), xlabel="share of cycles (%)", xticks=range(0, 101, 25))
    axes.grid(False, axis="y")
    return figure
