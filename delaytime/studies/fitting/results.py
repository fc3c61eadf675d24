"""What `fit` returns: one fit with its scenario, or a fit for each component, group or failure mode."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from analytic import Fit
from analytic.fitting import MOST_GROUPS_TESTED
from delaytime.studies.fitting.bootstrapping import Bootstrap
from delaytime.studies.fitting.updating import Estimate
from delaytime_model.records import Records
from delaytime_model.scenarios import Scenario
from delaytime_model.support.errors import IdentificationError
from delaytime_model.support.results import IF_GIVEN, Result, View, number, span
from delaytime_model.support.values import FrozenMap


@dataclass(frozen=True, kw_only=True, repr=False)
class ComponentFits(Result):
    """A fit for each component of a log. One that cannot be fitted does not stop the others."""

    noun: ClassVar[str] = "component"
    fits: Mapping[str, Fit]
    errors: Mapping[str, str]
    """For each of the others, why it could not be fitted."""
    notes: tuple[str, ...] = ()
    scenario: Scenario | None = field(default=None, repr=False)
    """The machine that has the fits as its parts and modes, if one was given or written."""

    @classmethod
    def of(cls, tables: Mapping[str, Records], fit: Callable[[Records], Fit], notes: Sequence[str] = ()) -> Self:
        fits, errors = {}, {}
        for name, table in tables.items():
            try:
                fits[name] = fit(table)
            except IdentificationError as error:
                errors[name] = str(error)
        return cls(fits=FrozenMap(fits), errors=FrozenMap(errors), notes=tuple(notes))

    def with_some_fitted(self) -> Self:
        if not self.fits:
            reasons = (f"{name}: {error}" for name, error in self.errors.items())
            raise IdentificationError("\n".join([*reasons, f"None of the {self.noun}s could be fitted."]))
        return self

    def to_dict(self) -> dict[str, Any]:
        fitted = {name: each.to_dict() for name, each in self.fits.items()}
        found = {f"{self.noun}s": fitted | {name: {"error": error} for name, error in self.errors.items()}}
        return {**found, "notes": list(self.notes)}

    def view(self) -> View:
        rows = [(name, each.defect.family, *row) for name, each in self.fits.items() for row in each.view().rows]
        notes = [f"{name}: {note}" for name, each in self.fits.items() for note in each.notes]
        notes += (f"{name}: {error}" for name, error in self.errors.items())
        header = (self.noun, "defect", "parameter", "estimate", "interval")
        return View(f"A fit for each {self.noun}", header, rows, [*notes, *self.notes])


class GroupFits(ComponentFits):
    """A fit for each value of a column."""

    noun = "group"


class ModeFits(ComponentFits):
    """A fit for each failure mode, in which the lives that ended by the others are censored."""

    noun = "mode"


@dataclass(frozen=True, kw_only=True, repr=False)
class FittedScenario(Fit):
    """A fit, and the scenario that has the fitted distributions in it."""

    scenario: Scenario = field(repr=False)
    bootstrap: Bootstrap | None = field(default=None, repr=False)
    modes: ModeFits | None = field(default=None, repr=False)
    """If the records name several failure modes, the fit itself is for a failure by any of them."""

    posterior: Mapping[str, Estimate] | None = field(default=None, metadata=IF_GIVEN)
    """If the scenario's distributions have ranges, what is known of each number after the records."""

    def view(self) -> View:
        if self.posterior is None:
            return super().view()
        rows = [(key, number(each.median, 4), span(each.interval, 3)) for key, each in self.posterior.items()]
        return View("The ranges, updated by the records", ("number", "median", "90% range"), rows, self.notes)

    def to_dict(self) -> dict[str, Any]:
        found = super().to_dict()
        if self.bootstrap:
            found["bootstrap"] = self.bootstrap.to_dict()
        if self.modes:
            found["modes"] = self.modes.to_dict()["modes"]
        return found


def mode_fits(tables: Mapping[str, Records], rarer: Sequence[str], fit: Callable[[Records], Fit]) -> ModeFits:
    notes = ["Each mode is fitted with the others censored. To write or draw one, choose it with --mode NAME."]
    if rarer:
        notes.append(f"{len(rarer):,} rarer modes are fitted only on request: {', '.join(rarer)[:200]}.")
    return ModeFits.of(tables, fit, notes)


def group_fits(column: str, groups: Mapping[str, Records], whole: Records, fit: Callable[[Records], Fit]) -> GroupFits:
    """The fits, with the test of whether the groups differ at all."""
    notes = [f'To write or draw one, choose it with --at "{column}=VALUE".']
    with suppress(IdentificationError):
        test = next((each for each in fit(whole).differences if each.column == column), None)
        verdict = f'The records show no clear difference by "{column}", so one fit may serve for all.'
        if test:
            verdict = (
                f"The groups differ: the log-likelihood is {test.log_likelihood:.2f}, against "
                f"{test.pooled_log_likelihood:.2f} pooled (likelihood ratio, p = {test.p_value:.1g})."
            )
        if test or len(groups) <= MOST_GROUPS_TESTED:
            notes.insert(0, verdict)
    return GroupFits.of(groups, fit, notes).with_some_fitted()
