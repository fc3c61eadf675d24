"""The component, its surroundings and its costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from delaytime_model import limits
from delaytime_model.degradation import Degradation, check_alone
from delaytime_model.distributions import Discrete, Distribution, as_distribution
from delaytime_model.machines import Part, checked_parts
from delaytime_model.opportunities import Calendar, Opportunities, Poisson, Renewal
from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, together
from delaytime_model.support.values import Value
from delaytime_model.upkeep import INSTANT as INSTANT
from delaytime_model.upkeep import PERFECT as PERFECT
from delaytime_model.upkeep import TABLES
from delaytime_model.upkeep import Costs as Costs
from delaytime_model.upkeep import Durations as Durations
from delaytime_model.upkeep import Inspection as Inspection

_OUTCOMES = tuple(Outcome)
_OF_ONE_COMPONENT = ("defect", "delay", "severe", "hidden_failure", "rank_correlation", "neighbours", "degradation")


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
                checks.instance(key, value, TABLES.get(key, Policy))

    def beside(self, system: "System") -> "System":
        """This component as a system of its own."""
        own = {key: value for key, value in self._given().items() if key not in ("name", "count", "policy")}
        return replace(system, neighbours=(), **own)


@dataclass(frozen=True, kw_only=True, repr=False)
class System(Value):
    """A component that is good for a time X (`defect`), then defective for a time H (`delay`), then fails.

    A frozen `scipy.stats` distribution may stand for either. The defaults of the rest are the paper's model.
    A whole machine has `parts` in place of those two.
    """

    defect: Distribution = None  # type: ignore[assignment]  # only a machine is without these three
    delay: Distribution = None  # type: ignore[assignment]
    opportunities: Opportunities | None = None
    costs: Costs = None  # type: ignore[assignment]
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
    parts: Sequence[Part] = ()
    degradation: Degradation | None = None
    """Measured wear, in place of `defect` and `delay`."""

    def __post_init__(self) -> None:
        checks.assign(
            self,
            parts=checked_parts(self.parts),
            neighbours=tuple(checks.listed("neighbours", self.neighbours, least=0, most=limits.NEIGHBOURS)),
        )
        if self.parts:
            self._check_machine()
        else:
            self._check_component()
        if self.opportunities is not None:
            checks.instance("opportunities", self.opportunities, Poisson, Renewal, Calendar)

    def _check_tables(self) -> None:
        for key, kind in TABLES.items():
            checks.instance(key, getattr(self, key), kind)

    def _check_machine(self) -> None:
        for key in (key for key in _OF_ONE_COMPONENT if key in self._given()):
            raise InputError("{key} cannot be combined with parts; give it for the part that it is about.", key)
        checks.assign(self, costs=self.costs or Costs())
        self._check_tables()
        for index, part in enumerate(self.parts):
            if missing := part.missing_price(self.costs):
                raise InputError(f'{{key}} is missing; "{part.name}" needs it.', f"parts[{index}].costs.{missing}")

    def _check_component(self) -> None:
        stages = ("defect", "delay") if self.degradation is None else ()
        if missing := [key for key in (*stages, "costs") if getattr(self, key) is None]:
            raise together(InputError("{key} is missing.", key) for key in missing)
        self._check_tables()
        if missing := [key for key in ("preventive", "failure") if getattr(self.costs, key) is None]:
            raise together(InputError("{key} is missing.", f"costs.{key}") for key in missing)
        if self.costs.setup:
            raise InputError(
                "{key} is for a machine of [[parts]]; for one component, add it to the prices.", "costs.setup"
            )
        checks.assign(self, **{key: as_distribution(key, getattr(self, key)) for key in stages})
        if self.degradation is not None:
            check_alone(self)
            if self.neighbours:
                raise InputError(
                    "{key} cannot be combined with degradation; state the line as [[parts]].", "neighbours"
                )
        if self.severe is not None:
            checks.assign(self, severe=as_distribution("severe", self.severe))
        if not isinstance(self.hidden_failure, bool):
            raise checks.refuse("hidden_failure", self.hidden_failure, "it must be true or false")
        if self.mean_life == 0:
            raise checks.refuse("defect", self.defect, "with a delay of 0 too, every cycle would have no length")
        checks.assign(self, rank_correlation=checks.real("rank_correlation", self.rank_correlation))
        if abs(self.rank_correlation) > 1:
            raise checks.refuse("rank_correlation", self.rank_correlation, "it must lie between -1 and 1")
        for index, neighbour in enumerate(self.neighbours):
            checks.instance(f"neighbours[{index}]", neighbour, Neighbour)
            neighbour.beside(self)
        checks.whole("the count of neighbours", sum(each.count for each in self.neighbours), most=limits.NEIGHBOURS)

    @property
    def noun(self) -> str:
        """What results call it."""
        return "machine" if self.parts else "component"

    @property
    def mean_life(self) -> float:
        """The mean age at failure if nothing is done; for a machine, that of the mode for which it is least."""
        if self.parts:
            return min(mode.mean_life for part in self.parts for mode in part.all_modes)
        return sum(stage.mean for stage in self.stages) + (self.severe.mean if self.severe else 0)

    @property
    def stages(self) -> tuple[Distribution, Distribution]:
        """`defect` and `delay`, or what stands for them under measured wear."""
        return self.degradation.stages if self.degradation else (self.defect, self.delay)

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
        return not self.neighbours and not self.parts and not isinstance(self.opportunities, Renewal | Calendar)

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
