"""Regression on the conditions that components work under: ln(scale of X) = a + b₁z₁ + b₂z₂ + ...

A temperature T, in kelvin, enters as z = 1/(kT), so that its slope is the activation energy of Arrhenius' law, in eV.
A column of names gives one z for each name but the first.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
from scipy import special

from analytic.fitting.maximum_likelihood import Maximum
from analytic.fitting.parameters import HELD, Parameter, has_size
from delaytime_model.records import Attribute, Ending, Records
from delaytime_model.support import checks
from delaytime_model.support.errors import IdentificationError, InputError
from delaytime_model.support.results import Record, number
from delaytime_model.support.types import Array

BOLTZMANN = 8.617333262e-5
"""In eV per kelvin."""
_TO_KELVIN: dict[str, Callable[[Array], Array]] = {
    "celsius": lambda degrees: degrees + 273.15,
    "fahrenheit": lambda degrees: (degrees + 459.67) * 5 / 9,
    "kelvin": lambda degrees: degrees,
}
_LAWS = ("linear", "log", *_TO_KELVIN)
_TEMPERATURE = re.compile(r"temp|celsius|kelvin|fahrenheit|°|deg(rees?)?[ _]?[ckf]\b", re.IGNORECASE)
_SURELY_CELSIUS = 230
"""No equipment works below this many kelvin, so lower numbers with no unit are not those."""
_MOST_NAMES, _MOST_SHOWN = 20, 8


@dataclass(frozen=True, kw_only=True)
class Regression(Record):
    at: Mapping[str, float | str]
    """The conditions for which the fit's distribution is stated."""
    slopes: tuple[Parameter, ...]
    """Those of the logarithm of the scale. A temperature's is the activation energy, in eV."""
    scales: tuple[Mapping[str, float | str], ...]
    """The scale under each of the records' conditions, if there are few."""
    notes: tuple[str, ...] = field(default=(), repr=False)


def attribute_named(records: Records, key: str, name: str) -> tuple[str, Attribute]:
    """A column that goes with the lives, by its heading or the start of it."""
    known = records.attributes or {}
    wanted = checks.plain(name)
    found = [each for each in known if checks.plain(each) == wanted]
    found = found or [each for each in known if checks.plain(re.split(r"[(\[]", each)[0]) == wanted]
    if len(found) != 1:
        choice = f"choose from: {', '.join(known)}" if known else "these records have none"
        rule = f"it must be a column with no other use, which in a log has one value for each asset; {choice}"
        raise checks.refuse(key, name, rule)
    return found[0], known[found[0]]


class Covariate:
    """One column, and the law by which it enters."""

    def __init__(self, records: Records, given: str) -> None:
        name, _, law = given.rpartition(":")
        if law.lower() not in _LAWS:
            name, law = given, ""
        self.column, self.attribute = attribute_named(records, "covariate", name)
        self.levels = self.attribute.levels()
        if blank := int((self.attribute.texts == "").sum()):
            raise checks.refuse("covariate", name, f"it is blank for {blank:,} lives; fill it in, or leave those out")
        if len(self.levels) < 2:
            raise checks.refuse("covariate", name, "it has only one value, so it explains nothing")
        self.is_numeric = self.attribute.is_numeric
        if not self.is_numeric and (law or len(self.levels) > _MOST_NAMES):
            example = self.attribute.texts[np.isnan(self.attribute.numbers)][0]
            raise checks.refuse("covariate", name, f'it must hold numbers, or a few names, and it has "{example}"')
        self.law = law.lower() or self._usual_law()
        self.values = self.attribute.numbers if self.is_numeric else self.attribute.texts

    def _usual_law(self) -> str:
        if not self.is_numeric or not _TEMPERATURE.search(self.column):
            return "linear"
        for word in re.findall(r"[a-z]+", self.column.lower()):
            for unit in _TO_KELVIN:
                if word.removeprefix("deg").removeprefix("temp") in (unit, unit[0]):
                    return unit
        if self.attribute.numbers.min() < _SURELY_CELSIUS:
            return "celsius"
        choices = " or ".join(f'"{self.column}:{unit}"' for unit in _TO_KELVIN)
        raise checks.refuse("covariate", self.column, f"its unit is not clear; give it as {choices}")

    @property
    def names(self) -> list[str]:
        return [self.column] if self.is_numeric else [f"{self.column}={level}" for level in self.levels[1:]]

    def terms(self, values: Array) -> Array:
        """A row of its z for each value."""
        if not self.is_numeric:
            return np.array([values == level for level in self.levels[1:]], dtype=float).T
        if self.law == "linear":
            return values[:, None]
        positive = values if self.law == "log" else _TO_KELVIN[self.law](values)
        if positive.min() <= 0:
            raise checks.refuse(
                self.column, float(values.min()), "it must be above zero, or a temperature's absolute zero"
            )
        return np.log(positive)[:, None] if self.law == "log" else 1 / (BOLTZMANN * positive[:, None])

    def value(self, given: object) -> float | str:
        """A value that the user gave; by default the records' mean, or their first name."""
        if not self.is_numeric:
            return self.levels[0] if given is None else checks.choice(f"at {self.column}", str(given), self.levels)
        if given is None:
            return float(f"{self.values.mean():.3g}")
        try:
            return checks.real(f"at {self.column}", float(str(given)))
        except ValueError:
            raise checks.refuse(f"at {self.column}", given, "it must be a number, in the column's own unit") from None

    def in_words(self, slope: Parameter) -> str:
        size = number(slope.estimate)
        if self.law in _TO_KELVIN:
            return f'By Arrhenius\' law in "{self.column}" (in {self.law}), the activation energy is {size} eV.'
        if self.law == "log":
            return f'The scale is in proportion to "{self.column}" to the power {size}.'
        factor = number(math.exp(slope.estimate), 4)
        if self.is_numeric:
            return f'Each further 1 in "{self.column}" multiplies the scale by {factor}.'
        return f"With {slope.name.removeprefix('slope.')} the scale is {factor} times that with {self.levels[0]}."


class Design:
    """The covariates of a fit. The search sees them standardised, which keeps their slopes of one size."""

    def __init__(self, records: Records, covariates: Sequence[str], at: Mapping[str, object]) -> None:
        listed = [covariates] if isinstance(covariates, str) else covariates
        self.covariates = [Covariate(records, str(each)) for each in listed]
        self.columns = [each.column for each in self.covariates]
        self.names = tuple(name for each in self.covariates for name in each.names)
        self.given = {attribute_named(records, "at", name)[0]: value for name, value in at.items()}
        for column in self.given.keys() - set(self.columns):
            raise checks.refuse("at", column, f'that has no effect without --covariate "{column}" or --by "{column}"')
        if not self.names:
            return
        self.at = {each.column: each.value(self.given.get(each.column)) for each in self.covariates}
        terms = np.hstack([each.terms(each.values) for each in self.covariates])
        weights = records.count * (records.ending != Ending.RUNNING)
        if not weights.any():
            raise IdentificationError("no component has failed or been found defective, so no slope can be fitted.")
        self.centre, self.spread = np.average(terms, axis=0, weights=weights), terms.std(axis=0)
        self.conditions = (terms - self.centre) / self.spread
        if np.linalg.matrix_rank(self.conditions - self.conditions.mean(axis=0)) < len(self.names):
            raise InputError("{key} names columns that say the same thing; leave one out.", "covariate")

    def families(self, asked: Sequence[tuple[str, ...]], *, is_auto: bool) -> list[tuple[str, ...]]:
        possible: list[tuple[str, ...]] = [each for each in asked if len(each) == 1 and has_size(each[0])]
        if not possible or (len(possible) < len(asked) and not is_auto):
            why = "is held" if (HELD,) in asked else "has none; choose one such as weibull or lognormal"
            raise InputError(
                f"{{key}} acts on the scale of the defect's distribution, and this one {why}.", "covariate"
            )
        return possible

    def _standardised(self, values: Mapping[str, float | str]) -> Array:
        rows = [each.terms(np.array([values[each.column]], dtype=each.values.dtype)) for each in self.covariates]
        return np.asarray((np.hstack(rows)[0] - self.centre) / self.spread)

    def stated(self, maximum: Maximum, records: Records, confidence: float) -> tuple[Maximum, Records, Regression]:
        """The same fit, with its scale and its records' conditions counted from those that were asked for."""
        axes, count = maximum.form.axes(), len(self.names)
        size = next((place for place, axis in enumerate(axes) if axis.is_size_of_defect), None)
        if size is None or maximum.covariance is None:
            raise InputError("{key} acts on the defect's scale, so that must not be held.", "covariate")
        shift, change = self._standardised(self.at), np.eye(len(axes))
        change[size, -count:] = shift
        moved = replace(maximum, numbers=change @ maximum.numbers, covariance=change @ maximum.covariance @ change.T)
        estimates = maximum.numbers[-count:] / self.spread
        margins = special.ndtri((1 + confidence) / 2) * np.sqrt(np.diag(maximum.covariance)[-count:]) / self.spread
        slopes = tuple(
            Parameter(name=f"slope.{name}", estimate=estimate, interval=(estimate - margin, estimate + margin))
            for name, estimate, margin in zip(self.names, estimates.tolist(), margins.tolist(), strict=True)
        )
        name = axes[size].key.partition(".")[2]
        scales = tuple(
            {
                **values,
                name: axes[size].value(maximum.numbers[size] + self._standardised(values) @ maximum.numbers[-count:]),
            }
            for values in self._few_conditions()
        )
        regression = Regression(
            at=self.at, slopes=slopes, scales=scales, notes=tuple(self._notes(slopes, scales, name))
        )
        return moved, replace(records, conditions=self.conditions - shift), regression

    def _few_conditions(self) -> list[dict[str, float | str]]:
        if math.prod(len(each.levels) for each in self.covariates) > _MOST_SHOWN:
            return []
        levels = (sorted(set(each.values.tolist())) for each in self.covariates)
        return [dict(zip(self.columns, values, strict=True)) for values in product(*levels)]

    def _notes(
        self, slopes: Sequence[Parameter], scales: Sequence[Mapping[str, float | str]], name: str
    ) -> Iterator[str]:
        def where(values: Mapping[str, float | str]) -> str:
            shown = ((column, values[column]) for column in self.columns)
            return ", ".join(
                f"{column}={value if isinstance(value, str) else number(value)}" for column, value in shown
            )

        way_on = "" if len(self.given) == len(self.columns) else " Choose other conditions with --at COLUMN=VALUE."
        yield f"The distribution is stated for {where(self.at)}.{way_on}"
        owners = (each for each in self.covariates for _ in each.names)
        yield from (each.in_words(slope) for each, slope in zip(owners, slopes, strict=True))
        if scales:
            yield f"The {name} is " + "; ".join(f"{number(float(row[name]))} at {where(row)}" for row in scales) + "."
        for each in (each for each in self.covariates if each.is_numeric):
            if not each.values.min() <= self.at[each.column] <= each.values.max():
                yield f'The records have no "{each.column}" like that, so the law is taken on trust there.'
