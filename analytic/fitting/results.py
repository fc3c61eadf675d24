"""What a fit returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from analytic.fitting.groups import Difference
from analytic.fitting.holding import Held
from analytic.fitting.maximum_likelihood import Maximum
from analytic.fitting.parameters import Parameter as Parameter
from analytic.fitting.regression import Regression
from analytic.fitting.trend import Trend
from delaytime_model.distributions import Distribution
from delaytime_model.records import Records
from delaytime_model.support.results import Record, Result, View, frame, number, span

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

CLEAR_LEAD = 4
"""In AIC. A further parameter that gains less mostly moves a tail that the records do not see."""


@dataclass(frozen=True, kw_only=True)
class Candidate(Record):
    defect: str
    delay: str
    log_likelihood: float | None
    aic: float | None
    problem: str | None
    """Why the records cannot identify it, if they cannot."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Result):
    """Of the models that the records can identify and that are within 4 of the lowest AIC, the simplest."""

    defect: Distribution
    delay: Distribution | None
    """`Fixed(value=0)` for plain lifetimes; None if defects were found but none was ever left to fail."""
    log_likelihood: float
    aic: float
    parameters: tuple[Parameter, ...]
    confidence: float
    ranking: tuple[Candidate, ...]
    reading: tuple[str, ...]
    notes: tuple[str, ...]
    detection: float = 1.0
    """The probability that an inspection finds a defect that is there, as it was given or estimated."""
    fits_the_records: bool = True
    """False if the fit clearly departs from the non-parametric estimate. A note then says where."""
    is_bound: bool = False
    """Whether nothing failed, so that `defect` is the shortest life that the records allow, and no estimate."""
    trend: Trend | None = None
    """Whether the failures in a log speed up or slow down."""
    differences: tuple[Difference, ...] = ()
    """The columns by which the lives clearly differ."""
    regression: Regression | None = None
    records: Records = field(repr=False, compare=False)
    _maximum: Maximum = field(repr=False, compare=False)

    @property
    def notes_on_held(self) -> list[str]:
        return list(Held(dict(self._maximum.form.held)).notes())

    def view(self) -> View:
        rows = [
            (each.name, number(each.estimate, 6), span(each.interval, 4) if each.interval else "-")
            for each in self.parameters
        ]
        header = ("parameter", "lower bound" if self.is_bound else "estimate", f"{100 * self.confidence:g}% interval")
        summary = f"Log-likelihood {self.log_likelihood:.4f}; AIC {self.aic:.2f}."
        defect, delay = self._maximum.form.names
        title = f"Fit: defect {defect}, delay {delay if self.delay else 'not identified'}"
        return View(title, header, rows, [summary, *self.notes])

    def ranking_view(self) -> View:
        lowest = self.ranking[0].aic or 0.0
        rows = [
            (each.defect, each.delay, "-" if each.aic is None else f"{each.aic - lowest:.1f}", each.problem or "")
            for each in self.ranking
        ]
        note = f"Of those within {CLEAR_LEAD} of the best, the one with the fewest parameters is chosen."
        return View(
            "Families ranked by AIC", ("defect", "delay", "AIC above the best", "not identified because"), rows, [note]
        )

    def plot(self) -> "Figure":
        """The fitted survival curve against the non-parametric estimate."""
        from analytic.plots import survival

        return survival(self, time_unit=self.time_unit)

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.parameters)
