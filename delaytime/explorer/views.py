"""What the explorer can show of a scenario."""

import math
from collections.abc import Callable
from dataclasses import replace

import streamlit as st
from matplotlib.figure import Figure

import delaytime as dt
from delaytime import plots
from delaytime.explorer.controls import load
from delaytime.reports.page import render
from delaytime.studies.methods import SIMULATION, chosen_method
from delaytime.studies.optima import curves_through
from delaytime_model.description import describe, oddities
from delaytime_model.distributions import Gamma, LogLogistic, Lognormal, Weibull
from delaytime_model.performance import Performance
from delaytime_model.plots import cost_rate_label
from delaytime_model.policy import Policy
from delaytime_model.scenarios import Scenario, scenario_text
from delaytime_model.support import figures
from delaytime_model.support.results import number, percent
from simulator.plots import timeline

_SEED = 1
_CYCLES = 100_000
_LIVES_RUN, _LIVES_SHOWN = 300, 10
_RUN_LENGTHS = (1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000)
_FAMILIES = {"gamma": Gamma, "lognormal": Lognormal, "log-logistic": LogLogistic, "Weibull": Weibull}
_STAGES = {"the time to a defect": "defect", "the delay time (P-F interval)": "delay"}


def _show(figure: Figure, where: "st.delta_generator.DeltaGenerator | None" = None) -> None:
    (where or st).image(figures.render(figure, "png", dpi=110))


def _performance(scenario: Scenario) -> Performance:
    """A slider must answer at once, so a simulation is a short one."""
    if chosen_method("auto", describe(scenario.system, scenario.policy)) == SIMULATION:
        return dt.simulate(scenario, cycles=_CYCLES, seed=_SEED)
    return dt.evaluate(scenario)


def headline(scenario: Scenario) -> None:
    st.header("delaytime explorer", anchor=False)
    st.text("\n".join(filter(None, [scenario.name, scenario.policy.in_words(scenario.time_unit, 3)])))
    result = st.session_state["result"] = _performance(scenario)
    error = getattr(result, "standard_error", None)
    cost, between, availability = st.columns(3)
    cost.metric(
        "Cost-rate" if error is None else f"Cost-rate, simulated to ± {number(2 * error, 2)}", number(result.cost_rate)
    )
    between.metric("Mean time between failures", number(result.mean_time_between_failures, 4))
    availability.metric("Availability", percent(result.availability, 2))
    for caution in (
        scenario.warning,
        *oddities(describe(scenario.system, scenario.policy)),
        *getattr(result, "warnings", ()),
    ):
        if caution:
            st.text(f"Warning: {caution}")


def costs(scenario: Scenario) -> None:
    split = {name: cost for name, cost in st.session_state["result"].cost_split.items() if cost}
    tasks = enumerate(scenario.policy.task_table().tasks or ())
    names = {
        f"tasks[{place}]": f"task {place + 1}: {task.do}" + (" at shutdown" if task.on == "opportunity" else "")
        for place, task in tasks
    }
    figure, (axes,) = figures.panels(size=(8, 0.9 + 0.3 * len(split)))
    axes.bar_label(axes.barh([names.get(name, name) for name in split], list(split.values())), fmt="%.3g", padding=3)
    axes.set(xlabel=cost_rate_label(scenario.time_unit), ymargin=0.05, xmargin=0.12)
    axes.invert_yaxis()
    _show(figure)
    if curves := curves_through(scenario.system, scenario.policy, most=3):
        _show(plots.cost_curves(curves, time_unit=scenario.time_unit, size=(2.7, 2.6)))


def lives(scenario: Scenario) -> None:
    seed = st.number_input("Seed", 0, 10**6, _SEED)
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
        axes.set_ylabel(cost_rate_label(scenario.time_unit))
        _show(figure, picture)


def other_distribution(scenario: Scenario) -> None:
    left, right = st.columns(2)
    stage, family = _STAGES[left.selectbox("Suppose that", _STAGES)], right.selectbox("is really", _FAMILIES)
    assumed = getattr(scenario.system, stage)
    if not 0 < assumed.cv < math.inf:
        st.text("No other distribution has the same spread as this one.")
        return
    other = replace(scenario.system, **{stage: _FAMILIES[family](mean=assumed.mean, cv=assumed.cv)})
    with st.spinner("Finding the best policy for each case"):
        result = dt.stress(scenario.system, scenario.policy, alternatives={family: other}, only_listed=True, seed=_SEED)
    for row, column in zip(sorted(result.rows, key=lambda row: row.alternative == family), (left, right), strict=True):
        column.metric(f"Regret, {row.alternative}", percent(row.regret))
    st.text(
        "Both have the same mean and spread. Regret is how much more this policy costs than the best for that case."
    )
    _show(plots.regrets(result, time_unit=scenario.time_unit))


def decide(scenario: Scenario) -> None:
    text, state = scenario_text(scenario), st.session_state
    if st.button("Optimise", type="primary"):
        best = dt.optimize(scenario, seed=_SEED, progress=_progress())
        state["best"] = (text, best)
    if state.get("best", ("",))[0] == text and isinstance((best := state["best"][1]).policy, Policy):
        st.text(f"{best.policy.in_words(scenario.time_unit, 3)}\nCost-rate {number(best.cost_rate)}, by {best.method}.")
        st.button("Use this policy", on_click=load, args=(scenario_text(replace(scenario, policy=best.policy)),))
    st.download_button("Download the scenario", text, "scenario.toml")
    if st.button("Prepare the report (up to a minute)"):
        state["report"] = (text, _report(scenario))
    if state.get("report", ("",))[0] == text:
        st.download_button("Download the report", state["report"][1], "report.html", mime="text/html")


def _report(scenario: Scenario) -> str:
    return render(dt.report(scenario, seed=_SEED, progress=_progress()))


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
