"""How sure a result is, when some of the model's numbers are ranges."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from delaytime_model.support.results import IF_GIVEN, Record, number, percent, span

AT_THE_MEDIANS = "This is worked out with each range at its median, so it leaves out the doubt about the inputs."
_SURE = 0.995
_WORTH_KNOWING = 0.001
"""Information that would save less than this share of the cost is not worth a mention."""
_DRIVERS_NAMED = 4


@dataclass(frozen=True, kw_only=True)
class Saving(Record):
    """The cost-rate of the scenario's own policy, less that of the one in question, on the same draws."""

    mean: float
    interval: tuple[float, float]
    probability: float
    """That it is positive."""

    @property
    def chance_in_words(self) -> str:
        if self.probability > _SURE:
            return "over 99%"
        return "under 1%" if self.probability < 1 - _SURE else percent(self.probability, 0)


@dataclass(frozen=True, kw_only=True)
class Driver(Record):
    """One number that is in doubt."""

    key: str
    value_of_information: float
    """What knowing it, and then optimising, would save per unit of time."""
    share_of_variance: float
    """Its first-order share of the variance of the cost-rate."""
    name: str = field(default="", repr=False)
    """The key in words."""


@dataclass(frozen=True, kw_only=True)
class Uncertainty(Record):
    """The spread of the true cost-rate. The `cost_rate` beside it is its mean."""

    interval: tuple[float, float]
    """The 5% and 95% points: doubt about the inputs, without the error of simulation."""
    at_medians: float
    numerical_error: float
    """The standard error of the mean, from the draws and from any simulation."""
    draws: int
    saving: Saving | None = field(default=None, metadata=IF_GIVEN)
    value_of_information: float | None = field(default=None, metadata=IF_GIVEN)
    """What knowing every number, and then optimising, would save per unit of time."""
    drivers: tuple[Driver, ...] | None = field(default=None, metadata=IF_GIVEN)
    """From the one that is most worth knowing."""

    def is_worth_knowing(self, value_of_information: float) -> bool:
        return value_of_information >= _WORTH_KNOWING * self.at_medians

    def sentences(self, time_unit: str = "") -> Iterator[str]:
        per = f"per {time_unit or 'unit of time'}"
        yield (
            f"The figures are means over the ranges. With 90% probability the true cost-rate is "
            f"{span(self.interval, 3)}; at the medians it is {number(self.at_medians)}. The mean rests on "
            f"{self.draws:,} draws, and has a numerical error of about {number(self.numerical_error, 2)}."
        )
        if self.saving:
            yield (
                f"Against the current policy it saves {number(self.saving.mean, 3)} {per} "
                f"({span(self.saving.interval, 3)}). The chance of a saving is {self.saving.chance_in_words}."
            )
        if self.value_of_information is None or not self.drivers:
            return
        worth = f"Knowing every number would save a further {number(self.value_of_information, 3)} {per}"
        if not self.is_worth_knowing(self.value_of_information):
            yield f"{worth}, so the doubt hardly bears on the decision."
        else:
            alone = (f"{each.key} {number(each.value_of_information, 2)}" for each in self.drivers[:_DRIVERS_NAMED])
            yield f"{worth}. For one alone: {', '.join(alone)}."
        widest = max(self.drivers, key=lambda each: each.share_of_variance)
        yield f"The cost itself depends most on {widest.key} ({percent(widest.share_of_variance, 0)} of its variance)."
