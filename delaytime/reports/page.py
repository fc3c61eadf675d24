"""The report as one HTML page, which prints as a sheet to sign and at most four of evidence. It has no scripts."""

import base64
from dataclasses import replace
from importlib.resources import files

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from delaytime.plots import budget, cost_curves, regrets
from delaytime.reports.summary import Summary, rounded
from delaytime.studies.recommendation import Recommendation
from delaytime_model.description import unlike_the_families
from delaytime_model.scenarios import scenario_text
from delaytime_model.support import figures, units
from delaytime_model.support.results import View, number, percent
from delaytime_model.support.version import __version__
from simulator import Simulation

# What fits on the sheets.
_REGRETS, _PERIODS, _WORK_ITEMS, _INPUT_LINES, _INPUT_WIDTH, _FIRST_SHEET_NOTES = 10, 12, 10, 72, 130, 3
_TABLE_ROWS = 18
"""Of the budget and the work list together."""

_FAMILIES = {
    "corrective": "Run to failure",
    "age": "Replace at a fixed age",
    "inspection": "Inspect only",
    "opportunistic": "Replace at shutdowns only",
    "opportunistic-age": "Shutdowns and an age limit",
    "hybrid": "Inspections and an age limit",
    "general": "Inspections, shutdowns and an age limit",
    "aperiodic": "The same, at uneven intervals",
}


def _embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(figures.render(figure, "png", dpi=150)).decode()


def _other_plans(summary: Summary) -> View | None:
    """None where the families would be priced on other terms than the plan's own tasks."""
    result = summary.result
    if unlike_the_families(result.scenario.system, result.policy):
        return None
    costs = {"This plan": result.cost_rate}
    costs |= {_FAMILIES[row.family]: row.cost_rate for row in result.comparison.policies if row.family in _FAMILIES}
    rows = [
        (name, rounded(summary.scale * cost), percent(cost / result.cost_rate - 1 if result.cost_rate else None))
        for name, cost in costs.items()
    ]
    return View("", ("The best plan of each kind", f"Cost {summary.period}", "Against this plan"), rows)


def _budget(result: Recommendation) -> View:
    """If there are many periods, the first few and the total."""
    forecast, unit = result.budget, result.scenario.time_unit
    view = forecast.view().with_units(unit, result.scenario.currency)
    is_yearly = forecast.periods[0].end == units.years_in(unit)
    bands = [*(period.band for period in forecast.periods), forecast.periods[-1].cumulative_band]
    costs = [*(period.cost for period in forecast.periods), forecast.expected_cost]
    rows = [
        (
            f"year {place}" if is_yearly and row[0] != "total" else row[0],
            rounded(cost),
            " to ".join(map(rounded, band or ())),
            *row[3:],
        )
        for place, (row, cost, band) in enumerate(zip(view.rows, costs, bands, strict=True), start=1)
    ]
    header = ["period" if is_yearly else view.header[0], view.header[1], "9 times in 10", *view.header[3:]]
    *periods, total = rows
    if len(periods) > _PERIODS:
        periods[_PERIODS - 1 :] = [(f"{len(periods) - _PERIODS + 1} more", *[""] * (len(header) - 1))]
    return View("", header, [*periods, total], view.notes)


def _check(result: Recommendation) -> str:
    validation = result.validation
    run = result.recommended if isinstance(result.recommended, Simulation) else validation.simulations[-1]
    against = "a formula and a simulation" if validation.reference == "formula" else "two independent simulations"
    verdict = "They agree." if validation.passed else "THEY DISAGREE, so do not rely on this report."
    unit = result.scenario.time_unit or "unit of time"
    return (
        f"The plan's cost was worked out twice, by {against}. {verdict} For each component it is "
        f"{number(result.cost_rate, 4)} per {unit}; {run.cycles:,} simulated lives give "
        f"{' to '.join(number(end, 4) for end in run.confidence_interval)}, with 95% confidence. "
        "That checks the arithmetic, and not the inputs."
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["table"] = lambda view: Markup(replace(view, title="", notes=()).html())
    text = files("delaytime.reports").joinpath("template.html").read_text(encoding="utf-8")
    return environment.from_string(text)


def render(result: Recommendation, inputs: str | None = None, command: str = "") -> str:
    """`inputs` is the scenario as the user wrote it, and `command` the one that makes the same page again."""
    scenario, summary = result.scenario, Summary(result)
    unit = scenario.time_unit
    lines = (inputs or scenario_text(scenario)).strip().splitlines()
    printed = [line if len(line) <= _INPUT_WIDTH else f"{line[:_INPUT_WIDTH]}…" for line in lines if line.strip()]
    budget_table = _budget(result)
    work_items = min(_WORK_ITEMS, _TABLE_ROWS - len(budget_table.rows))
    return _template().render(
        result=result,
        summary=summary,
        title=scenario.name or "Maintenance policy",
        current=result.baseline.in_words(unit),
        first_notes=result.notes[:_FIRST_SHEET_NOTES],
        more_notes=result.notes[_FIRST_SHEET_NOTES:],
        split=_embedded(summary.figure()),
        other_plans=_other_plans(summary),
        curves=result.curves and _embedded(cost_curves(result.curves, time_unit=unit, size=(3.1, 2.4))),
        regrets=_embedded(regrets(result.stress, top=_REGRETS, time_unit=unit)),
        alternatives=len(result.stress.rows) - 1,
        check=_check(result),
        budget=budget_table,
        budget_figure=_embedded(budget(result.budget, time_unit=unit, axes=figures.panels(size=(6.8, 2.3))[1][0])),
        work=result.budget.work_list and result.budget.work_view(unit, work_items),
        inputs="\n".join(lines),
        printed_inputs="\n".join(printed[:_INPUT_LINES]),
        lines_left_out=max(len(printed) - _INPUT_LINES, 0),
        command=command,
        version=__version__,
    )
