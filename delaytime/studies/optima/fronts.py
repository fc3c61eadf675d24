"""The trade-off between cost and one other figure: what each step down in risk costs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from analytic.optima import Optimum, described
from delaytime_model.optimization import Question, Requirement, figure_named, figure_of
from delaytime_model.performance import label
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import Result, View, number, percent
from delaytime_model.support.types import Progress

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MORE_IS_BETTER = ("availability", "mean_time_between_failures", "cycle_length")
_LAST_SHARE = 0.1
"""The front ends where the risk has fallen to this share of the cheapest policy's."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Front(Result):
    """From the cheapest policy to ever safer ones. No other policy that was found is both cheaper and safer."""

    figure: str
    values: tuple[float, ...]
    """The value of that figure at each point."""
    points: tuple[Optimum, ...]
    method: str
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Without each point's near-optimal ranges, which take as long again to find."""
        return Result.to_dict(replace(self, points=tuple(replace(point, _asked=None) for point in self.points)))

    def view(self) -> View:
        cheapest = self.points[0].cost_rate
        rows = [
            (
                number(value, 5),
                number(point.cost_rate),
                percent(point.cost_rate / cheapest - 1 if cheapest else None),
                described(point.policy, point.parameters),
            )
            for value, point in zip(self.values, self.points, strict=True)
        ]
        name = label(self.figure.removeprefix("p_"))
        return View(
            f"Cost against {name}, by {self.method}", (name, "cost-rate", "extra cost", "policy"), rows, self.notes
        )

    def plot(self) -> "Figure":
        """The cost-rate against the other figure."""
        from delaytime.plots import trade_off

        return trade_off(self, time_unit=self.time_unit)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        costs, policies = ([getattr(point, name) for point in self.points] for name in ("cost_rate", "policy"))
        return pd.DataFrame({self.figure: self.values, "cost_rate": costs, "policy": policies})


def trace_front(
    question: Question, figure: str, solver: Callable[[Question], Optimum], progress: Progress | None, points: int = 7
) -> Front:
    """The cheapest policy under ever tighter bounds on a figure (the ε-constraint method)."""
    figure, count = figure_named("front", figure), checks.whole("points", points, least=2, most=50)
    found, notes = [solver(question)], []
    first = float(figure_of(found[0].evaluation, figure))
    as_cheapest = Requirement(figure, figure not in _MORE_IS_BETTER, first)
    for index in range(1, count):
        tighter = as_cheapest.tightened(_LAST_SHARE ** (index / (count - 1)))
        try:
            found.append(solver(replace(question, require=(*question.require, tighter))))
        except InputError:
            notes.append(f"No policy was found with {tighter}.")
            break
        if progress:
            progress((index + 1) / count)
    sign = -1 if figure in _MORE_IS_BETTER else 1
    scores = {(point.cost_rate, sign * float(figure_of(point.evaluation, figure))): point for point in found}
    kept = sorted(own for own in scores if not any(other < own and other[1] <= own[1] for other in scores))
    if found[0].seed is not None:
        notes.append(f"Seed {found[0].seed}.")
    values, best = tuple(sign * risk for _, risk in kept), tuple(scores[each] for each in kept)
    return Front(figure=figure, values=values, points=best, method=found[0].method, notes=tuple(notes))
