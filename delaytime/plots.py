"""Figures of the studies."""

import math
import textwrap
from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from delaytime.studies.optima import Front
from delaytime.studies.stress_tests import AS_ASSUMED, Stress
from delaytime.studies.sweeps import Sweep
from delaytime_model.performance import label
from delaytime_model.plots import budget, cost_curves, cost_rate_label, panel_grid
from delaytime_model.policy import Policy
from delaytime_model.scenarios import key_in_words
from delaytime_model.support import checks, figures
from delaytime_model.support.results import View, number

__all__ = ["budget", "cost_curves", "regrets", "sweep_lines", "trade_off"]

_MOST_LINES = 7
_LABEL_WIDTH, _LABEL_LENGTH, _LEGEND_WIDTH = 52, 96, 95
"""In characters."""


def regrets(result: Stress, *, top: int = 15, time_unit: str = "", axes: Axes | None = None) -> Figure:
    """The greatest regrets of the policy as bars, and the minimax policy's beside them.

    Where the policy misses a requirement, the figure that it reaches stands in place of its bar.

    Args:
        result: What to draw.
        top: How many alternatives to show.
        time_unit: The name of the unit of time, for the labels.
        axes: Draw on these Matplotlib axes, and not in a new figure.
    """
    rows = [row for place, row in enumerate(result.rows) if place < top or row.alternative == AS_ASSUMED]
    time_unit = time_unit or result.time_unit
    figure, axes = figures.axes_or_new(axes, (7.5, 1.7 + 0.3 * len(rows)))
    places = range(len(rows))
    colours = [figures.GREY if row.alternative == AS_ASSUMED else figures.SKY for row in rows]
    axes.barh(places, [0 if row.worst_miss else 100 * row.regret for row in rows], color=colours)
    for place, row in enumerate(rows):
        if row.regret_interval:
            ends = [100 * end for end in row.regret_interval]
            axes.plot(ends, [place, place], color=figures.INK, linestyle="-", marker="|")
        if miss := row.worst_miss:
            text = figures.literal(f" misses: {miss.shown(time_unit)}")
            axes.text(1, place, text, transform=axes.get_yaxis_transform(), va="center", color=figures.VERMILION)
    minimax = [100 * row.minimax_regret for row in rows]
    (diamonds,) = axes.plot(minimax, places, marker="D", markersize=5, linestyle="none", color=figures.PURPLE)
    axes.set_yticks(places, [figures.literal(_wrapped(row.label)) for row in rows], linespacing=0.9)
    axes.set(xlabel="regret: extra cost over the best policy then (%)", ylim=(len(rows) - 0.4, -0.6), xlim=(0, None))
    axes.grid(False, axis="y")
    policy = result.minimax_policy
    safest = policy.in_words(time_unit, 3) if isinstance(policy, Policy) else type(policy).__name__
    bars = "this policy"
    if any(row.regret_interval for row in rows):
        bars += ", with a 95% interval where it was simulated"
    names = [bars, figures.literal(textwrap.fill(f"the safest policy (minimax): {safest}", _LEGEND_WIDTH))]
    figure.legend([Patch(color=figures.SKY), diamonds], names, loc="outside lower left", frameon=False)
    return figure


def _wrapped(text: str) -> str:
    """In at most two lines. Two long names can differ at either end, so it is the middle that is left out."""
    if len(text) > _LABEL_LENGTH:
        text = f"{text[: _LABEL_LENGTH // 2]}…{text[-_LABEL_LENGTH // 2 :]}"
    return textwrap.fill(text, _LABEL_WIDTH)


def sweep_lines(result: Sweep, quantity: str = "cost_rate", *, time_unit: str = "", axes: Axes | None = None) -> Figure:
    """A column against the first varied key, with a line for each setting of the others.

    A sweep of one key at a time has a panel for each key instead, unless `axes` are given for the first.

    Args:
        result: What to draw.
        quantity: The column to draw.
        time_unit: The name of the unit of time, for the labels.
        axes: Draw on these Matplotlib axes, and not in a new figure.
    """
    if result.one_at_a_time and axes is None:
        figure, each = panel_grid(len(result.keys))
        for key, panel in zip(result.keys, each, strict=True):
            sweep_lines(_along(result, key), quantity, time_unit=time_unit, axes=panel)
        return figure
    result = _along(result, result.keys[0]) if result.one_at_a_time else result
    time_unit = time_unit or result.time_unit
    figure, axes = figures.axes_or_new(axes, (7, 4.2))
    first, *others = result.keys
    lines: dict[str, list[tuple[Any, Any, Any]]] = {}
    quantity = checks.choice("quantity", quantity, result.columns)
    numeric = all(isinstance(row[first], int | float) and math.isfinite(row[first]) for row in result.rows)
    for row in result.rows:
        name = ", ".join(f"{figures.literal(key_in_words(key))} = {_shown(row[key])}" for key in others)
        error = row.get("standard_error") if quantity == "cost_rate" else None
        value = math.nan if row[quantity] is None else row[quantity]
        lines.setdefault(name, []).append(
            (
                row[first] if numeric else _shown(row[first]),
                value,
                math.nan if error == math.inf else 1.96 * (error or 0),
            )
        )
    names = list(lines)
    step = max((len(names) - 1) / (_MOST_LINES - 1), 1)
    for name in (names[round(place * step)] for place in range(min(len(names), _MOST_LINES))):
        x, y, margin = zip(*(sorted(lines[name], key=lambda point: point[0]) if numeric else lines[name]), strict=True)
        axes.errorbar(x, y, margin if any(margin) else None, marker="." if len(x) < 60 else "", label=name or None)
    if numeric and min(x) > 0 and len(x) > 2 and max(x) > 10 * x[len(x) // 2 - 1] > 30 * min(x):
        axes.set_xscale("log")
    unit = cost_rate_label(time_unit) if quantity == "cost_rate" else label(quantity)
    is_lowest = quantity == "cost_rate" and result.mode == "optimize"
    axes.set(
        xlabel=figures.literal(key_in_words(first, time_unit, result.currency)),
        ylabel=f"lowest {unit}" if is_lowest else unit,
    )
    if others:
        title = f"{_MOST_LINES} of {len(names)} settings" if len(names) > _MOST_LINES else None
        axes.legend(frameon=False, fontsize=8, title=title)
    return figure


def _along(result: Sweep, key: str) -> Sweep:
    """The rows of a sweep of one key at a time in which no other key has left the base case."""
    base, others = result.rows[0], set(result.keys) - {key}
    rows = (row for row in result.rows if row[key] is not None and all(row[other] == base[other] for other in others))
    return replace(result, keys=(key,), rows=tuple(rows), one_at_a_time=False)


def trade_off(result: Front, *, time_unit: str = "", axes: Axes | None = None) -> Figure:
    """The cost-rate against the other figure of a front.

    Args:
        result: What to draw.
        time_unit: The name of the unit of time, for the labels.
        axes: Draw on these Matplotlib axes, and not in a new figure.
    """
    figure, axes = figures.axes_or_new(axes)
    costs = [point.cost_rate for point in result.points]
    errors = [1.96 * (point.standard_error or 0) for point in result.points]
    axes.errorbar(result.values, costs, errors if any(errors) else None, marker="o", color=figures.BLUE)
    axes.annotate("cheapest", (result.values[0], costs[0]), xytext=(0, 9), textcoords="offset points", ha="center")
    heading = View("", [label(result.figure.removeprefix("p_"))], []).with_units(time_unit).header[0]
    axes.set(xlabel=figures.literal(heading), ylabel=cost_rate_label(time_unit))
    axes.margins(0.1)
    return figure


def _shown(value: object) -> str:
    return number(value, 4) if isinstance(value, int | float) else figures.literal(str(value)[:30])
