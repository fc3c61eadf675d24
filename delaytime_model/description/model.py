"""The whole of what is modelled: some parts in a plant."""

from dataclasses import dataclass
from functools import cached_property

from delaytime_model.description.paper_form import PaperForm, recognise
from delaytime_model.description.parts import Machine, Mode, Part, Terms
from delaytime_model.opportunities import Calendar, Opportunities, Renewal
from delaytime_model.outcomes import TIE, Outcome
from delaytime_model.strategy import Strategy
from delaytime_model.tasks import INSPECT, OPPORTUNITY, PLANT


@dataclass(frozen=True)
class Model:
    """A failure that shows in one part is an opportunity for all the others. Results are about the first part.

    Unless it is a machine, which has rules of its own, and whose results are about the whole.
    """

    parts: tuple[Part, ...]
    opportunities: Opportunities | None = None
    stops_on_time: bool = False
    """Whether a stop of the plant can fall at exactly the time of a task."""
    outcomes: tuple[Outcome, ...] = tuple(Outcome)
    """The outcomes that results list."""
    machine: Machine | None = None

    @property
    def main(self) -> Part:
        return self.parts[0]

    @property
    def neighbours(self) -> tuple[Part, ...]:
        return () if self.machine else self.parts[1:]

    @property
    def modes(self) -> list[tuple[Part, Mode]]:
        return [(part, mode) for part in self.parts for mode in part.modes]

    @property
    def has_hidden_failure(self) -> bool:
        """Whether the results are about something that can fail unseen."""
        return any(mode.hidden_failure for part in (self.parts if self.machine else [self.main]) for mode in part.modes)

    @property
    def components(self) -> int:
        return sum(part.count for part in self.parts)

    @property
    def opportunity_rate(self) -> float:
        """μ, the long-run number of shutdowns per unit of time, not counting the parts' failures."""
        return self.opportunities.rate if self.opportunities else 0.0

    @property
    def has_opportunities(self) -> bool:
        can_break_down = self.machine is not None and any(
            not (mode.hidden_failure or part.is_a_plant) for part, mode in self.modes
        )
        return self.opportunity_rate > 0 or bool(self.neighbours) or can_break_down

    @property
    def is_poisson_plant(self) -> bool:
        """Whether the stops have no memory."""
        return not self.neighbours and not isinstance(self.opportunities, Renewal | Calendar)

    @property
    def plant_periods(self) -> list[float]:
        """The intervals of all the tasks that run on the plant's clock."""
        tasks = (terms.task for part in self.parts for terms in part.tasks)
        return [task.every for task in tasks if task.every and task.clock == PLANT]

    @property
    def has_memory(self) -> bool:
        """Whether one cycle can affect the next."""
        return not self.is_poisson_plant or bool(self.plant_periods) or self.machine is not None

    def can_happen(self, part: Part, terms: Terms) -> bool:
        """Whether a task can ever fall due before the component is replaced."""
        task = terms.task
        if task.on == OPPORTUNITY and not self.has_opportunities:
            return False
        if task.is_by_age:
            return next(task.ages()) <= part.age_limit * (1 + TIE)
        can_tie = self.stops_on_time or task.on != OPPORTUNITY
        return task.from_age * (1 - TIE if can_tie else 1 + TIE) < part.age_limit

    def meets_stops(self, part: Part, terms: Terms) -> bool:
        """Whether the plant's stops can make a difference to a task."""
        task = terms.task
        can_report_in_a_stop = task.do == INSPECT and task.shutdown_price and self.stops_on_time
        depends_on_stops = task.on == OPPORTUNITY or bool(task.wait) or can_report_in_a_stop
        return self.has_opportunities and depends_on_stops and self.can_happen(part, terms)

    def heeds_stops(self, part: Part) -> bool:
        """Whether the plant's stops can make a difference to a part."""
        if part.own_rules:
            return (
                self.has_opportunities and type(part.own_rules.strategy).at_opportunity is not Strategy.at_opportunity
            )
        return any(self.meets_stops(part, terms) for terms in part.tasks)

    @cached_property
    def recognised(self) -> PaperForm | None:
        """The main part and its tasks in the paper's terms, if they can be put so."""
        return None if self.machine else recognise(self.main, self.opportunities, self.stops_on_time)

    @property
    def paper_form(self) -> PaperForm:
        """The same, for a formula or an engine whose coverage has shown that they can."""
        assert self.recognised is not None
        return self.recognised
