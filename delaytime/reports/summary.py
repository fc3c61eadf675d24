"""The first sheet: the decision in a manager's terms, for the whole fleet and by the year."""

from dataclasses import dataclass

from matplotlib.figure import Figure

from delaytime.studies.recommendation import Recommendation
from delaytime.studies.stress_tests import AS_ASSUMED, in_plain_words
from delaytime_model.performance import Performance
from delaytime_model.policy import Policy
from delaytime_model.support import figures, units
from delaytime_model.support.results import View, number, percent

_SMALL_REGRET = 0.01
_DIGITS = 3


def rounded(value: float) -> str:
    """No more digits than the inputs can justify."""
    return number(float(f"{value:.{_DIGITS}g}"), _DIGITS)


@dataclass(frozen=True)
class Summary:
    result: Recommendation

    @property
    def period(self) -> str:
        unit = self.result.scenario.time_unit
        return "a year" if units.years_in(unit) else f"per {unit or 'unit of time'}"

    @property
    def scale(self) -> float:
        """From one component and one unit of time, to the fleet and that period."""
        return self.result.budget.fleet * (units.years_in(self.result.scenario.time_unit) or 1)

    @property
    def fleet(self) -> str:
        count = self.result.budget.fleet
        return f"the fleet of {count:,}" if count > 1 else "one component"

    @property
    def before(self) -> str:
        return "Run to failure" if self.result.baseline == Policy() else "Today"

    def money(self, amount: float) -> str:
        return f"{rounded(amount)} {self.result.scenario.currency}".strip()

    def steps(self) -> list[str]:
        return [f"{step[0].upper()}{step[1:]}." for step in self.result.recommendation.removesuffix(".").split("; ")]

    def saving(self) -> tuple[str, str]:
        """A headline, and a sentence under it."""
        result = self.result
        now, then = (self.scale * each.cost_rate for each in (result.current, result.recommended))
        if not result.saving_is_clear:
            return "No saving", f"The cost for {self.fleet} stays at about {self.money(then)} {self.period}."
        verb, moves = ("Saves", "falls") if then < now else ("Costs an extra", "rises")
        share = percent(abs(result.saving), 0)
        detail = f"For {self.fleet}, the cost {moves} by {share}, from {rounded(now)} to {rounded(then)}."
        return f"{verb} {self.money(abs(now - then))} {self.period}", detail

    def failures(self) -> tuple[str, str]:
        now, then = (self.scale * each.failure_rate for each in (self.result.current, self.result.recommended))
        before, after = number(now, 2), number(then, 2)
        change = "down" if then < now else "up"
        if before == after:
            change = "unchanged"
        return f"{after} failures {self.period}", f"For {self.fleet}, that is {change} from {before}."

    def assumption(self) -> str:
        rows = self.result.stress.rows
        assumed = next(row for row in rows if row.alternative == AS_ASSUMED)
        worst = next((row for row in rows if row is not assumed), assumed)
        if worst.regret - assumed.regret < _SMALL_REGRET:
            return f"None of the {len(rows) - 1} other assumptions that were tried would call for a different plan."
        case = in_plain_words(worst.alternative).replace(
            "unit of time", self.result.scenario.time_unit or "unit of time"
        )
        case = case if case != worst.alternative else f'"{case}" holds'
        loss = self.money(self.scale * (worst.cost_rate - worst.best_cost_rate))
        sentences = [
            f"If {case}, this plan would cost {percent(worst.regret, 0)} more than the best plan for that case: "
            f"an extra {loss} {self.period}."
        ]
        if assumed.regret > 2 * _SMALL_REGRET:
            sentences.append(f"As assumed, the gap is {percent(assumed.regret, 0)}.")
        sentences.append("Check this first.")
        if "P-F" in case:
            sentences.append("The P-F interval is the time from when a defect can first be found to the failure.")
        return " ".join(sentences)

    def side_by_side(self) -> View:
        def column(each: Performance) -> list[str]:
            counts = (each.failure_rate, each.inspections / each.cycle_length, 1 / each.cycle_length)
            shares = [f"{number(100 * each.availability)}%", percent(each.share_defective)]
            return [rounded(self.scale * each.cost_rate), *(rounded(self.scale * count) for count in counts), *shares]

        cost = f"Cost ({self.result.scenario.currency})" if self.result.scenario.currency else "Cost"
        names = [f"{name} {self.period}" for name in (cost, "Failures", "Inspections", "Replacements")]
        names += ["Availability", "Time spent running with a defect"]
        rows = list(zip(names, column(self.result.current), column(self.result.recommended), strict=True))
        return View("", (f"For {self.fleet}", self.before, "This plan"), rows)

    def figure(self) -> Figure:
        """Where the money goes, before and after."""
        figure, (axes,) = figures.panels(size=(6.8, 2.2))
        names, left = [self.before, "This plan"], [0.0, 0.0]
        splits = [_split(each) for each in (self.result.current, self.result.recommended)]
        for part, colour in zip(splits[0], (figures.BLUE, figures.VERMILION, figures.ORANGE), strict=True):
            widths = [self.scale * split[part] for split in splits]
            if any(widths):
                bars = axes.barh(names, widths, left=left, color=colour, label=part, height=0.6)
                left = [start + width for start, width in zip(left, widths, strict=True)]
        if any(left):
            axes.bar_label(bars, [rounded(total) for total in left], padding=4)
            figure.legend(loc="outside upper center", ncols=3, frameon=False)
        currency = self.result.scenario.currency
        label = f"cost {self.period} for {self.fleet}"
        if currency:
            label += f" ({currency})"
        axes.set(xlabel=figures.literal(label), xlim=(0, 1.16 * max(left) or 1), ylim=(1.5, -0.5))
        axes.xaxis.set_major_formatter(lambda value, _: number(value, 4))
        axes.grid(False, axis="y")
        return figure


def _split(result: Performance) -> dict[str, float]:
    split = result.cost_split
    return {
        "planned work": sum(cost for name, cost in split.items() if name.startswith("tasks")),
        "failures": split["failure"],
        "downtime and defects": split["downtime"] + split["defective"],
    }
