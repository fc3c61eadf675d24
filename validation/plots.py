"""Figures of the studies."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from delaytime import Forecast
from delaytime.performance import label
from delaytime.plots import cost_rate_label
from delaytime.support import checks, figures
from delaytime.support.results import number
from validation.stress_tests import AS_ASSUMED, Stress
from validation.sweeps import Sweep

__all__ = ["budget", "regrets", "sweep_lines"]


def regrets(result: Stress, *, top: int = 15, axes: Axes | None = None) -> Figure:
    """The greatest regrets of the policy as bars, and the minimax policy's beside them."""
    rows = [row for place, row in enumerate(result.rows) if place < top or row.alternative == AS_ASSUMED]
    figure, axes = figures.axes_or_new(axes, (7.5, 1.3 + 0.27 * len(rows)))
    places = range(len(rows))
    colours = [figures.GREY if row.alternative == AS_ASSUMED else figures.SKY for row in rows]
    axes.barh(places, [100 * row.regret for row in rows], color=colours, label="this policy")
    for place, row in enumerate(rows):
        if row.regret_interval:
            ends = [100 * end for end in row.regret_interval]
            axes.plot(ends, [place, place], color=figures.INK, linestyle="-", marker="|", label="95% interval")
    minimax = [100 * row.minimax_regret for row in rows]
    axes.plot(minimax, places, marker="D", markersize=5, linestyle="none", color=figures.PURPLE, label="minimax policy")
    axes.set_yticks(places, [figures.literal(row.alternative[:50]) for row in rows])
    axes.set(xlabel="regret: cost above the best policy for that alternative (%)", ylim=(len(rows) - 0.4, -0.6))
    axes.grid(False, axis="y")
    legend = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(legend.values(), legend.keys(), loc="outside lower right", ncols=3, frameon=False)
    return figure


_MOST_LINES = 7


def sweep_lines(result: Sweep, quantity: str = "cost_rate", *, time_unit: str = "", axes: Axes | None = None) -> Figure:
    """A column against the first varied key, with a line for each setting of the others."""
    figure, axes = figures.axes_or_new(axes, (7, 4.2))
    first, *others = result.keys
    lines: dict[str, list[tuple[Any, Any, Any]]] = {}
    quantity = checks.choice("quantity", quantity, result.columns)
    numeric = all(isinstance(row[first], int | float) and math.isfinite(row[first]) for row in result.rows)
    for row in result.rows:
        name = ", ".join(f"{key} = {_shown(row[key])}" for key in others)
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
    axes.set(
        xlabel=figures.literal(first),
        ylabel=("lowest " if result.mode == "optimize" else "") * (quantity == "cost_rate") + unit,
    )
    if others:
        title = f"{_MOST_LINES} of {len(names)} settings" if len(names) > _MOST_LINES else None
        axes.legend(frameon=False, fontsize=8, title=title)
    return figure


def _shown(value: object) -> str:
    return number(value, 4) if isinstance(value, int | float) else figures.literal(str(value)[:30])


def budget(result: Forecast, *, time_unit: str = "", axes: Axes | None = None) -> Figure:
    """The expected cost of each period, inside its 5–95% band."""
    figure, axes = figures.axes_or_new(axes, (6.4, 3.6))
    periods = result.periods
    edges = [periods[0].start, *(period.end for period in periods)]
    if bands := [period.band for period in periods if period.band]:
        low, high = zip(*bands, strict=True)
        axes.stairs(high, edges, baseline=low, fill=True, color=figures.SKY, alpha=0.35, label="5–95% band")
    axes.stairs(
        [period.cost for period in periods], edges, baseline=None, color=figures.BLUE, linewidth=2, label="expected"
    )
    axes.set(xlabel=figures.in_time("time from now", time_unit), xlim=(0, edges[-1]), ylim=(0, None))
    axes.set_ylabel("discounted cost in each period" if result.discount_rate else "cost in each period")
    figure.legend(loc="outside lower right", ncols=2, frameon=False)
    return figure
