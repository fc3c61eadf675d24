"""What the explorer can show of a scenario."""

import math
from collections.abc import Callable
from dataclasses import replace

import streamlit as st
from matplotlib.figure import Figure

import delaytime as dt
from delaytime import plots
from delaytime.explorer import controls, wording
from delaytime.explorer.headline import SEED
from delaytime.reports.page import render
from delaytime.studies.methods import SIMULATION
from delaytime.studies.optima import curves_through
from delaytime_model.distributions import Gamma, LogLogistic, Lognormal, Weibull
from delaytime_model.machine_figures import parts_view
from delaytime_model.plots import cost_rate_label
from delaytime_model.policy import Policy
from delaytime_model.scenarios import Scenario, per_time, scenario_text
from delaytime_model.support import figures
from delaytime_model.support.results import number, percent
from simulator.plots import timeline

_LIVES_RUN, _LIVES_SHOWN = 300, 10
_RUN_LENGTHS = (1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000)
_FAMILIES = {"gamma": Gamma, "lognormal": Lognormal, "log-logistic": LogLogistic, "Weibull": Weibull}


def _show(figure: Figure, where: "st.delta_generator.DeltaGenerator | None" = None) -> None:
    (where or st).image(figures.render(figure, "png", dpi=110))


def costs(scenario: Scenario) -> None:
    bars = wording.bars(scenario)
    split = {bars[key]: cost for key, cost in st.session_state["result"].cost_split.items() if cost}
    figure, (axes,) = figures.panels(size=(7, 0.9 + 0.35 * len(split)))
    drawn = axes.barh([bar.name for bar in split], list(split.values()))
    axes.bar_label(drawn, [number(cost, 3) for cost in split.values()], padding=3)
    axes.set(xlabel=cost_rate_label(scenario.time_unit, scenario.currency), ymargin=0.05, xmargin=0.12)
    axes.invert_yaxis()
    _show(figure)
    st.text("\n".join(f"{bar.name}: {bar.includes}." for bar in split))
    if parts := st.session_state["result"].parts:
        view = parts_view(parts, period=per_time(scenario.time_unit))
        st.dataframe([dict(zip(view.header, row, strict=True)) for row in view.rows])
        st.text(" ".join(view.notes))
    if curves := curves_through(scenario.system, scenario.policy, most=3):
        unit, currency = scenario.time_unit, scenario.currency
        _show(plots.cost_curves(curves, time_unit=unit, currency=currency, policy=scenario.policy, size=(2.7, 2.6)))
        st.text("Each curve moves one time of the plan and holds the others. The dot is the plan as it stands.")


def lives(scenario: Scenario) -> None:
    if scenario.system.parts:
        st.text("Lives are drawn for one component. For a machine, the view of costs has a row for each part and mode.")
        return
    seed = st.number_input("Random seed (another gives other lives)", 0, 10**6, SEED)
    run = dt.simulate(scenario, cycles=_LIVES_RUN, seed=seed, log=True)
    _show(timeline(run.to_frame().head(_LIVES_SHOWN), scenario.policy, time_unit=scenario.time_unit, events=run.events))


def convergence(scenario: Scenario) -> None:
    st.text("Ever longer simulations, each with its 95% interval. The dashed line is the formula, where there is one.")
    picture, runs = st.empty(), []
    for seed, cycles in enumerate(_RUN_LENGTHS):
        runs.append(dt.simulate(scenario, cycles=cycles, seed=seed))
        figure, (axes,) = figures.panels(size=(8, 3.4))
        margins = [run.confidence_interval[1] - run.cost_rate if run.has_interval else math.nan for run in runs]
        axes.errorbar(
            [run.cycles for run in runs], [run.cost_rate for run in runs], margins, marker="o", linestyle="none"
        )
        if st.session_state["result"].method != SIMULATION:
            axes.axhline(st.session_state["result"].cost_rate, color=figures.INK, linestyle="--")
        axes.set(xscale="log", xlim=(_RUN_LENGTHS[0] / 2, 2 * _RUN_LENGTHS[-1]), xlabel="simulated lives")
        axes.set_ylabel(cost_rate_label(scenario.time_unit, scenario.currency))
        _show(figure, picture)


def other_distribution(scenario: Scenario) -> None:
    if scenario.system.parts or scenario.system.degradation:
        st.text("For a machine or measured wear, the report tries other models. So does: delaytime stress FILE")
        return
    left, right = st.columns(2)
    stages = {"the time to a defect": "defect", f"the {wording.delay_time(scenario)}": "delay"}
    stage, family = stages[left.selectbox("Suppose that", stages)], right.selectbox("is really", _FAMILIES)
    assumed = getattr(scenario.system, stage)
    if not 0 < assumed.cv < math.inf:
        st.text("No other distribution has the same spread as this one.")
        return
    other = replace(scenario.system, **{stage: _FAMILIES[family](mean=assumed.mean, cv=assumed.cv)})
    result = dt.stress(scenario.system, scenario.policy, alternatives={family: other}, only_listed=True, seed=SEED)
    for row, column in zip(sorted(result.rows, key=lambda row: row.alternative == family), (left, right), strict=True):
        column.metric(f"Regret, {row.alternative} (extra cost)", percent(row.regret))
    st.text(
        "Both have the same mean and spread. Regret is how much more this policy costs than the best for that case."
    )
    _show(plots.regrets(result, time_unit=scenario.time_unit))


def decide(scenario: Scenario) -> None:
    text, fleet, state = scenario_text(scenario), controls.fleet(), st.session_state
    if st.button("Optimise", type="primary"):
        state["best"] = (text, dt.optimize(scenario, seed=SEED, progress=_progress()))
    optimised, best = state.get("best", (None, None))
    if optimised == text:
        _show_optimum(best, scenario)
    st.download_button("Download the scenario", text, "scenario.toml")
    if st.button("Prepare the report (a minute or more)"):
        state["report"] = ((text, fleet), render(dt.report(scenario, fleet=fleet, seed=SEED, progress=_progress())))
    reported, page = state.get("report", (None, None))
    if reported == (text, fleet):
        st.download_button("Download the report", page, "report.html", mime="text/html")


def _show_optimum(best: dt.Optimum, scenario: Scenario) -> None:
    assert isinstance(best.policy, Policy)
    adopted = replace(scenario, policy=best.policy)
    st.text(best.headline(scenario.time_unit, 3))
    is_usable = not any(caution.is_fatal for caution in best.cautions)
    if is_usable:
        cost = f"{number(best.cost_rate)} {wording.cost_rate_unit(scenario)}"
        st.text(f"In the long run it costs {cost} for one {scenario.system.noun}, by {best.method}.")
    for sentence in best.uncertainty.sentences(scenario.time_unit) if best.uncertainty else ():
        st.text(sentence)
    for note in best.notes:
        st.text(wording.with_tasks_named(note, adopted))
    if is_usable:
        st.button("Use this policy", on_click=controls.load, args=(scenario_text(adopted),))


def _progress() -> Callable[[float], None]:
    bar = st.progress(0.0)

    def report(done: float) -> None:
        bar.progress(min(done, 1.0))

    return report


VIEWS: dict[str, Callable[[Scenario], None]] = {
    "Costs": costs,
    "Simulated lives": lives,
    "Simulation closes in": convergence,
    "If the distribution is wrong": other_distribution,
    "Optimise and download": decide,
}
