"""What maintenance costs, how it errs, and how long it takes."""

from dataclasses import dataclass, fields

from delaytime_model.outcomes import Outcome
from delaytime_model.support import checks
from delaytime_model.support.values import Value


@dataclass(frozen=True, kw_only=True, repr=False)
class Costs(Value):
    """C_I, C_O, C_R and C_F. Each replacement cost is the whole cost of that replacement.

    `preventive` is paid when a defect is reported and at the age limit. `inspection` and `opportunity`
    are needed only under a policy that can incur them. `defective` is per unit of time spent defective,
    `severe` replaces it in a severe stage, and `downtime` is per unit of time failed and not yet replaced.
    For a machine, `downtime` is per unit of time that it is down, `setup` is paid at each moment at which any part is
    replaced outside a shutdown, and the others are the parts' defaults.
    """

    inspection: float | None = None
    opportunity: float | None = None
    preventive: float = None  # type: ignore[assignment]  # a `System` sees to it that these two are given
    failure: float = None  # type: ignore[assignment]
    defective: float = 0.0
    severe: float | None = None
    downtime: float = 0.0
    setup: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                checks.assign(self, **{field.name: checks.non_negative(field.name, value)})

    @property
    def by_state(self) -> tuple[float, float, float, float]:
        """Per unit of time good, defective, severe and failed."""
        return 0.0, self.defective, self.defective if self.severe is None else self.severe, self.downtime

    def of(self, outcome: Outcome) -> float:
        """The cost of the replacement that ends a cycle in this way."""
        return getattr(self, _kind(outcome)) or 0.0


@dataclass(frozen=True, kw_only=True, repr=False)
class Inspection(Value):
    """How inspections go wrong, each independently of the others. The defaults are perfect inspection."""

    false_positive: float = 0.0
    """The probability of condemning a good component."""
    false_negative: float = 0.0
    """The probability of missing a defect."""
    skipped: float = 0.0
    """The probability that one that is due is neither performed nor charged."""
    false_negative_severe: float = 0.0
    """The probability of missing a severe defect."""
    false_negative_failed: float = 0.0
    """The probability of missing a hidden failure."""
    induces: float = 0.0
    """The probability that one which reports nothing leaves a good component defective."""

    def __post_init__(self) -> None:
        checks.assign(self, **{key: checks.probability(key, value) for key, value in vars(self).items()})

    @property
    def detection(self) -> float:
        """The probability that an inspection that is due reports a defect that is there."""
        return (1 - self.skipped) * (1 - self.false_negative)

    @property
    def alarm(self) -> float:
        """The probability that an inspection that is due reports a defect that is not there."""
        return (1 - self.skipped) * self.false_positive


@dataclass(frozen=True, kw_only=True, repr=False)
class Durations(Value):
    """How long each kind of replacement takes. That time is part of the cycle, and nothing ages in it."""

    opportunity: float = 0.0
    preventive: float = 0.0
    failure: float = 0.0

    def __post_init__(self) -> None:
        checks.assign(self, **{key: checks.non_negative(key, value) for key, value in vars(self).items()})

    def of(self, outcome: Outcome) -> float:
        return float(getattr(self, _kind(outcome)))


def _kind(outcome: Outcome) -> str:
    return outcome.value if outcome in (Outcome.FAILURE, Outcome.OPPORTUNITY) else "preventive"


PERFECT, INSTANT = Inspection(), Durations()
TABLES = {"costs": Costs, "inspection": Inspection, "durations": Durations}
