"""The report as one HTML page, which prints as a sheet to sign and at most four of evidence. It has no scripts."""

import base64
import math
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from delaytime.plots import budget, cost_curves, regrets
from delaytime.reports.cost_split import cost_split_figure
from delaytime.reports.drivers import drivers_figure
from delaytime.reports.summary import Summary, capitalised
from delaytime.studies.recommendation import Recommendation
from delaytime_model.description import unlike_the_families
from delaytime_model.opportunities import Calendar
from delaytime_model.policy import Policy
from delaytime_model.scenarios import scenario_text
from delaytime_model.support import figures
from delaytime_model.support.results import View, increase, number, percent, rounded
from delaytime_model.support.version import __version__
from delaytime_model.uncertainty import AT_THE_MEDIANS
from simulator import Simulation

# What fits on the sheets.
_REGRETS, _FIRST_PERIODS, _PERIODS, _BATCHES, _INPUT_LINES, _INPUT_WIDTH = 10, 3, 10, 5, 64, 130
_POINTS = (10.5, 9, 8, 7.5)
"""The size of the first sheet's type, by how many of assets, ranges and parts it has to show."""
_SAME_COST = 0.002
"""A rival whose cost is this close to the plan's is said to cost about the same."""

_FAMILIES = {
    "corrective": "Run to failure",
    "age": "Replace at a fixed age",
    "inspection": "Inspect only",
    "opportunistic": "Replace at shutdowns only",
    "opportunistic-age": "Shutdowns and an age limit",
    "hybrid": "Inspections and an age limit",
    "general": "Inspections, shutdowns and an age limit",
    "aperiodic": "The same, at uneven intervals",
    "each part alone": "Plan each part on its own",
}


def _embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(figures.render(figure, "png", dpi=150)).decode()


def _other_plans(summary: Summary) -> View | None:
    """None where the families would be priced on other terms than the plan's own tasks."""
    result = summary.result
    if unlike_the_families(result.scenario.system, result.policy):
        return None
    unit, comparison = summary.time_unit, result.comparison

    def against(cost: float) -> str:
        if math.isclose(cost, result.cost_rate, rel_tol=_SAME_COST):
            return "about the same"
        if cost < result.cost_rate:
            return f"{percent(1 - cost / result.cost_rate)} less"
        return increase(cost / result.cost_rate if result.cost_rate else math.inf, 1).rpartition(" ")[0]

    plans = [("This plan", result.cost_rate, "", result.requirements)]
    for row in (row for row in comparison.policies if row.family in _FAMILIES):
        plans.append((_FAMILIES[row.family], row.cost_rate, against(row.cost_rate), row.requirements))
    rows = [
        (name, rounded(summary.scale * cost), words, *(each.shown(unit) for each in reached))
        for name, cost, words, reached in plans
    ]
    for family in (each for each in comparison.unable if each in _FAMILIES):
        rows.append((_FAMILIES[family], "-", "cannot meet the target", *["-"] * len(result.requirements)))
    header = ["The best plan of each kind", f"Cost {summary.period}", "Against this plan"]
    return View("", [*header, *(capitalised(each.requirement.name) for each in result.requirements)], rows)


def _why_curves_are_rough(result: Recommendation) -> Iterator[str]:
    if isinstance(result.scenario.system.opportunities, Calendar):
        yield (
            "The steps and dips are real: shutdowns come on fixed dates, so the cost jumps where an age passes a "
            "shutdown, and dips where the inspections line up with the shutdowns."
        )
    elif len(result.curves) > 1:
        yield "A curve has a step or a kink where one task passes another."
    if any(curve.method == "simulation" for curve in result.curves):
        yield "Each small dot is one simulation, so ripples of about 1% are chance."


def _check(result: Recommendation) -> str:
    validation = result.validation
    run, cost, where = validation.simulations[-1], result.cost_rate, "For"
    if result.uncertainty:
        cost, where = result.uncertainty.at_medians, "With each range at its median, for"
    elif isinstance(result.recommended, Simulation):
        run = result.recommended
    against = "a formula and a simulation" if validation.reference == "formula" else "two independent simulations"
    verdict = "They agree." if validation.passed else "THEY DISAGREE, so do not rely on this report."
    unit = result.scenario.time_unit or "unit of time"
    return (
        f"The plan's cost was worked out twice, by {against}. {verdict} "
        f"{where} each {result.scenario.system.noun} it is {number(cost, 4)} per {unit}; "
        f"{run.cycles:,} simulated lives give "
        f"{' to '.join(number(end, 4) for end in run.confidence_interval)}, with 95% confidence. "
        "That checks the arithmetic, and not the inputs."
    )


def _safest_plan(result: Recommendation) -> str:
    stress = result.stress
    if stress.minimax_policy == result.policy or not isinstance(stress.minimax_policy, Policy):
        return f"No safer plan than this one was found: {stress.minimax_claim()}."
    plan = stress.minimax_policy.in_words(result.scenario.time_unit, 3)
    extra = stress.assumed.best_cost_rate * (1 + stress.assumed.minimax_regret) / (stress.assumed.cost_rate or 1)
    price = f" As assumed, it costs {increase(extra, 1)} this plan." if extra > 1 + _SAME_COST else ""
    return f"The diamonds are for the safest plan (minimax): {plan} {capitalised(stress.minimax_claim())}.{price}"


def _type_size(result: Recommendation) -> float:
    """Each of these adds to the first sheet, which must stay one page."""
    extras = sum(map(bool, (result.budget.work_list, result.uncertainty, result.scenario.system.parts)))
    return _POINTS[extras]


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
    curves = result.curves and cost_curves(
        result.curves, time_unit=unit, currency=scenario.currency, policy=result.policy, size=(3.1, 2.4)
    )
    budgets, budget_axes = summary.budgets, figures.panels(size=(7.6, 2.3))[1][0]
    beside = {budgets.current_name.lower(): budgets.current}
    work = result.budget.jobs_view(_BATCHES)
    return _template().render(
        result=result,
        summary=summary,
        title=scenario.name or "Maintenance policy",
        first_sheet_points=_type_size(result),
        left_out_of_pfd=result.recommended.left_out_of_pfd if result.recommended.is_protective else "",
        first_budgets=budgets.first_periods(_FIRST_PERIODS),
        split=_embedded(cost_split_figure(summary)),
        drivers=(drivers := drivers_figure(summary)) and _embedded(drivers),
        at_medians=AT_THE_MEDIANS if result.uncertainty else "",
        other_plans=_other_plans(summary),
        curves=curves and _embedded(curves),
        roughness=" ".join(_why_curves_are_rough(result)),
        regrets=_embedded(regrets(result.stress, top=_REGRETS, time_unit=unit)),
        alternatives=len(result.stress.rows) - 1,
        safest_plan=_safest_plan(result),
        check=_check(result),
        budget=budgets.in_full(_PERIODS),
        budget_figure=_embedded(budget(result.budget, time_unit=unit, beside=beside, axes=budget_axes)),
        work=work if work.rows else None,
        inputs="\n".join(lines),
        printed_inputs="\n".join(printed[:_INPUT_LINES]),
        lines_left_out=max(len(printed) - _INPUT_LINES, 0),
        command=command,
        version=__version__,
    )
