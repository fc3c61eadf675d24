"""The report as one HTML page. Its figures are inside it, and it has no scripts."""

import base64
import math
from dataclasses import replace
from importlib.resources import files

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

import delaytime
import simulator
from analytic.plots import NAMES, cost_curve
from delaytime.performance import label
from delaytime.scenarios import scenario_text
from delaytime.support import figures
from delaytime.support.results import View, number, percent
from simulator.plots import timeline
from validation.plots import budget, regrets
from validation.recommendations import Recommendation

_REGRETS_SHOWN = 10
"""More would not fit on a printed page with their figure."""
_TIMELINE_CYCLES = 2000
"""Enough to meet every outcome that is not rare."""
_EXAMPLES_PER_OUTCOME = 2


def _embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(figures.render(figure, "png", dpi=150)).decode()


def _side_by_side(result: Recommendation) -> View:
    now, then = result.current.quantities(), result.recommended.quantities()
    rows = [(label(name), number(now.get(name, 1), 4), number(value, 4)) for name, value in then.items()]
    return View("The current policy and the recommended one", ("quantity", "current", "recommended"), rows)


def _cost_curves(result: Recommendation) -> list[tuple[str, str]]:
    """A name and a picture for each age that the policy uses."""
    scenario, policy = result.scenario, result.policy
    variables = [name for name in NAMES if 0 < (getattr(policy, name) or 0) < math.inf]
    curves = []
    for name in variables or ["age_limit"]:
        axes = figures.panels(size=(3.8, 2.8))[1][0]
        figure = cost_curve(scenario.system, policy, name, time_unit=scenario.time_unit, axes=axes)
        curves.append((NAMES[name], _embedded(figure)))
    return curves


def _timeline(result: Recommendation) -> Figure:
    scenario, policy = result.scenario, result.policy
    run = simulator.simulate(scenario.system, policy, cycles=_TIMELINE_CYCLES, seed=result.seed, records=True)
    examples = run.to_frame().groupby("outcome", observed=True).head(_EXAMPLES_PER_OUTCOME)
    return timeline(examples, policy, time_unit=scenario.time_unit)


def _greatest_regrets(result: Recommendation) -> View:
    whole = result.stress.view()
    return replace(
        whole,
        title=f"The greatest regrets among {len(whole.rows)} alternatives",
        rows=whole.rows[:_REGRETS_SHOWN],
        notes=whole.notes[:-2],  # the page gives the summary and the minimax policy above the table
    )


def _command(result: Recommendation) -> str:
    """The command that makes the same page again."""
    forecast = result.budget
    return (
        f"delaytime report scenario.toml --family {result.family} --horizon {forecast.horizon!r} "
        f"--discount-rate {forecast.discount_rate!r} --fleet {forecast.fleet} --seed {result.seed}"
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "table": lambda view: Markup(replace(view, notes=()).html()),
        "percent": percent,
        "number": number,
    }
    text = files("delaytime_cli.report").joinpath("template.html").read_text(encoding="utf-8")
    return environment.from_string(text)


def render(result: Recommendation) -> str:
    scenario = result.scenario
    return _template().render(
        result=result,
        title=scenario.name or "Maintenance policy",
        current=scenario.policy.in_words(scenario.time_unit),
        minimax_policy=result.stress.minimax_policy.symbols(),
        figures=_side_by_side(result),
        timeline=_embedded(_timeline(result)),
        families=result.comparison.view(),
        curves=_cost_curves(result),
        checks=result.validation.view(),
        regrets=_embedded(regrets(result.stress, top=_REGRETS_SHOWN)),
        stress=_greatest_regrets(result),
        budget=result.budget.view(),
        budget_figure=_embedded(budget(result.budget, time_unit=scenario.time_unit)),
        inputs=scenario_text(scenario),
        command=_command(result),
        version=delaytime.__version__,
    )
