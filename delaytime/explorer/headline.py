"""The top of the page: the plan in words, and its long-run figures for one component and for the fleet."""

import math

import streamlit as st

import delaytime as dt
from delaytime.explorer import wording
from delaytime.studies.methods import SIMULATION, chosen_method
from delaytime_model import safety
from delaytime_model.description import describe, oddities
from delaytime_model.performance import Performance
from delaytime_model.plots import cost_rate_label
from delaytime_model.scenarios import Scenario, per_time
from delaytime_model.support import figures, units
from delaytime_model.support.results import number, percent, span
from simulator import Simulation

SEED = 1
_CYCLES = 100_000
_FEWEST_PLACES, _MOST_PLACES = 2, 8


def show(scenario: Scenario, fleet: int) -> None:
    """The figures are left in the session's state as "result", for the views."""
    st.header("delaytime explorer", anchor=False)
    st.text("\n".join(filter(None, [scenario.name, scenario.policy.in_words(scenario.time_unit, 3)])))
    result = st.session_state["result"] = _performance(scenario.at_medians())
    _one_component(scenario, result)
    if fleet > 1:
        _whole_fleet(scenario, result, fleet)
    for remark in _remarks(scenario, result, fleet):
        st.text(remark)
    if scenario.doubt:
        _band(scenario, result)
    model = describe(scenario.system, scenario.policy)
    for caution in filter(None, [scenario.warning, *oddities(model), *getattr(result, "warnings", ())]):
        st.text(f"Warning: {wording.with_tasks_named(caution, scenario)}")


def _band(scenario: Scenario, at_medians: Performance) -> None:
    """The figures at the medians come at once. The spread over the ranges takes seconds, and follows them."""
    with st.spinner("Working through the ranges"):
        mean = dt.evaluate(scenario, seed=SEED)
    assert mean.uncertainty is not None
    (low, high), unit = mean.uncertainty.interval, wording.cost_rate_unit(scenario)
    st.text(
        f"Those figures have each range at its median. Over the ranges the cost is {number(mean.cost_rate, 4)} {unit} "
        f"on average, and nine times in ten it is {span((low, high), 3)}."
    )
    figure, (axes,) = figures.panels(size=(7, 1.1))
    axes.barh([0], [high - low], left=low, color=figures.SKY, alpha=0.6, label="9 times in 10")
    axes.plot([mean.cost_rate], [0], "o", color=figures.INK, label="average")
    axes.plot([at_medians.cost_rate], [0], "x", color=figures.VERMILION, label="at the medians")
    axes.set(xlabel=cost_rate_label(scenario.time_unit, scenario.currency), yticks=[], xlim=(0, 1.1 * high or 1))
    figure.legend(loc="outside right center", frameon=False)
    st.image(figures.render(figure, "png", dpi=110))


def _performance(scenario: Scenario) -> Performance:
    """A slider must answer at once, so a simulation is a short one."""
    if chosen_method("auto", describe(scenario.system, scenario.policy)) == SIMULATION:
        return dt.simulate(scenario, cycles=_CYCLES, seed=SEED)
    return dt.evaluate(scenario)


def _one_component(scenario: Scenario, result: Performance) -> None:
    cost, between, availability = st.columns(3)
    cost.metric(f"Cost ({wording.literal(wording.cost_rate_unit(scenario))})", number(result.cost_rate))
    between.metric(
        f"Mean time between failures ({wording.literal(wording.times(scenario))})", _time_between_failures(result)
    )
    availability.metric("Availability (share of time)", _availability(result.availability))


def _time_between_failures(result: Performance) -> str:
    if result.mean_time_between_failures < math.inf:
        return number(result.mean_time_between_failures, 4)
    return "none seen" if result.method == SIMULATION else "no failures"


def _availability(share: float) -> str:
    """With places enough to show two digits of what is lost, so that 99.998% is not rounded up to 100%."""
    if share >= 1:
        return "100%"
    places = 1 - math.floor(math.log10(100 * (1 - share)))
    return percent(share, min(max(places, _FEWEST_PLACES), _MOST_PLACES))


def _whole_fleet(scenario: Scenario, result: Performance, fleet: int) -> None:
    period, length = wording.literal(per_time(scenario.time_unit)), 1.0
    if year := units.years_in(scenario.time_unit):
        period, length = "a year", year
    cost, failures, _ = st.columns(3)
    money = wording.literal(wording.money(scenario))
    cost.metric(f"Cost of all {fleet:,} ({money} {period})", number(fleet * length * result.cost_rate, 4))
    failures.metric(f"Failures of all {fleet:,} ({period})", number(fleet * length * result.failure_rate, 3))


def _remarks(scenario: Scenario, result: Performance, fleet: int) -> list[str]:
    """What the figures stand for."""
    about = [f"These are long-run averages. The first row is for one {scenario.system.noun}."]
    if fleet == 1:
        about = [f"These are long-run averages for one {scenario.system.noun}."]
    if scenario.system.neighbours:
        about.append("The costs and failures of its neighbours on the line are not included.")
    year = units.years_in(scenario.time_unit) or 0
    if fleet > 1 and year > units.DAYS["year"]:
        about.append(f"A year is taken as {number(year)} {wording.times(scenario)}, so as running without a break.")
    if isinstance(result, Simulation) and result.has_interval:
        margin = number(result.confidence_interval[1] - result.cost_rate, 2)
        about.append(f"They are simulated: the cost is within ± {margin} {wording.cost_rate_unit(scenario)} (95%).")
    remarks = [" ".join(about)]
    if result.pfd is not None and result.is_protective:
        remarks.append(f"Probability of failure on demand: {safety.pfd_in_words(result.pfd)}. {result.left_out_of_pfd}")
    return remarks
