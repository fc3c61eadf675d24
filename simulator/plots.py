"""Figures of simulated cycles."""

import math
from collections.abc import Sequence
from itertools import islice, takewhile
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from delaytime import Outcome, Policy, Strategy
from delaytime.plots import OUTCOME_COLOURS
from delaytime.support import figures
from delaytime.support.figures import GREY, INK

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["timeline"]

_MOST_MARKS = 200
_MARKERS: dict[str, str] = {
    Outcome.FAILURE: "X",
    Outcome.DEFECT_FOUND: "D",
    Outcome.OPPORTUNITY: "v",
    Outcome.AGE_LIMIT: "s",
    Outcome.FALSE_ALARM: "P",
}


def timeline(
    cycles: "pd.DataFrame",
    policy: Policy | Strategy,
    *,
    labels: Sequence[str] | None = None,
    time_unit: str = "",
    axes: Axes | None = None,
) -> Figure:
    """A line for each row of `simulate(..., records=True).to_frame()`, against the policy's ages."""
    figure, axes = figures.axes_or_new(axes, (7.5, 1.7 + 0.33 * len(cycles)))
    if isinstance(policy, Strategy):  # only its schedule and its age limit are known beforehand
        due = takewhile(lambda age: age < math.inf, policy.schedule())
        policy = Policy(inspection_ages=list(islice(due, _MOST_MARKS)), age_limit=policy.age_limit)
    ages = [age for age in (policy.opportunity_age, policy.age_limit) if age < math.inf]
    end = 1.15 * max(cycles.age.max(), *(age for age in ages if age < 2 * cycles.age.max()), 0)
    shown: dict[str, Any] = {}

    def draw(name: str, ages: Sequence[float], row: int, **style: Any) -> None:
        shown[name] = axes.plot(ages, [row] * len(ages), **{"linestyle": "none", "color": INK, **style})[0]

    for row, cycle in enumerate(cycles.itertuples()):
        draw("good", [0, min(cycle.defect_age, cycle.age)], row, linestyle="-", color=GREY)
        if cycle.defect_age <= cycle.age:
            draw("defective", [cycle.defect_age, cycle.age], row, linestyle="-", linewidth=3.5)
            if cycle.outcome != Outcome.FAILURE:
                failure = cycle.defect_age + cycle.delay
                draw("delay left", [cycle.age, min(failure, end)], row, linestyle=":")
                if failure < end:
                    draw("failure averted", [failure], row, marker="x")
            draw("defect arises", [cycle.defect_age], row, marker="o", markerfacecolor="white")
        style = {"marker": _MARKERS[cycle.outcome], "color": OUTCOME_COLOURS[cycle.outcome], "markersize": 9}
        draw(cycle.outcome.replace("_", " "), [cycle.age], row, **style, zorder=3)
    if legend := _mark_policy(axes, policy, end):
        shown["inspection due"] = legend
    axes.set(xlim=(0, end), ylim=(len(cycles) - 0.4, -0.6), xlabel=figures.in_time("age", time_unit))
    axes.set_yticks(range(len(cycles)), labels or [f"cycle {number}" for number in cycles.index])
    axes.grid(False)
    figure.legend(shown.values(), shown.keys(), loc="outside lower center", ncols=5, frameon=False, fontsize=8)
    return figure


def _mark_policy(axes: Axes, policy: Policy, end: float) -> Any:
    inspections = list(islice(takewhile(lambda age: age < end, policy.schedule()), _MOST_MARKS))
    lines = [axes.axvline(age, color=GREY, linestyle="--", linewidth=0.7) for age in inspections]
    marks = {}
    if policy.interval and len(inspections) <= 4:
        marks = {age: f"{k}Δ" if k > 1 else "Δ" for k, age in enumerate(inspections, start=1)}
    if policy.opportunity_age < min(policy.age_limit, end):
        colour = OUTCOME_COLOURS[Outcome.OPPORTUNITY]
        axes.axvspan(policy.opportunity_age, min(policy.age_limit, end), color=colour, alpha=0.1, linewidth=0)
        marks[policy.opportunity_age] = "S"
    if policy.age_limit < end:
        axes.axvline(policy.age_limit, color=OUTCOME_COLOURS[Outcome.AGE_LIMIT], linestyle="-", linewidth=1)
        marks[policy.age_limit] = "T"
    top = axes.secondary_xaxis("top")
    top.set_xticks(list(marks), list(marks.values()))
    top.spines["top"].set_visible(False)
    return lines[0] if lines else None
