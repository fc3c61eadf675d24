"""Figures of simulated cycles."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from delaytime_model.description import is_a_table
from delaytime_model.outcomes import Outcome
from delaytime_model.plots import OUTCOME_COLOURS
from delaytime_model.policy import Policy
from delaytime_model.strategy import Strategy
from delaytime_model.support import figures
from delaytime_model.support.figures import GREY, INK
from simulator.engines import Event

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
_STATES: dict[str, tuple[str, dict[str, Any]]] = {
    "defect": ("defective", {"linestyle": "-", "linewidth": 3.5}),
    "severe": ("severe defect", {"linestyle": "-", "linewidth": 6, "color": figures.ORANGE}),
    "hidden_failure": ("failed, unseen", {"linestyle": "-", "linewidth": 6, "color": figures.VERMILION, "alpha": 0.6}),
}
_EVENTS: dict[str, tuple[str, dict[str, Any]]] = {
    "defect": ("defect arises", {"marker": "o", "markerfacecolor": "white"}),
    "inspection": ("inspected", {"marker": "|", "markersize": 11, "color": figures.BLUE}),
    "replacement_waits": ("replacement waits", {"marker": ">", "color": figures.BLUE}),
    "repair": ("repaired", {"marker": "x", "markersize": 9, "color": figures.VERMILION}),
}


def timeline(
    cycles: "pd.DataFrame",
    policy: Policy | Strategy,
    *,
    labels: Sequence[str] | None = None,
    time_unit: str = "",
    events: Sequence[Event] = (),
    axes: Axes | None = None,
) -> Figure:
    """A line for each row of `simulate(..., records=True).to_frame()`, against the policy's ages.

    With the `events` of a run that has `log=True`, it also shows each inspection and repair, and every state.

    Args:
        cycles: The rows to draw.
        policy: When to inspect and when to replace.
        labels: A name for each row.
        time_unit: The name of the unit of time, for the labels.
        events: The run's event log.
        axes: Draw on these Matplotlib axes, and not in a new figure.
    """
    figure, axes = figures.axes_or_new(axes, (7.5, 1.7 + 0.33 * len(cycles)))
    if isinstance(policy, Strategy):  # only its schedule and its age limit are known beforehand
        due = takewhile(lambda age: age < math.inf, policy.schedule())
        policy = Policy(inspection_ages=list(islice(due, _MOST_MARKS)), age_limit=policy.age_limit)
    has_symbols = not is_a_table(policy)
    policy = policy if has_symbols else _outline(policy)
    ages = [age for age in (policy.opportunity_age, policy.age_limit) if age < math.inf]
    end = 1.15 * max(cycles.age.max(), *(age for age in ages if age < 2 * cycles.age.max()), 0)
    shown: dict[str, Any] = {}

    def draw(name: str, ages: Sequence[float], row: int, **style: Any) -> None:
        shown[name] = axes.plot(ages, [row] * len(ages), **{"linestyle": "none", "color": INK, **style})[0]

    for row, cycle in enumerate(cycles.itertuples()):
        draw("good", [0, cycle.age], row, linestyle="-", color=GREY)
        own = [event for event in events if event.cycle == cycle.Index]
        for name, span, style in _logged_marks(own, cycle.age):
            draw(name, span, row, **style)
        if not own and cycle.defect_age <= cycle.age:
            draw("defective", [cycle.defect_age, cycle.age], row, linestyle="-", linewidth=3.5)
            if getattr(cycle, "downtime", 0):
                draw("failed, unseen", [cycle.age - cycle.downtime, cycle.age], row, **_STATES["hidden_failure"][1])
            if cycle.outcome != Outcome.FAILURE:
                failure = cycle.defect_age + cycle.delay
                draw("delay left", [cycle.age, min(failure, end)], row, linestyle=":")
                if failure < end:
                    draw("failure averted", [failure], row, marker="x")
            draw("defect arises", [cycle.defect_age], row, marker="o", markerfacecolor="white")
        style = {"marker": _MARKERS[cycle.outcome], "color": OUTCOME_COLOURS[cycle.outcome], "markersize": 9}
        draw(cycle.outcome.replace("_", " "), [cycle.age], row, **style, zorder=3)
    if legend := _mark_policy(axes, policy, end, symbols=has_symbols):
        shown["inspection due"] = legend
    axes.set(xlim=(0, end), ylim=(len(cycles) - 0.4, -0.6), xlabel=figures.in_time("age", time_unit))
    axes.set_yticks(range(len(cycles)), labels or [f"cycle {number}" for number in cycles.index])
    axes.grid(False)
    figure.legend(shown.values(), shown.keys(), loc="outside lower center", ncols=5, frameon=False, fontsize=8)
    return figure


def _outline(policy: Policy) -> Policy:
    """What is known beforehand of a task table: its inspections by age, its first opportunity and its age limit."""
    tasks = policy.tasks or ()
    timed = (task for task in tasks if task.do == "inspect" and task.is_by_age)
    ages = {float(f"{age:.9g}") for task in timed for age in islice(task.ages(), _MOST_MARKS)}
    opens = (task.from_age for task in tasks if task.do == "replace" and task.on)
    return Policy(
        inspection_ages=sorted(ages), opportunity_age=min(opens, default=math.inf), age_limit=policy.latest_age
    )


def _logged_marks(events: Sequence[Event], end: float) -> Iterator[tuple[str, list[float], dict[str, Any]]]:
    """Each spell in a state, and then each event that has a marker."""
    changes = [event for event in events if event.event in (*_STATES, "repair")]
    for change, until in zip(changes, [*(event.age for event in changes[1:]), end], strict=False):
        if change.event in _STATES:
            name, style = _STATES[change.event]
            yield name, [change.age, until], style
    yield from (
        (_EVENTS[event.event][0], [event.age], _EVENTS[event.event][1]) for event in events if event.event in _EVENTS
    )


def _mark_policy(axes: Axes, policy: Policy, end: float, symbols: bool) -> Any:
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
    marks = marks if symbols else {}
    top = axes.secondary_xaxis("top")
    top.set_xticks(list(marks), list(marks.values()))
    top.spines["top"].set_visible(False)
    return lines[0] if lines else None
