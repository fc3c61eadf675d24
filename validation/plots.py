"""Figures of the studies."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from delaytime import figures
from validation.stressing import AS_ASSUMED, Stress

__all__ = ["regrets"]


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
    axes.set(xlabel="regret: cost above the best policy for that truth (%)", ylim=(len(rows) - 0.4, -0.6))
    axes.grid(False, axis="y")
    legend = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(legend.values(), legend.keys(), loc="outside lower right", ncols=3, frameon=False)
    return figure
