"""One fit, under what a scenario says of inspections, costs, held numbers and ranges."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import analytic
from analytic.fitting import Parameter
from delaytime.studies.fitting import fitted_scenario, holding, updating
from delaytime.studies.fitting.results import FittedScenario
from delaytime_model.records import Ending, Records, as_repaired
from delaytime_model.scenarios import Document, Scenario, override, stage_in
from delaytime_model.support import quantities
from delaytime_model.support.errors import DelayTimeWarning, InputError
from delaytime_model.support.quantities import Kind
from delaytime_model.support.types import Progress
from delaytime_model.support.values import FrozenMap

_ANY_FAMILY = {"defect": "auto", "delay": "auto"}
_RANGE_LEVEL = 0.9


@dataclass(frozen=True)
class Fitter:
    """How records are fitted: what the scenario says, what is held, and the options of `analytic.fit`."""

    tables: Document
    given: Scenario
    held: holding.Held
    detection: float | str | None
    minimal_repair: bool
    options: Mapping[str, Any]

    def __call__(self, table: Records, progress: Progress | None = None) -> FittedScenario:
        doubt, fitter = self.given.doubt, self
        has_no_event = (table.ending == Ending.RUNNING).all()
        if has_no_event and "defect" in self.held.values and "delay" in self.tables:  # nothing says otherwise
            values = {"delay": stage_in(self.tables, "delay"), **self.held.values}
            fitter = replace(self, held=holding.Held(values, _ANY_FAMILY, self.held.kept))
        first = fitter.maximum_likelihood(table, progress)
        written = fitted_scenario.with_fit(self.tables, first, fitter.held.values, self.minimal_repair)
        if doubt is None or set(updating.with_ranges(doubt)) <= set(self.held.kept):
            return FittedScenario(**vars(first), scenario=Scenario.from_dict(written))
        found = updating.updated(first, doubt, self.held.kept, self.detection is None, progress)
        return self._after_the_records(table, first, updating.with_posterior(written, found), found.posterior)

    def _after_the_records(
        self, table: Records, first: analytic.Fit, written: Document, posterior: Mapping[str, updating.Estimate]
    ) -> FittedScenario:
        """The result for the posterior. Its medians are held against the records, as any fit is."""
        stages = updating.STAGES if first.delay else updating.STAGES[:1]
        at_medians = holding.Held({stage: stage_in(written, stage) for stage in stages}, _ANY_FAMILY, [])
        last = replace(self, held=at_medians).maximum_likelihood(table)
        warning = fitted_scenario.with_fit(self.tables, last, stages, self.minimal_repair).get("warning", "")
        if any(each.contradicts_the_range for each in posterior.values()):
            warning += " The records contradict some of the ranges that were given."
        written = override(written, {"warning": warning.strip() or None})
        parameters = (
            Parameter(name=key, estimate=each.median, interval=each.interval) for key, each in posterior.items()
        )
        taught = (each.sentence(key) for key, each in posterior.items())
        notes = (*taught, *(note for note in last.notes if note not in last.notes_on_held))
        last = replace(last, parameters=tuple(parameters), confidence=_RANGE_LEVEL, ranking=first.ranking, notes=notes)
        return FittedScenario(**vars(last), scenario=Scenario.from_dict(written), posterior=FrozenMap(posterior))

    def maximum_likelihood(self, table: Records, progress: Progress | None = None) -> analytic.Fit:
        has_delay = any(key.startswith("delay") for key in self.held.values)
        chance, notes = _detection(self.detection, self.given, table, has_delay)
        if self.minimal_repair:
            table = as_repaired(table)
            notes.append(table.reading[-1])
        costs = self.given.system.costs if fitted_scenario.has_costs(self.tables) else None
        result = analytic.fit(
            table,
            **self.held.families,
            detection=chance,
            costs=costs,
            hold=self.held.values,
            progress=progress,
            **self.options,
        )
        return replace(result, notes=(*notes, *result.notes))


def _detection(
    asked: float | str | None, scenario: Scenario, table: Records, has_delay: bool
) -> tuple[float | str, list[str]]:
    """Unless it is asked for, the scenario's own, where the records allow it; and a note that says so."""
    if isinstance(asked, str) and asked.strip().lower() == "estimate":
        return "estimate", []
    if asked is not None:
        return quantities.number("detection", asked, Kind.PLAIN, ""), []
    own = fitted_scenario.detections(scenario)
    if own == {1} or not (table.total(Ending.FOUND) or (has_delay and table.inspection.any())):
        return 1.0, []
    if table.histories is None:
        caution = "the scenario's inspections can miss defects, but without a log the fit assumes that none did."
        warnings.warn(caution, DelayTimeWarning, stacklevel=4)
        return 1.0, []
    if len(own) > 1:
        chances = " and ".join(f"{chance:g}" for chance in sorted(own))
        problem = f"the scenario's inspections find a defect with probabilities {chances}, and a fit has only one"
        raise InputError(f'{{key}} is missing; {problem}. Give that of the recorded ones, or "estimate".', "detection")
    (chance,) = own
    return chance, [f"The fit uses the scenario's probability of detection, {chance:g}."]
