"""The figure of which unknown matters most."""

from matplotlib.figure import Figure

from delaytime.reports.summary import Summary
from delaytime_model.plots import with_currency
from delaytime_model.support import figures
from delaytime_model.support.results import rounded

_SHOWN = 3


def drivers_figure(summary: Summary) -> Figure | None:
    found = summary.result.uncertainty
    if found is None or not found.drivers or not found.is_worth_knowing(found.drivers[0].value_of_information):
        return None
    drivers = found.drivers[:_SHOWN]
    figure, (axes,) = figures.panels(size=(7.6, 0.42 + 0.2 * len(drivers)))
    values = [summary.scale * each.value_of_information for each in drivers]
    bars = axes.barh(range(len(drivers)), values, color=figures.GREEN, height=0.7)
    axes.bar_label(bars, [rounded(value, 2) for value in values], padding=4)
    axes.set_yticks(range(len(drivers)), [figures.literal(each.name) for each in drivers])
    label = with_currency(figures.literal(f"worth of knowing it, {summary.period}"), summary.result.scenario.currency)
    axes.set(xlabel=label, xlim=(0, 1.15 * values[0]), xticks=[])
    axes.invert_yaxis()
    axes.grid(False)
    return figure
