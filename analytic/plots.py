"""Figures from the formulas."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analytic.cost_rate import evaluate_many
from analytic.fitting import Fit
from delaytime import Costs, InputError, Policy, System
from delaytime.performance import Performance
from delaytime.plots import OUTCOME_COLOURS, cost_rate_label
from delaytime.records import Ending, Records
from delaytime.search import Point
from delaytime.support import checks, figures
from delaytime.support.types import Array

__all__ = ["cost_curve", "outcome_mix", "survival"]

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
    axes.set(xlabel=figures.in_time(NAMES[variable], time_unit), ylabel=cost_rate_label(time_unit))
    return figure


def outcome_mix(result: Performance, *, axes: Axes | None = None) -> Figure:
    """How cycles end, as bars."""
    figure, axes = figures.axes_or_new(axes, (5, 2.4))
    shares = result.probabilities
    names, colours = [name.replace("_", " ") for name in shares], [OUTCOME_COLOURS[name] for name in shares]
    axes.bar_label(axes.barh(names, [100 * share for share in shares.values()], color=colours), fmt="%.1f", padding=3)
    axes.set(xlim=(0, 112), ylim=(len(names) - 0.4, -0.6), xlabel="share of cycles (%)", xticks=range(0, 101, 25))
    axes.grid(False, axis="y")
    return figure


def kaplan_meier(records: Records) -> tuple[Array, Array]:
    """Ages, and the share that has neither failed nor been found defective by each, allowing for late entry."""
    ended = (records.ending != Ending.RUNNING) & (records.age > records.entry) & (records.count > 0)
    ages, place = np.unique(records.age[ended], return_inverse=True)

    def before(times: Array) -> Array:
        order = np.argsort(times)
        return np.asarray(np.append(0, records.count[order].cumsum())[times[order].searchsorted(ages)])

    return ages, np.cumprod(
        1 - np.bincount(place, records.count[ended]) / (before(records.entry) - before(records.age))
    )


def survival(fit: Fit, *, time_unit: str = "", axes: Axes | None = None) -> Figure:
    """The fit against the Kaplan–Meier estimate.

    With a delay, that estimate depends on the inspections. It must lie between the curves for X and for
    X + H, and if the records share one schedule, the curve for that schedule is drawn too.
    """
    figure, axes = figures.axes_or_new(axes, (6.8, 4.4))
    records, (ages, share) = fit.records, kaplan_meier(fit.records)
    first, last = float(records.entry.min()), float(records.age.max())
    times = np.linspace(max(first, last * 1e-9), last, 400)
    system = System(defect=fit.defect, delay=fit.delay, costs=Costs(inspection=0, preventive=0, failure=0))

    def draw(schedule: Sequence[float], label: str, colour: str, style: str) -> None:
        found = evaluate_many(system, [Policy(inspection_ages=schedule, age_limit=time) for time in times.tolist()])
        running = found.probabilities["age_limit"]
        axes.plot(times, running / (running[0] if first else 1), color=colour, linestyle=style, label=label)

    steps = [first, *ages, last], [1, *share, *share[-1:]]
    axes.step(*steps, where="post", color=figures.GREY, linestyle="-", linewidth=3, label="Kaplan–Meier")
    if fit.delay.mean:
        schedule = np.unique(np.append(records.inspection, records.age[records.ending == Ending.FOUND]))
        schedule = schedule[np.diff(schedule, prepend=0) > 1e-9 * last]
        if schedule.size <= min(50, records.count.sum() / 10):
            draw(schedule.tolist(), "fit, under the records' inspections", figures.BLUE, "-")
        draw([], "fit, not yet failed if never inspected", figures.VERMILION, ":")
        good = fit.defect.sf(times) / fit.defect.sf(first)
        axes.plot(times, good, color=figures.ORANGE, linestyle="--", label="fit, free of defects")
    else:
        draw([], "fit", figures.BLUE, "-")
    axes.set(xlabel=figures.in_time("age", time_unit), ylim=(None, 1.02))
    axes.set_ylabel("share neither failed nor found defective" if fit.delay.mean else "share surviving")
    axes.legend(frameon=False, loc="lower left")
    return figure
