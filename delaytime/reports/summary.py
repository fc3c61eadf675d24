"""The first sheet: the decision in a manager's terms, for the whole fleet and by the year.

Nothing here may name a key, a seed or an engine, or tell anyone to edit a file. That belongs to the evidence.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from delaytime.reports.budgets import BothBudgets
from delaytime.studies.recommendation import Recommendation
from delaytime.studies.stress_tests import StressRow
from delaytime_model import safety
from delaytime_model.description import Model, Part, describe
from delaytime_model.opportunities import Calendar
from delaytime_model.optimization import Attainment, lined_up
from delaytime_model.performance import Performance
from delaytime_model.policy import Policy
from delaytime_model.records import EARLIER_READINGS
from delaytime_model.support import units
from delaytime_model.support.results import View, increase, number, percent, rounded
from delaytime_model.tasks import INSPECT, PLANT
from delaytime_model.wording import task_names
from delaytime_model.work_lists import batches_view, main_batches, names_of, next_tasks_view, riskiest

_SMALL_REGRET = 0.01
_SMALL_CHANGE = 0.02
"""A rate that moves by less than this share is said to stay about the same."""
_RISKIEST, _BATCHES, _NAMES = 5, 2, 6
"""How many assets, batches of work, and names in a batch the sheet has room for."""
_PRICES, _MODES, _RISKIEST_MODES = 9, 12, 3
_P_F_INTERVAL = "The P-F interval is the time from when a defect can first be found to the failure."


class Card(NamedTuple):
    headline: str
    detail: str


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


@dataclass(frozen=True)
class Summary:
    result: Recommendation

    @property
    def time_unit(self) -> str:
        return self.result.scenario.time_unit

    @property
    def noun(self) -> str:
        return self.result.scenario.system.noun

    @property
    def period(self) -> str:
        return "a year" if units.years_in(self.time_unit) else f"per {self.time_unit or 'unit of time'}"

    @property
    def scale(self) -> float:
        """From one component and one unit of time, to the fleet and that period."""
        return self.result.budget.fleet * (units.years_in(self.time_unit) or 1)

    @property
    def fleet(self) -> str:
        count = self.result.budget.fleet
        return f"the fleet of {count:,}" if count > 1 else f"one {self.noun}"

    @property
    def before(self) -> str:
        return "Run to failure" if self.result.baseline == Policy() else "Today's plan"

    @property
    def budgets(self) -> BothBudgets:
        return BothBudgets(self.result.current_budget or self.result.budget, self.result.budget, self.before)

    def money(self, amount: float) -> str:
        return f"{rounded(amount)} {self.result.scenario.currency}".strip()

    def steps(self) -> list[str]:
        steps = [f"{capitalised(step)}." for step in self.result.recommendation.removesuffix(".").split("; ")]
        calendar = self.result.scenario.system.opportunities
        routes = [task.every for task in self.result.policy.tasks or () if task.clock == PLANT]
        if (
            isinstance(calendar, Calendar)
            and not self.result.scenario.system.parts
            and any(every in lined_up(calendar.period) for every in routes)
        ):
            steps.append("Keep that work in step with the shutdowns, since the cost counts on it.")
        return [*steps, *self.result.dropped]

    def compared_with(self) -> str:
        if self.result.baseline == self.result.policy:
            return "This is the plan that is in force today."
        if self.result.baseline == Policy():
            return "It is compared with running to failure."
        return f"Today's plan: {self.result.baseline.in_words(self.time_unit)}"

    def targets(self) -> Iterator[str]:
        """For each requirement, what was asked for, and what each plan reaches."""

        def verdict(plan: str, each: Attainment) -> str:
            return f"{plan} {'meets' if each.is_met else 'misses'} the target, with {each.shown(self.time_unit)}."

        before = "Running to failure" if self.result.baseline == Policy() else "Today's plan"
        for now, then in zip(self.result.current_requirements, self.result.requirements, strict=True):
            sentences = [f"Target: {then.requirement.in_words(self.time_unit)}."]
            if self.result.baseline != self.result.policy:
                sentences.append(verdict(before, now))
            yield " ".join([*sentences, verdict("This plan", then)])

    def cards(self) -> list[Card]:
        return [self.saving(), self.first_period(), self.protection() or self.failures()]

    def saving(self) -> Card:
        result = self.result
        now, then = (self.scale * each.cost_rate for each in (result.current, result.recommended))
        if not result.saving_is_clear:
            detail = f"The cost for {self.fleet} stays at about {self.money(then)} {self.period}."
            return Card("No saving in the long run", detail)
        verb, moves = ("Saves", "falls") if then < now else ("Costs an extra", "rises")
        digits = _digits_to_tell(now, then, 3)
        share = f" by {rounded(100 * abs(result.saving), 2)}%," if now and then < 2 * now else ""
        detail = f"For {self.fleet}, the cost {moves}{share} from {rounded(now, digits)} to {rounded(then, digits)}."
        about = "about " if result.uncertainty else ""
        return Card(f"{verb} {about}{self.money(abs(now - then))} {self.period} in the long run", detail)

    def how_sure(self) -> str:
        """The range of the saving, and what it is worth to know more. It is empty if no number is a range."""
        found = self.result.uncertainty
        if found is None or found.saving is None or not found.drivers:
            return ""

        def money(rate: float) -> str:
            return f"{rounded(self.scale * rate, 2)} {self.result.scenario.currency}".strip()

        low, high = map(money, found.saving.interval)
        spread = f"the long-run saving is between {low} and {high} {self.period}"
        spread += f", and the chance that there is a saving is {found.saving.chance_in_words}"
        if self.result.baseline == self.result.policy:
            spread = f"the cost is between {' and '.join(map(money, found.interval))} {self.period}"
        first, worth = found.drivers[0], "Knowing any one of them better would hardly change the plan."
        if found.is_worth_knowing(first.value_of_information):
            worth = (
                f"The one most worth finding out is the {first.name}: knowing it would save about "
                f"{money(first.value_of_information)} more {self.period}."
            )
        return f"Some inputs are known only roughly. Nine times in ten, {spread}. {worth}"

    def first_period(self) -> Card:
        first = self.budgets.periods[0]
        start = "From the assets' ages today" if self.result.budget.work_list else "Starting from new"
        if not first.is_clear:
            headline = f"Costs about the same in {first.phrase}"
            return Card(headline, f"{start}, the budget is about {self.money(first.after)}.")
        verb = "Saves about" if first.saving > 0 else "Costs about"
        amount = f"{number(abs(first.saving), 12)} {self.result.scenario.currency}".strip()
        if first.saving < 0:
            amount += " more"
        detail = f"{start}, the budget is {number(first.after, 12)}, against {number(first.before, 12)}."
        return Card(f"{verb} {amount} in {first.phrase}", detail)

    def failures(self) -> Card:
        now, then = (self.scale * each.failure_rate for each in (self.result.current, self.result.recommended))
        digits = 2 if _is_the_same(now, then) else _digits_to_tell(now, then, 2)
        change = f"{'down' if then < now else 'up'} from {rounded(now, digits)}"
        if _is_the_same(now, then):
            change = "about the same as before"
        return Card(
            f"{rounded(then, digits)} failures {self.period}", f"For {self.fleet} in the long run, that is {change}."
        )

    def protection(self) -> Card | None:
        """For a hidden failure, what matters is how long it lasts, and not how often it comes."""
        now, then = self.result.current.pfd, self.result.recommended.pfd
        if now is None or then is None or not self.result.recommended.is_protective:
            return None
        digits = 2 if _is_the_same(now, then) else _digits_to_tell(now, then, 2)
        headline = f"PFD {'falls' if then < now else 'rises'} from {rounded(now, digits)} to {rounded(then, digits)}"
        if _is_the_same(now, then):
            headline = f"PFD stays at about {rounded(then, digits)}"
        return Card(headline, f"That is the chance that it fails when called on. It is {safety.band_in_words(then)}.")

    def prices(self) -> View:
        """The costs that were put in."""
        result, per_time = self.result, f"per {self.time_unit or 'unit of time'}"
        model = describe(result.scenario.system, result.policy)
        if model.machine:
            return self._machine_prices(model)
        part = model.main
        prices = {
            "Inspection": part.costs.inspection,
            "Replacement at a shutdown": part.costs.opportunity,
            "Planned replacement": part.costs.preventive,
            "Failure, with its replacement": part.costs.failure,
            f"Running with a defect, {per_time}": part.costs.defective or None,
            f"Running with a severe defect, {per_time}": part.costs.severe,
            f"Downtime, {per_time}": part.costs.downtime if part.mode.hidden_failure else None,
        }
        tasks = [terms.task for terms in part.tasks]
        for name, task in zip(task_names(tasks), tasks, strict=True):
            prices[capitalised(name)] = task.cost
            prices[f"{capitalised(name)}, if it has failed"] = task.cost_if_failed
        rows = [(name, number(price, 6)) for name, price in prices.items() if price is not None]
        return View("", ("Cost inputs, for one component", result.scenario.currency), rows)

    def _machine_prices(self, model: Model) -> View:
        assert model.machine is not None
        rows = [
            (f"{capitalised(part.name)}: planned / failed", f"{number(part.costs.preventive, 6)} / {_failures(part)}")
            for part in model.parts
        ]
        tasks = model.machine.tasks
        names = task_names([each.task for each in tasks])
        prices = {
            capitalised(name): each.cost for name, each in zip(names, tasks, strict=True) if each.task.do == INSPECT
        }
        prices |= {
            "Set-up for a stop": model.machine.setup,
            f"Downtime, per {self.time_unit or 'unit of time'}": model.machine.downtime,
        }
        rows += [(name, number(price, 6)) for name, price in prices.items() if price]
        if len(rows) > _PRICES:
            rows[_PRICES - 1 :] = [(f"{len(rows) - _PRICES + 1} more are in the inputs", "")]
        return View("", ("Cost inputs, for one machine", self.result.scenario.currency), rows)

    def by_part(self) -> View | None:
        """The dearest parts and modes, under both plans."""
        pairs = list(zip(self.result.current.parts or (), self.result.recommended.parts or (), strict=True))
        pairs.sort(key=lambda pair: -max(row.cost_rate for row in pair))
        rows = [
            (
                capitalised(pair[0].name),
                *(rounded(self.scale * getattr(row, rate)) for rate in ("cost_rate", "failure_rate") for row in pair),
            )
            for pair in pairs[:_MODES]
        ]
        header = (
            f"For {self.fleet}, {self.period}",
            "Cost before",
            "With this plan",
            "Failures before",
            "With this plan",
        )
        more = [f"These are the dearest {_MODES} of {len(pairs)}."] if len(pairs) > _MODES else []
        notes = [*more, "Visits, set-ups and downtime are shared, and are not in these costs."]
        return View("", header, rows, notes) if rows else None

    def assumption(self) -> str:
        stress = self.result.stress
        others = [row for row in stress.rows if row is not stress.assumed]
        if not others:
            sentences = ["No other assumption could be tried."]
        elif others[0].worst_miss:
            sentences = self._miss(others)
        elif others[0].regret - stress.assumed.regret < _SMALL_REGRET:
            most = percent(max(row.regret for row in stress.rows))
            sentences = [f"Under the {len(others)} other assumptions tried, this plan is within {most} of the best."]
        else:
            sentences = self._regret(others[0])
        sentences += stress.reach_notes()
        if any("P-F" in sentence for sentence in sentences):
            sentences.append(_P_F_INTERVAL)
        return " ".join(sentences)

    def _miss(self, rows: list[StressRow]) -> list[str]:
        miss = rows[0].worst_miss
        assert miss is not None
        count = sum(row.worst_miss is not None for row in rows)
        return [
            f"If {_clause(rows[0])}, this plan would miss the target: its {miss.requirement.name} would be "
            f"{miss.shown(self.time_unit)}. Check this first.",
            f"It misses under {count} of the {len(rows)} other assumptions tried.",
        ]

    def _regret(self, worst: StressRow) -> list[str]:
        loss = self.money(self.scale * (worst.cost_rate - worst.best_cost_rate))
        sentences = [
            f"If {_clause(worst)}, this plan would cost {increase(1 + worst.regret)} the best plan for that case: "
            f"an extra {loss} {self.period}."
        ]
        if (assumed := self.result.stress.assumed).regret > 2 * _SMALL_REGRET:
            sentences.append(f"As assumed, it costs {increase(1 + assumed.regret)} the best.")
        return [*sentences, "Check this first."]

    def riskiest_assets(self) -> View | None:
        items = self.result.budget.work_list
        count = _RISKIEST_MODES if self.result.scenario.system.parts else _RISKIEST
        return next_tasks_view(riskiest(items, count), self.time_unit) if items else None

    def first_work(self) -> View | None:
        budget = self.result.budget
        if self.result.scenario.system.parts:  # a machine's longer plan leaves no room, and the evidence has it
            return None
        found = main_batches(budget.jobs, self.time_unit, _BATCHES)
        return batches_view(found, len(budget.work_list), self.time_unit, _NAMES) if found else None

    def cautions(self) -> Iterator[str]:
        result = self.result
        yield from (caution.finding for caution in result.cautions)
        if unlikely := [item.asset for item in result.budget.work_list if item.is_unlikely]:
            yield f"Check the age of {names_of(unlikely, _NAMES)}: hardly any component gets so old under today's plan."
        if any(line.startswith("Left out") and EARLIER_READINGS not in line for line in result.budget.reading):
            yield "Some rows of the list of assets could not be used, so the budget is for fewer assets."
        if others := len(result.notes) - len(result.cautions):
            count = "one more caution" if others == 1 else f"{others} more cautions"
            yield f"The evidence has {count if result.cautions else count.replace(' more', '')} to read before signing."

    def side_by_side(self) -> View:
        def column(each: Performance) -> list[str]:
            rates = (each.cost_rate, each.failure_rate, each.inspections / each.cycle_length, 1 / each.cycle_length)
            cells = [rounded(self.scale * rate) for rate in rates]
            cells += [f"{number(100 * each.availability, 6)}%", percent(each.share_defective)]
            return cells if each.pfd is None or not each.is_protective else [*cells, rounded(each.pfd)]

        cost = f"Cost ({self.result.scenario.currency})" if self.result.scenario.currency else "Cost"
        names = [f"{name} {self.period}" for name in (cost, "Failures", "Inspections", "Replacements")]
        names += ["Availability", "Time spent running with a defect", "Probability of failure on demand (PFD)"]
        rows = list(zip(names, column(self.result.current), column(self.result.recommended), strict=False))
        return View("", (f"For {self.fleet}, in the long run", self.before, "This plan"), rows)


def _failures(part: Part) -> str:
    prices = sorted({mode.failure_cost or 0.0 for mode in part.modes})
    return " to ".join(number(price, 6) for price in dict.fromkeys([prices[0], prices[-1]]))


def _clause(row: StressRow) -> str:
    """The words that follow "if". The name that a user gave to an alternative need not be a clause."""
    return f'"{row.label}" holds' if row.label == row.alternative else row.label


def _is_the_same(now: float, then: float) -> bool:
    return math.isclose(now, then, rel_tol=_SMALL_CHANGE)


def _digits_to_tell(one: float, other: float, fewest: int) -> int:
    """The significant digits with which two numbers that are said to differ also look different."""
    return next((digits for digits in range(fewest, 9) if rounded(one, digits) != rounded(other, digits)), fewest)
