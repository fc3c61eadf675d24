"""The component, its surroundings and its costs."""

from dataclasses import dataclass, fields

from delaytime import checks
from delaytime.distributions import Distribution, as_distribution
from delaytime.opportunities import Poisson
from delaytime.outcomes import Outcome
from delaytime.values import Value


@dataclass(frozen=True, kw_only=True, repr=False)
class Costs(Value):
    """C_I, C_O, C_R and C_F. Each replacement cost is the whole cost of that replacement.

    `preventive` is paid when a defect is found and at the age limit. `inspection` and
    `opportunity` are needed only under a policy that can incur them.
    """

    inspection: float | None = None
    opportunity: float | None = None
    preventive: float
    failure: float

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                checks.assign(self, **{field.name: checks.non_negative(field.name, value)})

    def of(self, outcome: Outcome) -> float:
        """The cost of the replacement that ends a cycle in this way."""
        if outcome is Outcome.OPPORTUNITY:
            return self.opportunity or 0.0
        return self.failure if outcome is Outcome.FAILURE else self.preventive


@dataclass(frozen=True, kw_only=True, repr=False)
class System(Value):
    """A component that is good for a time X (`defect`), then defective for a time H (`delay`), then fails.

    A frozen `scipy.stats` distribution may stand for either.
    """

    defect: Distribution
    delay: Distribution
    opportunities: Poisson | None = None
    costs: Costs

    def __post_init__(self) -> None:
        checks.assign(self, defect=as_distribution("defect", self.defect))
        checks.assign(self, delay=as_distribution("delay", self.delay))
        checks.instance("costs", self.costs, Costs)
        if self.opportunities is not None:
            checks.instance("opportunities", self.opportunities, Poisson)
        if self.mean_life == 0:
            raise checks.refuse("defect", self.defect, "with a delay of 0 too, every cycle would have no length")

    @property
    def mean_life(self) -> float:
        """E[X + H], the mean age at failure if nothing is done."""
        return self.defect.mean + self.delay.mean

    @property
    def opportunity_rate(self) -> float:
        """μ, the long-run number of opportunities per unit of time."""
        return self.opportunities.rate if self.opportunities else 0.0

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        """The outcomes that results list for this system."""
        return tuple(Outcome)
