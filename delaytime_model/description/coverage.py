"""What a formula or an engine covers.

Each declares once the features that it handles, and so refuses every other, also one that is added later. The choice
of a method, the wording of a refusal and the manual's table of coverage are all made from those declarations.
"""

from collections.abc import Iterable, Iterator
from enum import Enum
from typing import NamedTuple

from delaytime_model.description.machine_forms import interactions
from delaytime_model.description.model import Model
from delaytime_model.description.parts import DEFECTIVE, GOOD, Part, Terms
from delaytime_model.distributions import Exponential, Fixed, Gamma, Lognormal, Weibull
from delaytime_model.opportunities import Calendar, Renewal
from delaytime_model.support.errors import NotApplicableError, shortened
from delaytime_model.system import INSTANT
from delaytime_model.tasks import INSPECT, LAST_INSPECTION, PLANT, REPAIR, REPLACE

_LONGEST_LIST = 80
_SMOOTH = (Exponential, Weibull, Gamma, Lognormal)
_LEAST_CV = 0.2
"""The renewal function of a more regular life swings for dozens of lives, which no short series follows."""


class Feature(Enum):
    """What a model, or a question about it, can have beyond the paper's."""

    IMPERFECT_INSPECTION = "imperfect inspection"
    DURATIONS = "replacements that take time"
    DEFECTIVE_COST = "a cost of running with a defect"
    DEPENDENCE = "dependence between X and H"
    CALENDAR = "a shutdown calendar"
    RENEWAL_STOPS = "renewal opportunities"
    HIDDEN_FAILURE = "failures that do not show"
    OTHER_TASKS = "tasks beyond the paper's three"
    SEVERE_STAGE = "a second defective stage"
    INDUCED_DEFECTS = "defects that inspections cause"
    BLOCK = "plain block replacement"
    OTHER_CLOCKS = "a clock other than age"
    GAP = "a least time since the last inspection"
    WAIT = "a replacement that waits for a shutdown"
    REPAIRS = "minimal repair"
    WEAR = "measured wear"
    WEAR_AND_MORE = "measured wear with shutdowns, errors, hidden failures or other tasks"
    LINE = "a line of components"
    MACHINE = "a machine of parts"
    INTERACTION = "parts that affect each other, or are of a kind that must be simulated"
    OWN_RULES = "a policy of your own"
    RECORDS = "a record of each cycle"
    LOG = "an event log"
    AGED = "a component that is not new"


Setting = tuple[Feature, str]
"""A feature, and the key that brings it in."""


class Coverage(NamedTuple):
    name: str
    features: frozenset[Feature]
    way_on: str = "simulate instead"

    def obstacles(self, *models: Model, asked: Iterable[Setting] = ()) -> list[str]:
        """The settings that it does not cover, by name. `asked` are those of the question, and not of a model."""
        settings = [*(setting for model in models for setting in settings_of(model)), *asked]
        # Where no machine is covered, how its parts interact is beside the point.
        idle = self.features if Feature.MACHINE in self.features else {*self.features, Feature.INTERACTION}
        return list(dict.fromkeys(_named(*setting) for setting in settings if setting[0] not in idle))

    def covers(self, *models: Model, asked: Iterable[Setting] = ()) -> bool:
        return not self.obstacles(*models, asked=asked)

    def refusal(self, *models: Model, asked: Iterable[Setting] = ()) -> str:
        """A clause that says what it does not cover; empty if it covers everything."""
        obstacles = self.obstacles(*models, asked=asked)
        verb = "do" if self.name.endswith("s") else "does"
        return f"{self.name} {verb} not cover {' or '.join(obstacles)}" if obstacles else ""

    def require(self, *models: Model) -> None:
        if refusal := self.refusal(*models):
            raise NotApplicableError(f"{refusal}; {self.way_on}.")


def _named(feature: Feature, key: str) -> str:
    return f"{feature.value} ({key})" if feature is Feature.OWN_RULES else f"{key} ({feature.value})"


def settings_of(model: Model) -> Iterator[Setting]:
    if model.machine:  # its engines cover all that a part can have, and its formulas go by the kinds of its parts
        yield Feature.MACHINE, "parts"
        if keys := ", ".join(dict.fromkeys(interactions(model))):
            yield Feature.INTERACTION, shortened(keys, _LONGEST_LIST)
        return
    if isinstance(model.opportunities, Renewal):
        yield Feature.RENEWAL_STOPS, "opportunities.gaps"
    if isinstance(model.opportunities, Calendar):
        yield Feature.CALENDAR, "opportunities.period"
    if model.neighbours:
        yield Feature.LINE, "neighbours"
    is_block = is_block_replacement(model)
    for feature, key in _of_part(model.main):
        yield Feature.BLOCK if is_block and feature is Feature.OTHER_CLOCKS else feature, key
    if model.main.tasks and model.recognised is None:
        yield Feature.OTHER_TASKS, "policy.tasks"
    if model.main.mode.wear:
        yield Feature.WEAR, "degradation"
        errs = any(feature is Feature.IMPERFECT_INSPECTION for feature, _ in _of_part(model.main))
        if errs or model.recognised is None or model.has_hidden_failure or model.heeds_stops(model.main):
            yield Feature.WEAR_AND_MORE, "degradation"


def is_block_replacement(model: Model) -> bool:
    """Whether every block of the plant's time is a renewal process from new, with a smooth renewal function."""
    part = model.main
    if model.machine or len(part.tasks) != 1:
        return False
    task, mode = part.tasks[0].task, part.mode
    if not (task.do == REPLACE and task.clock == PLANT and task.is_endless and not task.from_age):
        return False
    if part.tasks[0].chance < 1 or part.durations != INSTANT or mode.hidden_failure or mode.wear:
        return False
    defects, delays = ([each for _, each in stage.parts()] for stage in (mode.defect, mode.delay))
    smooth = defects if mode.delay == Fixed(value=0) else [*defects, *delays]
    return all(isinstance(each, _SMOOTH) for each in smooth) and all(each.cv >= _LEAST_CV for each in defects)


def _of_part(part: Part) -> Iterator[Setting]:
    for mode in part.modes:
        if mode.rank_correlation:
            yield Feature.DEPENDENCE, "rank_correlation"
        if mode.hidden_failure:
            yield Feature.HIDDEN_FAILURE, "hidden_failure"
        if mode.severe is not None:
            yield Feature.SEVERE_STAGE, "severe"
    if part.durations is not INSTANT and part.durations != INSTANT:
        yield Feature.DURATIONS, "durations"
    if part.costs.defective:
        yield Feature.DEFECTIVE_COST, "costs.defective"
    if part.own_rules:
        yield Feature.OWN_RULES, type(part.own_rules.strategy).__name__
    for terms in part.tasks:
        yield from _of_task(terms)


def _of_task(terms: Terms) -> Iterator[Setting]:
    task = terms.task

    def source(own: str, default: str) -> str:
        return f"inspection.{default}" if getattr(task, own) is None else f"{terms.key}.{own}"

    if task.do == INSPECT and terms.chance < 1:
        yield Feature.IMPERFECT_INSPECTION, source("chance", "skipped")
    if task.do == INSPECT and terms.reports[GOOD]:
        yield Feature.IMPERFECT_INSPECTION, source("false_positive", "false_positive")
    if task.do == INSPECT and terms.reports[DEFECTIVE] < 1:
        yield Feature.IMPERFECT_INSPECTION, source("false_negative", "false_negative")
    if terms.induces:
        yield Feature.INDUCED_DEFECTS, source("induces", "induces")
    if task.clock in (PLANT, LAST_INSPECTION):
        yield Feature.OTHER_CLOCKS, f"{terms.key}.clock"
    if task.gap:
        yield Feature.GAP, f"{terms.key}.gap"
    if task.wait:
        yield Feature.WAIT, f"{terms.key}.wait"
    if task.do == REPAIR:
        yield Feature.REPAIRS, terms.key
