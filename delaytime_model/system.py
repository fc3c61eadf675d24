"""The component, its surroundings and its costs."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

from delaytime_model import limits
from delaytime_model.distributions import Discrete, Distribution, as_distribution
from delaytime_model.opportunities import Calendar, Opportunities, Poisson, Renewal
from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.values import Value


@dataclass(frozen=True, kw_only=True, repr=False)
class Costs(Value):
    """C_I, C_O, C_R and C_F. Each replacement cost is the whole cost of that replacement.

    `preventive` is paid when a defect is reported and at the age limit. `inspection` and `opportunity`
    are needed only under a policy that can incur them. `defective` is per unit of time spent defective,
    `severe` replaces it in a severe stage, and `downtime` is per unit of time failed and not yet replaced.
    """

    inspection: float | None = None
    opportunity: float | None = None
    preventive: float
    failure: float
    defective: float = 0.0
    severe: float | None = None
    downtime: float = 0.0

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
_OUTCOMES = tuple(Outcome)
_TABLES = {"costs": Costs, "inspection": Inspection, "durations": Durations}


@dataclass(frozen=True, kw_only=True, repr=False)
class Neighbour(Value):
    """`count` other components on the same line. Whatever is left out is as for the main component."""

    name: str = ""
    count: int = 1
    defect: Distribution | None = None
    delay: Distribution | None = None
    costs: Costs | None = None
    inspection: Inspection | None = None
    durations: Durations | None = None
    policy: Policy | None = None
    severe: Distribution | None = None
    hidden_failure: bool | None = None

    def __post_init__(self) -> None:
        checks.text("name", self.name)
        checks.assign(self, count=checks.whole("count", self.count, least=1, most=limits.NEIGHBOURS))
        for key, value in self._given().items():
            if key in ("defect", "delay", "severe"):
                checks.assign(self, **{key: as_distribution(key, value)})
            elif key not in ("name", "count", "hidden_failure"):
                checks.instance(key, value, _TABLES.get(key, Policy))

    def beside(self, system: "System") -> "System":
        """This component as a system of its own."""
        own = {key: value for key, value in self._given().items() if key not in ("name", "count", "policy")}
        return replace(system, neighbours=(), **own)


@dataclass(frozen=True, kw_only=True, repr=False)
class System(Value):
    """A component that is good for a time X (`defect`), then defective for a time H (`delay`), then fails.

    A frozen `scipy.stats` distribution may stand for either. The defaults of the rest are the paper's model.
    """

    defect: Distribution
    delay: Distribution
    opportunities: Opportunities | None = None
    costs: Costs
    inspection: Inspection = PERFECT
    durations: Durations = INSTANT
    rank_correlation: float = 0.0
    """Spearman's, between X and H, through a Gaussian copula."""
    neighbours: Sequence[Neighbour] = ()
    """The rest of a line, on which each failure is an opportunity for all the other components."""
    severe: Distribution | None = None
    """A second defective stage, which follows the `delay` and ends in the failure."""
    hidden_failure: bool = False
    """Whether a failure goes unnoticed, so that the cycle runs on until a task ends it."""

    def __post_init__(self) -> None:
        checks.assign(self, defect=as_distribution("defect", self.defect))
        checks.assign(self, delay=as_distribution("delay", self.delay))
        if self.severe is not None:
            checks.assign(self, severe=as_distribution("severe", self.severe))
        if not isinstance(self.hidden_failure, bool):
            raise checks.refuse("hidden_failure", self.hidden_failure, "it must be true or false")
        for key, kind in _TABLES.items():
            checks.instance(key, getattr(self, key), kind)
        if self.opportunities is not None:
            checks.instance("opportunities", self.opportunities, Poisson, Renewal, Calendar)
        if self.mean_life == 0:
            raise checks.refuse("defect", self.defect, "with a delay of 0 too, every cycle would have no length")
        checks.assign(self, rank_correlation=checks.real("rank_correlation", self.rank_correlation))
        if abs(self.rank_correlation) > 1:
            raise checks.refuse("rank_correlation", self.rank_correlation, "it must lie between -1 and 1")
        checks.assign(
            self, neighbours=tuple(checks.listed("neighbours", self.neighbours, least=0, most=limits.NEIGHBOURS))
        )
        for index, neighbour in enumerate(self.neighbours):
            checks.instance(f"neighbours[{index}]", neighbour, Neighbour)
            neighbour.beside(self)
        checks.whole("the count of neighbours", sum(each.count for each in self.neighbours), most=limits.NEIGHBOURS)

    @property
    def mean_life(self) -> float:
        """The mean age at failure if nothing is done."""
        return self.defect.mean + self.delay.mean + (self.severe.mean if self.severe else 0)

    @property
    def opportunity_rate(self) -> float:
        """μ, the long-run number of opportunities per unit of time, not counting the neighbours' failures."""
        return self.opportunities.rate if self.opportunities else 0.0

    @property
    def has_opportunities(self) -> bool:
        return self.opportunity_rate > 0 or bool(self.neighbours)

    @property
    def regenerative(self) -> bool:
        """Whether the plant has no memory, so that cycles are independent."""
        return not self.neighbours and not isinstance(self.opportunities, Renewal | Calendar)

    @property
    def can_stop_on_time(self) -> bool:
        """Whether a stop of the plant can fall at exactly the time of a task."""
        plant = self.opportunities
        if isinstance(plant, Renewal):
            return any(isinstance(part, Discrete) for _, part in plant.gaps.parts())
        lives = [each.defect or self.defect for each in self.neighbours]
        fails_on_time = any(isinstance(part, Discrete) for life in lives for _, part in life.parts())
        return isinstance(plant, Calendar) or fails_on_time

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        """The outcomes that results list for this system."""
        return _OUTCOMES if self.inspection.false_positive else _OUTCOMES[:-1]
