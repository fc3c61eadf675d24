"""The figures of results that either side can give, and the colours and labels that all figures share."""

import math
import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from delaytime_model.forecasts import Forecast
from delaytime_model.optimization import MOST_CURVES, CostCurve
from delaytime_model.outcomes import Outcome
from delaytime_model.performance import Performance
from delaytime_model.policy import Policy
from delaytime_model.scenarios import key_in_words
from delaytime_model.support import checks, figures, units
from delaytime_model.support.figures import BLUE, GREEN, ORANGE, PURPLE, VERMILION, literal
from delaytime_model.support.results import number

OUTCOME_COLOURS: dict[str, str] = {
    Outcome.FAILURE: VERMILION,
    Outcome.DEFECT_FOUND: ORANGE,
    Outcome.OPPORTUNITY: GREEN,
    Outcome.AGE_LIMIT: BLUE,
    Outcome.FALSE_ALARM: PURPLE,
}
_MOST_PANELS_IN_A_ROW = 3
_LABEL_WIDTH = 30


def cost_rate_label(unit: str, currency: str = "") -> str:
    return with_currency(f"cost per {literal(unit) or 'unit of time'}", currency)


def with_currency(label: str, currency: str) -> str:
    return f"{label} ({literal(currency)})" if currency else label


def outcome_mix(result: Performance, *, axes: Axes | None = None) -> Figure:
    """How cycles end, as bars.

    Args:
        result: What to draw.
        axes: Draw on these Matplotlib axes, and not in a new figure.
    """
    figure, axes = figures.axes_or_new(axes, (5, 2.4))
    shares = result.probabilities
    names, colours = [name.replace("_", " ") for name in shares], [OUTCOME_COLOURS[name] for name in shares]
    axes.bar_label(axes.barh(names, [100 * share for share in shares.values()], color=colours), fmt="%.1f", padding=3)
    axes.set(xlim=(0, 112), ylim=(len(names) - 0.4, -0.6), xlabel="share of cycles (%)", xticks=range(0, 101, 25))
    axes.grid(False, axis="y")
    return figure


def panel_grid(count: int, size: tuple[float, float] = (3.4, 2.8)) -> tuple[Figure, list[Axes]]:
    columns = min(count, _MOST_PANELS_IN_A_ROW)
    rows = math.ceil(count / columns)
    figure, each = figures.panels(rows, columns, size=(size[0] * max(columns, 1.5), size[1] * rows))
    for unused in each[count:]:
        unused.set_visible(False)
    return figure, list(each[:count])


def cost_curves(
    curves: Sequence[CostCurve],
    *,
    time_unit: str = "",
    currency: str = "",
    policy: Policy | None = None,
    size: tuple[float, float] = (3.4, 2.8),
) -> Figure:
    """A panel for each cost curve, in which a dot marks the policy. Where a requirement is missed, it is dashed.

    Args:
        curves: What to draw.
        time_unit: The name of the unit of time, for the labels.
        currency: The name of the unit of money, for the labels.
        policy: The policy that the curves go through, so that its tasks can be named.
        size: Of each panel, in inches.
    """
    figure, each = panel_grid(len(checks.listed("curves", curves, most=MOST_CURVES)), size)
    for curve, axes in zip(curves, each, strict=True):
        allowed = np.where(curve.meets_requirements or True, curve.cost_rates, np.nan)
        if np.isnan(allowed).any():
            axes.plot(curve.values, curve.cost_rates, color=figures.GREY, linestyle="--", label="misses the target")
            axes.legend(frameon=False, fontsize="small")
        axes.plot(curve.values, allowed, color=BLUE, linestyle="-", marker="." if curve.method == "simulation" else "")
        axes.plot([curve.own_value], [curve.own_cost_rate], marker="o", linestyle="none", color=figures.INK)
        name = key_in_words(curve.name, units.plural(time_unit), currency, policy)
        axes.set(xlabel=literal(textwrap.fill(name, _LABEL_WIDTH)), ylabel=cost_rate_label(time_unit, currency))
    return figure


def budget(
    result: Forecast, *, time_unit: str = "", beside: Mapping[str, Forecast] | None = None, axes: Axes | None = None
) -> Figure:
    """The expected cost of each period, inside its 5–95% band.

    Args:
        result: What to draw.
        time_unit: The name of the unit of time, for the labels.
        beside: Other budgets over the same periods, by name, whose expected costs are drawn too.
        axes: Draw on these Matplotlib axes, and not in a new figure.
    """
    figure, axes = figures.axes_or_new(axes, (6.4, 3.6))
    periods = result.periods
    edges = [periods[0].start, *(period.end for period in periods)]
    if bands := [period.band for period in periods if period.band]:
        low, high = zip(*bands, strict=True)
        axes.stairs(high, edges, baseline=low, fill=True, color=figures.SKY, alpha=0.35, label="5–95% band")
    axes.stairs(
        [period.cost for period in periods], edges, baseline=None, color=figures.BLUE, linewidth=2, label="expected"
    )
    for name, other in (beside or {}).items():
        costs = [period.cost for period in other.periods]
        axes.stairs(costs, edges, baseline=None, color=figures.INK, linestyle="--", label=literal(name))
    axes.set(xlabel=figures.in_time("time from now", time_unit), xlim=(0, edges[-1]), ylim=(0, None))
    cost = "discounted cost" if result.discount_rate else "cost"
    axes.set_ylabel(with_currency(f"{cost}\nin each period", result.currency))
    axes.yaxis.set_major_formatter(lambda value, _: number(value, 4))
    figure.legend(loc="outside lower right", ncols=3, frameon=False)
    return figure


def cost_bars(costs: Mapping[str, float], reference: str, reference_cost: float, time_unit: str = "") -> Figure:
    """A bar for each of some cost-rates, and a grey one for what they are held against."""
    figure, axes = figures.axes_or_new(None, (6.4, 1.3 + 0.3 * len(costs)))
    colours = [*(figures.SKY for _ in costs), figures.GREY]
    values = [*costs.values(), reference_cost]
    axes.bar_label(
        axes.barh([*costs, reference], values, color=colours), [number(each, 4) for each in values], padding=3
    )
    axes.set(xlabel=cost_rate_label(time_unit), xmargin=0.15, ylim=(len(costs) + 0.6, -0.6))
    axes.grid(False, axis="y")
    return figure
