"""Figures from the formulas."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from analytic.cost_rate import evaluate_many
from analytic.fitting import Fit, WearFit, curves, defect_band, estimate
from analytic.fitting import kaplan_meier as kaplan_meier
from delaytime_model.description import describe
from delaytime_model.plots import cost_rate_label, outcome_mix
from delaytime_model.policy import Policy
from delaytime_model.support import checks, figures, units
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array
from delaytime_model.system import System

__all__ = ["cost_curve", "outcome_mix", "probability_plot", "survival"]

_CURVE_POINTS = 400
_PERCENTS = (0.001, 0.01, 0.1, 0.3, 1, 3, 10, 30, 50, 63.2, 90, 99, 99.9)
NAMES = {"interval": "inspection interval Δ", "opportunity_age": "opportunity age S", "age_limit": "age limit T"}

_MOST_PATHS, _BAND_PATHS, _BAND_TIMES = 200, 10_000, 60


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
    """The cost-rate as one of `interval`, `opportunity_age` and `age_limit` moves. A dot marks the policy.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        variable: Which of the policy's ages moves.
        values: Its values; by default a range around its own.
        label: The curve's name in a legend.
        time_unit: The name of the unit of time, for the labels.
        axes: Draw on these Matplotlib axes, and not in a new figure.
    """
    figure, axes = figures.axes_or_new(axes)
    variable, form = checks.choice("variable", variable, NAMES), describe(system, policy).recognised
    if form is None:
        raise InputError("the policy's tasks have no single Δ, S and T; draw the result of optimize instead.")
    system, policy, _ = form
    own = getattr(policy, variable)
    if own is None:
        raise InputError("the policy has no interval to vary.")
    if values is None:
        centre = own if 0 < own < math.inf else float(system.defect.ppf(0.5) + system.delay.ppf(0.5))
        values = (centre * np.linspace(0.4, 1.8, 141)).tolist()
    changes: list[dict[str, Any]] = [{variable: value} for value in values]
    policies = [replace(policy, **change) for change in changes]
    *costs, here = evaluate_many(system, [*policies, policy]).cost_rate
    line = axes.plot(values, costs, label=label)[0]
    if min(values) <= own <= max(values):
        axes.plot([own], [here], marker="o", linestyle="none", color=line.get_color())
    axes.set(xlabel=figures.in_time(NAMES[variable], time_unit), ylabel=cost_rate_label(time_unit))
    return figure


def survival(fit: Fit, *, time_unit: str = "", axes: Axes | None = None) -> Figure:
    """The fit against the Kaplan–Meier estimate, or against Turnbull's if the events lie in intervals.

    With a delay, that estimate depends on the inspections. It must lie between the curves for X and for
    X + H, and if the records share one schedule, the curve for that schedule is drawn too.

    Args:
        fit: The result of `analytic.fit`.
        time_unit: The name of the unit of time, for the labels.
        axes: Draw on these Matplotlib axes, and not in a new figure.
    """
    figure, axes = figures.axes_or_new(axes, (6.8, 4.4))
    name, ages, share = estimate(fit.records)
    first, last = float(fit.records.entry.min()), float(fit.records.age.max())
    times = np.linspace(max(first, last * 1e-9), last, _CURVE_POINTS)
    if name == "Turnbull":  # it says nothing of the ages in between
        axes.plot(ages, share, color=figures.GREY, linestyle="none", marker="o", label=name)
    else:
        steps = [first, *ages, last], [1, *share, *share[-1:]]
        axes.step(*steps, where="post", color=figures.GREY, linestyle="-", linewidth=3, label=name)
    _draw_fit(axes, fit, times, lambda share: share)
    axes.set(xlabel=figures.in_time("age", time_unit or fit.records.unit), ylabel=f"share {_state(fit)[0]}")
    axes.legend(frameon=False, loc="best")
    return figure


def probability_plot(fit: Fit, *, time_unit: str = "", axes: Axes | None = None) -> Figure:
    """The records and the fit on Weibull paper, where one Weibull is a straight line, with the fit's bounds.

    Args:
        fit: The result of `analytic.fit`.
        time_unit: The name of the unit of time, for the labels.
        axes: Draw on these Matplotlib axes, and not in a new figure.
    """
    figure, axes = figures.axes_or_new(axes, (6.8, 5))
    name, ages, share = estimate(fit.records)
    if name != "Turnbull":
        share = (share + np.append(1, share[:-1])) / 2  # the middle of each step
    shown = (share > 0) & (share < 1)
    ages, heights = ages[shown], _on_weibull_paper(share[shown])
    axes.plot(ages, heights, color=figures.INK, linestyle="none", marker="o", markersize=3.5, label=f"records ({name})")
    first = max(0.7 * ages.min(initial=fit.records.age.max()), fit.records.entry.min() * (1 + 1e-9))
    start = [fit.records.entry.min()] if fit.records.entry.min() else []
    times = np.append(start, np.geomspace(first, 1.3 * fit.records.age.max(), _CURVE_POINTS))
    _draw_fit(axes, fit, times, _on_weibull_paper)
    if (band := defect_band(fit, times)) is not None:
        label = f"{100 * fit.confidence:g}% bounds"
        if fit.delay and fit.delay.mean:
            label += " on the defects"
        axes.fill_between(times, *_on_weibull_paper(band), color=figures.SKY, alpha=0.3, linewidth=0, label=label)
    axes.set_yticks(_on_weibull_paper(1 - np.array(_PERCENTS) / 100), [f"{each:g}" for each in _PERCENTS])
    axes.set(xscale="log", xlim=(first, times[-1]), ylim=(heights.min(initial=0) - 1, heights.max(initial=-9) + 1))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.4)))
    axes.set(xlabel=figures.in_time("age", time_unit or fit.records.unit), ylabel=f"{_state(fit)[1]} (%)")
    axes.legend(frameon=False, loc="best")
    return figure


def _on_weibull_paper(share: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(np.log(-np.log(share)))


def _state(fit: Fit) -> tuple[str, str]:
    """In words, those that the estimate counts, and the others."""
    if fit.delay is None:
        return "free of defects", "defective"
    return (
        ("neither failed nor found defective", "failed or found defective")
        if fit.delay.mean
        else ("surviving", "failed")
    )


def _draw_fit(axes: Axes, fit: Fit, times: Array, height: Callable[[Array], Array]) -> None:
    found = curves(fit, times)
    recorded = "fit" if found.free_of_defects is None else "fit, under the records' inspections"
    for share, label, colour, style in (
        (found.as_recorded, recorded, figures.BLUE, "-"),
        (found.never_inspected, "fit, failures if never inspected", figures.VERMILION, ":"),
        (found.free_of_defects, "fit, defects whether found or not", figures.ORANGE, "--"),
    ):
        if share is not None:
            axes.plot(times, height(share), color=colour, linestyle=style, label=label)


def wear_paths(fit: WearFit) -> Figure:
    """Paths that have no ages are drawn from their first reading, moved to the start."""
    figure, (axes,) = figures.panels(size=(7, 4))
    readings, table, longest = fit.readings, fit.degradation, 0.0
    for index, path in enumerate(readings.paths[:_MOST_PATHS]):
        times, values = path.times, path.readings
        if not path.from_new:
            times, values = times - times[0], values - values[0] + table["start"]
        axes.plot(times, values, ".-", color=figures.INK, alpha=0.5, linewidth=0.7, label=None if index else "readings")
        longest = max(longest, float(times[-1]))
    rng, times = np.random.default_rng(0), np.linspace(0, longest, _BAND_TIMES)
    worn = fit.law.steps(rng, np.full((_BAND_PATHS, times.size - 1), times[1])).cumsum(axis=1)
    seen = np.pad(worn, ((0, 0), (1, 0))) + fit.measurement_error * rng.standard_normal((_BAND_PATHS, 1))
    low, high = table["start"] + readings.direction * np.quantile(seen, (0.05, 0.95), axis=0)
    axes.fill_between(times, low, high, color=figures.SKY, alpha=0.35, linewidth=0, label="9 in 10, as fitted")
    axes.plot(times, table["start"] + readings.direction * table["rate"] * times, color=figures.BLUE, label="mean")
    for name, colour in (("alarm", figures.ORANGE), ("limit", figures.VERMILION)):
        if name in table:
            axes.axhline(table[name], color=colour, linestyle="--", label=name)
    clock = "age" if all(path.from_new for path in readings.paths) else "time from the first reading"
    for axis, name, unit in (
        (axes.xaxis, clock, units.plural(readings.unit)),
        (axes.yaxis, "reading", readings.reading_unit),
    ):
        axis.set_label_text(figures.literal(f"{name} ({unit})" if unit else name))
    axes.legend(frameon=False)
    return figure
