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

_TOP_REGRETS = 10


def _embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(figures.render(figure, "png", dpi=150)).decode()


def _side_by_side(dossier: Recommendation) -> View:
    now, then = dossier.current.quantities(), dossier.recommended.quantities()
    rows = [(label(name), number(now.get(name, 1), 4), number(value, 4)) for name, value in then.items()]
    return View("The current policy and the recommended one", ("quantity", "current", "recommended"), rows)


def _curves(dossier: Recommendation) -> list[tuple[str, str]]:
    policy, unit, found = dossier.policy, dossier.scenario.time_unit, []
    free = [name for name in NAMES if 0 < (getattr(policy, name) or 0) < math.inf] or ["age_limit"]
    for name in free:
        axes = figures.panels(size=(3.8, 2.8))[1][0]
        found.append(
            (NAMES[name], _embedded(cost_curve(dossier.scenario.system, policy, name, time_unit=unit, axes=axes)))
        )
    return found


def render(dossier: Recommendation) -> str:
    scenario, policy, plan, unit = dossier.scenario, dossier.policy, dossier.budget, dossier.scenario.time_unit
    run = simulator.simulate(scenario.system, policy, cycles=2000, seed=dossier.seed, records=True)
    examples = run.to_frame().groupby("outcome", observed=True).head(2)
    command = f"delaytime report scenario.toml --family {dossier.family} --horizon {plan.horizon!r} "
    command += f"--discount-rate {plan.discount_rate!r} --fleet {plan.fleet} --seed {dossier.seed}"
    stress = dossier.stress.view()
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "table": lambda view: Markup(replace(view, notes=()).html()),
        "percent": percent,
        "number": number,
    }
    template = environment.from_string(files("delaytime_cli").joinpath("report.html").read_text(encoding="utf-8"))
    return template.render(
        dossier=dossier,
        title=scenario.name or "Maintenance policy",
        current=scenario.policy.in_words(unit),
        hedge=dossier.stress.minimax_policy.symbols(),
        figures=_side_by_side(dossier),
        timeline=_embedded(timeline(examples, policy, time_unit=unit)),
        families=dossier.comparison.view(),
        curves=_curves(dossier),
        checks=dossier.validation.view(),
        regrets=_embedded(regrets(dossier.stress, top=_TOP_REGRETS)),
        stress=replace(
            stress,
            title=f"The greatest regrets among {len(stress.rows)} truths",
            rows=stress.rows[:_TOP_REGRETS],
            notes=stress.notes[:-2],
        ),
        budget=plan.view(),
        budget_figure=_embedded(budget(plan, time_unit=unit)),
        inputs=scenario_text(scenario),
        command=command,
        version=delaytime.__version__,
    )
