"""What a stress test returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from analytic.optima import described
from delaytime_model.description import Rule
from delaytime_model.optimization import Attainment
from delaytime_model.support.results import Record, Result, View, frame, increase, number, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

AS_ASSUMED = "as assumed"


@dataclass(frozen=True, kw_only=True)
class StressRow(Record):
    alternative: str
    cost_rate: float
    """The cost-rate of the policy, if this alternative holds."""
    failure_rate: float
    best_cost_rate: float
    regret: float
    """`cost_rate / best_cost_rate − 1`. It can be negative only if the policy misses a requirement."""
    regret_interval: tuple[float, float] | None
    """The 95% interval of the regret, if it was simulated."""
    best_policy: Rule
    minimax_regret: float
    """The regret of the minimax policy."""
    method: str
    description: str = ""
    """The alternative in plain words."""
    requirements: tuple[Attainment, ...] = ()
    """What the policy reaches of each requirement, if this alternative holds."""

    @property
    def label(self) -> str:
        return self.description or self.alternative

    @property
    def worst_miss(self) -> Attainment | None:
        """The requirement that the policy misses by most; None if it meets them all."""
        return max((each for each in self.requirements if not each.is_met), key=lambda each: each.load, default=None)

    @property
    def severity(self) -> tuple[float, float]:
        """To miss a requirement is worse than any regret."""
        return self.worst_miss.load if self.worst_miss else 0.0, self.regret


@dataclass(frozen=True, kw_only=True, repr=False)
class Stress(Result):
    rows: tuple[StressRow, ...]
    """The alternatives: those under which a requirement is missed, and then the rest from the greatest regret."""
    summary: str
    minimax_policy: Rule
    minimax_regret: float
    """The worst regret of the minimax policy."""
    family: str
    seed: int
    notes: tuple[str, ...]
    minimax_meets_requirements: bool = True
    """Whether the minimax policy does so in every row."""
    out_of_reach: tuple[str, ...] = ()
    """In words, the alternatives under which no policy was found that meets the requirements. They have no row."""

    @property
    def assumed(self) -> StressRow:
        return next(row for row in self.rows if row.alternative == AS_ASSUMED)

    @property
    def method(self) -> str:
        """How the model as assumed was worked out. Each row has its own."""
        return self.assumed.method

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "method": self.method}

    def view(self) -> View:
        rows = [
            (
                row.label,
                number(row.cost_rate, 4),
                number(row.failure_rate, 3),
                *(each.shown(self.time_unit) for each in row.requirements),
                number(row.best_cost_rate, 4),
                _shown_regret(row),
            )
            for row in self.rows
        ]
        required = [each.requirement for each in self.assumed.requirements]
        header = ("if instead", "cost-rate", "failure rate", *(each.name for each in required), "best", "regret")
        among = f'"Best" is within the family "{self.family}"'
        if required:
            among += f", with {' and '.join(each.in_words(self.time_unit) for each in required)}"
        notes = [
            f"{among}. Rows with a 95% interval are simulated; seed {self.seed}.",
            *self.notes,
            *self.reach_notes(),
            self.summary,
            f"The minimax-regret policy is {described(self.minimax_policy, {})}: {self.minimax_claim()}.",
        ]
        return View("Stress test", header, rows, notes)

    def reach_notes(self) -> Iterator[str]:
        if self.out_of_reach:
            yield f"No plan was found that meets the target if {'; or if '.join(self.out_of_reach)}."

    def minimax_claim(self) -> str:
        """What can be said for the minimax policy, as a clause."""
        regret = f"its regret is at most {percent(self.minimax_regret)}"
        if not self.assumed.requirements:
            return regret
        if self.minimax_meets_requirements:
            return f"it meets the target in each of these cases, and {regret}"
        return f"it comes closest to meeting the target in all these cases at once, and {regret}"

    def plot(self) -> "Figure":
        """The greatest regrets, with the minimax policy's beside them."""
        from delaytime.plots import regrets

        return regrets(self, time_unit=self.time_unit)

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.rows)


def _shown_regret(row: StressRow) -> str:
    if row.worst_miss:
        return "misses the target"
    if row.regret_interval:
        return f"{percent(row.regret)} ({' to '.join(map(percent, row.regret_interval))})"
    return percent(row.regret)


def summary_of(rows: list[StressRow], time_unit: str) -> str:
    """The finding in a sentence. The first row is the model as assumed."""
    assumed, worst = rows[0], max(rows, key=lambda row: row.severity)
    if miss := assumed.worst_miss:
        return f"Even as assumed, the policy misses its target: its {miss.requirement.name} is {miss.shown(time_unit)}."
    if miss := worst.worst_miss:
        count = sum(row.worst_miss is not None for row in rows)
        return (
            f"The policy misses its target under {count} of the {len(rows) - 1} alternatives. What matters most is "
            f'"{worst.label}": its {miss.requirement.name} is then {miss.shown(time_unit)}.'
        )
    if worst is assumed:
        return f"No alternative raises the regret above the {percent(assumed.regret)} that the policy has as assumed."
    return (
        f'What matters most is "{worst.label}": the policy then costs {increase(1 + worst.regret, 1)} '
        f"the best one. If the assumptions hold, it costs {increase(1 + assumed.regret, 1)} the best."
    )
