"""The figure of where the money goes, before and after."""

from matplotlib.figure import Figure

from delaytime.reports.summary import Summary
from delaytime_model.performance import Performance
from delaytime_model.plots import with_currency
from delaytime_model.support import figures
from delaytime_model.support.results import number, rounded

_ROOM_FOR_TOTALS = 1.16


def cost_split_figure(summary: Summary) -> Figure:
    result = summary.result
    figure, (axes,) = figures.panels(size=(7.6, 1.45))
    names, left = [summary.before, "This plan"], [0.0, 0.0]
    splits = [_split(each) for each in (result.current, result.recommended)]
    for part, colour in zip(splits[0], (figures.BLUE, figures.VERMILION, figures.ORANGE, figures.SKY), strict=True):
        widths = [summary.scale * split[part] for split in splits]
        if any(widths):
            bars = axes.barh(names, widths, left=left, color=colour, label=part, height=0.7)
            left = [start + width for start, width in zip(left, widths, strict=True)]
    if any(left):
        axes.bar_label(bars, [rounded(total) for total in left], padding=4)
        figure.legend(loc="outside upper center", ncols=4, frameon=False)
    label = with_currency(
        figures.literal(f"long-run cost {summary.period} for {summary.fleet}"), result.scenario.currency
    )
    axes.set(xlabel=label, xlim=(0, _ROOM_FOR_TOTALS * max(left) or 1), ylim=(1.5, -0.5))
    axes.xaxis.set_major_formatter(lambda value, _: number(value, 4))
    axes.grid(False, axis="y")
    return figure


def _split(result: Performance) -> dict[str, float]:
    split = result.cost_split
    return {
        "inspections and planned work": sum(cost for name, cost in split.items() if name.startswith("tasks")),
        "failures": split["failure"],
        "downtime and defects": split["downtime"] + split["defective"],
        "set-ups": split.get("setup", 0.0),
    }
