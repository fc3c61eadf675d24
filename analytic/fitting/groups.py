"""Do the lives differ by some column, such as a make or a temperature? A likelihood-ratio test for each."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

from scipy import special

from analytic.fitting.likelihood import Likelihood
from analytic.fitting.maximum_likelihood import Maximiser, Maximum
from analytic.fitting.misfit import at_stated_conditions
from analytic.fitting.parameters import HELD, Form, guess, has_size
from delaytime_model.records import Attribute, Ending, Records, is_bookkeeping, is_condition, subset
from delaytime_model.support.results import Record, number

_LEVEL = 0.01
"""The chance that lives of one kind are said to differ, whatever the number of columns."""
MOST_GROUPS_TESTED, _MOST_COLUMNS = 12, 12
_FEWEST_IN_A_GROUP = 3
"""On average; a column with smaller groups names components, and not kinds of them."""
_EVENTS_FOR_OWN_SHAPE = 8
"""A group with fewer failures and findings gets only a scale of its own."""
_MOSTLY = 0.8
"""A column that is filled in for fewer of the survivors, or of the others, describes the ending and not the life."""
_TOLERANCE = 1e-6


@dataclass(frozen=True, kw_only=True)
class Difference(Record):
    """The test of one column."""

    column: str
    log_likelihood: float
    pooled_log_likelihood: float
    p_value: float
    note: str = field(default="", repr=False)


def differences_in(records: Records, best: Maximum, explained: Collection[str]) -> tuple[Difference, ...]:
    """The tests that show a clear difference, the clearest first. A regression's own columns are left out."""
    if best.model.slopes:
        if best.model.delay is not None:  # its lives cannot be put on one scale
            return ()
        form = replace(best.form, covariates=())
        records = at_stated_conditions(records, best.model)
        best = replace(best, form=form, numbers=best.numbers[: len(form.axes())])
    columns = {name: each for name, each in (records.attributes or {}).items() if name not in explained}
    columns = {name: each for name, each in columns.items() if _is_worth_a_test(records, name, each)}
    has_free_size = best.form.is_mixed or not best.form.held or any(axis.is_size_of_defect for axis in best.form.axes())
    if best.form.defect == (HELD,):  # the groups may differ all the same
        others = tuple(each for each in best.form.held if each[0] != "defect")
        return _tests(records, _as_weibull(records, best, replace(best.form, held=others)), columns) if columns else ()
    if not columns or not has_free_size or not best.form.is_regular:
        return ()
    return _tests(records, _pooled(records, best), columns)


def _tests(records: Records, pooled: Maximum, columns: dict[str, Attribute]) -> tuple[Difference, ...]:
    tests = [_test(records, pooled, name, each) for name, each in list(columns.items())[:_MOST_COLUMNS]]
    return tuple(sorted((test for test in tests if test.p_value < _LEVEL / len(tests)), key=lambda test: test.p_value))


def _is_worth_a_test(records: Records, name: str, attribute: Attribute) -> bool:
    given, ended = attribute.texts != "", records.ending != Ending.RUNNING
    if (
        not ended.any()
        or is_bookkeeping(name)
        or any(side.any() and given[side].mean() < _MOSTLY for side in (ended, ~ended))
    ):
        return False
    if ended.any() and (~ended).any() and not set(attribute.texts[ended]) & set(attribute.texts[~ended]):
        return attribute.is_numeric and is_condition(name)
    groups = len(set(attribute.texts[given]))
    if groups > MOST_GROUPS_TESTED:
        return attribute.is_numeric and is_condition(name) and bool(given.all())
    return 2 <= groups <= records.count.sum() / _FEWEST_IN_A_GROUP


def _maximum(records: Records, form: Form, start: Maximum) -> Maximum:
    maximiser = Maximiser(Likelihood(records, misses=form.detection != 1), form, start.level)
    return maximiser.search_from(form.numbers(start.model), _TOLERANCE)


def _pooled(records: Records, best: Maximum) -> Maximum:
    """The fit to test against. Groups that differ can make one look mixed or exponential, so then it is a Weibull."""
    form = replace(best.form, detection=best.model.detection)
    is_held = any(key.startswith("defect") for key, _ in form.held)
    if is_held or (not form.is_mixed and has_size(form.defect[0]) and form.defect != ("exponential",)):
        return _maximum(records, form, best)
    return _as_weibull(records, best, form)


def _as_weibull(records: Records, best: Maximum, form: Form) -> Maximum:
    form = replace(form, defect=("weibull",), detection=best.model.detection)
    model = best.model._replace(defect=guess("weibull", min(float(best.model.defect.ppf(0.5)), form.never), 1))
    return _maximum(records, form, Maximum(form, form.numbers(model), -math.inf, best.level))


def _test(records: Records, pooled: Maximum, name: str, attribute: Attribute) -> Difference:
    groups = attribute.levels()
    if len(groups) > MOST_GROUPS_TESTED:
        fits, freedom = {"": _along(records, pooled, attribute)}, 1
    else:
        fits = dict(_each_group(records, pooled, attribute))
        sizes = [each.numbers.size for each in fits.values()]
        freedom = sum(sizes) - min(sizes)
    log_likelihood = sum(each.log_likelihood for each in fits.values())
    chance = float(special.chdtrc(freedom, max(2 * (log_likelihood - pooled.log_likelihood), 0)))
    evidence = f"log-likelihood {log_likelihood:.2f} against {pooled.log_likelihood:.2f} pooled, p = {chance:.1g}"
    if attribute.is_numeric and (is_condition(name) or len(groups) > MOST_GROUPS_TESTED):
        note = (
            f'Life depends on "{name}" ({evidence}), so one distribution is wrong for each. Give --covariate "{name}".'
        )
    else:
        shown = "; ".join(f"{group}: {_in_words(fits[group])}" for group in groups)
        note = (
            f'The lives differ by "{name}" ({evidence}), so one distribution is wrong for each. '
            f'{shown}. Fit them apart with --by "{name}".'
        )
    return Difference(
        column=name,
        log_likelihood=log_likelihood,
        pooled_log_likelihood=pooled.log_likelihood,
        p_value=chance,
        note=note,
    )


def _along(records: Records, pooled: Maximum, attribute: Attribute) -> Maximum:
    """The pooled fit with this column as a covariate."""
    standardised = (attribute.numbers - attribute.numbers.mean()) / attribute.numbers.std()
    form = replace(pooled.form, covariates=("slope",))
    return _maximum(replace(records, conditions=standardised[:, None]), form, pooled)


def _each_group(records: Records, pooled: Maximum, attribute: Attribute) -> Iterator[tuple[str, Maximum]]:
    """The fit to each group, of which the lives with a blank are one. The delay stays as it is for all."""
    model, form = pooled.model, pooled.form
    if model.delay is not None:
        held = (*(each for each in form.held if not each[0].startswith("delay")), ("delay", model.delay))
        form = replace(form, delay=(HELD,), held=held)
    numbers = zip(form.axes(), form.numbers(model).tolist(), strict=True)
    shapes = [(axis.key, axis.value(value)) for axis, value in numbers if not axis.is_size_of_defect]
    for group in sorted(set(attribute.texts)):
        own = subset(records, attribute.texts == group)
        has_many = own.count[own.ending != Ending.RUNNING].sum() >= _EVENTS_FOR_OWN_SHAPE
        yield group, _maximum(own, form if has_many else replace(form, held=(*form.held, *shapes)), pooled)


def _in_words(maximum: Maximum) -> str:
    if not maximum.log_likelihood < -(_TOLERANCE**0.5):
        return "no failures"
    return ", ".join(f"{name} {number(value)}" for name, value in maximum.model.defect.parameters().items())
