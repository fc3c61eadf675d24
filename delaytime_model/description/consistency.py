"""The rules that hold between a system and a policy: what is refused, and what is legal but odd."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile

from delaytime_model.description.cycle_ends import require_an_end, require_finite_mean
from delaytime_model.description.machines import alone, unlike_copies
from delaytime_model.description.model import Model
from delaytime_model.description.parts import DEFECTIVE, SEVERE, Part, Terms
from delaytime_model.description.spellings import Rule, describe
from delaytime_model.description.wear import check_tasks_under_wear
from delaytime_model.opportunities import Poisson
from delaytime_model.outcomes import TIE
from delaytime_model.support.errors import DelayTimeWarning, InputError, NotApplicableError
from delaytime_model.system import System
from delaytime_model.tasks import INSPECT, OPPORTUNITY, REPAIR
from delaytime_model.upkeep import INSTANT

_USES = {"inspection": "inspects", "opportunity": "takes opportunities"}


def checked(system: System, policy: Rule, *, long_run: bool = True) -> Model:
    """Describe a pair, refuse it if it has no cost-rate, and warn of oddities. A horizon needs no finite mean cycle."""
    model = describe(system, policy)
    require_cost_rate(model, long_run=long_run)
    warn(model, stacklevel=4)
    return model


def require_cost_rate(model: Model, *, long_run: bool = True) -> None:
    for part in model.parts:
        check_tasks_under_wear(part)
    if model.machine:
        _require_of_machine(model, long_run)
        return
    for part in model.parts:
        try:
            _require_prices(model, part)
            require_an_end(model, part)
        except InputError as error:
            raise (error.under(part.key) if part.key else error) from None
    if long_run:
        require_finite_mean(model)


def _require_of_machine(model: Model, long_run: bool) -> None:
    assert model.machine is not None
    for task in model.machine.tasks:
        for duty in task.duties:
            part = model.parts[duty.part]
            if task.task.do == INSPECT and task.task.cost is None and part.costs.inspection is None:
                raise InputError("{key} is missing; give it, or costs.inspection.", f"{duty.terms.key}.cost")
            if task.task.do == REPAIR and all(mode.hidden_failure for mode in part.modes):
                message = (
                    f'{{key}} is a repair, which applies only to a failure that shows, and "{part.name}" has none.'
                )
                raise InputError(message, duty.terms.key)
    for number, copies in unlike_copies(model):
        _require_an_end_of_copy(model, number, copies[0], long_run)


def _require_an_end_of_copy(model: Model, number: int, copy: int, long_run: bool) -> None:
    """It is enough if one of its modes is sure to end its life."""
    part, errors = model.parts[number], list[InputError | NotApplicableError]()
    for mode in range(len(part.modes)):
        one = alone(model, number, copy, mode)
        if model.has_opportunities and model.components > 1 and not one.has_opportunities:
            one = replace(one, opportunities=Poisson(rate=1))
        try:
            require_an_end(
                one,
                replace(
                    one.main,
                    tasks=tuple(
                        each for each in one.main.tasks if not (each.task.do == REPAIR and one.main.mode.hidden_failure)
                    ),
                ),
            )
            if long_run:
                require_finite_mean(one)
            return
        except (InputError, NotApplicableError) as error:
            errors.append(error)
    if isinstance(errors[0], InputError) and errors[0].key == "hidden_failure":
        raise errors[0].under(part.key)
    raise errors[0]


def has_cost_rate(model: Model) -> bool:
    try:
        require_cost_rate(model)
    except (InputError, NotApplicableError):
        return False
    return True


def _require_prices(model: Model, part: Part) -> None:
    for terms in part.tasks:
        task, price = terms.task, terms.task.price_key
        if task.cost is None and getattr(part.costs, price) is None and model.can_happen(part, terms):
            raise InputError(f"{{key}} is missing; the policy {_USES[price]}, so it is needed.", f"costs.{price}")
        needs_shutdown_price = task.do == INSPECT and task.shutdown_price and part.costs.opportunity is None
        if needs_shutdown_price and model.meets_stops(part, terms):
            message = f"{{key}} is missing; what {terms.key} reports can be replaced while the plant is stopped."
            raise InputError(message, "costs.opportunity")
        if task.do == REPAIR and part.mode.hidden_failure:
            message = "{key} is a repair, which applies only to a failure that shows, but hidden_failure is set."
            raise InputError(message, terms.key)


def warn(model: Model, stacklevel: int = 3) -> None:
    for oddity in oddities(model):
        warnings.warn(oddity, DelayTimeWarning, stacklevel=stacklevel)


def oddities(model: Model) -> Iterator[str]:
    """What is legal here but probably not meant."""
    if model.machine:
        yield from _oddities_of_machine(model)
        return
    part, costs, age_limit = model.main, model.main.costs, model.main.age_limit
    for terms in part.tasks:
        yield from _odd_task(model, terms, age_limit)
    for cheap, dear in pairwise(("opportunity", "preventive", "failure")):
        low, high = getattr(costs, cheap), getattr(costs, dear)
        if low is not None and low > high:
            yield f"costs.{cheap} ({low:g}) is dearer than costs.{dear} ({high:g})."
    if costs.downtime and not part.mode.hidden_failure:
        yield "costs.downtime has no effect without hidden_failure, because a failure is then replaced at once."
    if costs.severe is not None and len(part.mode.stages) <= SEVERE:
        yield "costs.severe has no effect, because the system has no [severe] stage."


def _oddities_of_machine(model: Model) -> Iterator[str]:
    assert model.machine is not None
    for part, mode in model.modes:
        if (mode.failure_cost or 0) < part.costs.preventive:
            yield f'a failure by "{mode.name}" ({mode.failure_cost:g}) is cheaper than a planned replacement.'
    can_be_down = any(mode.hidden_failure or part.durations != INSTANT for part, mode in model.modes)
    if model.machine.downtime and not can_be_down:
        yield "costs.downtime has no effect, because no failure is hidden and no replacement has a duration."
    for task in model.machine.tasks:
        key = task.duties[0].terms.key
        if task.task.on == OPPORTUNITY and not model.has_opportunities:
            yield f"{key} has no effect, because the machine has no shutdowns and no failure that shows."
        for duty in task.duties if task.task.finds else ():
            for number, reports in duty.sees:
                mode = model.parts[duty.part].modes[number]
                if not mode.delay.mean and 0 < reports[DEFECTIVE] < 1:
                    yield (
                        f'the chance of finding "{mode.name}" in {key} has no effect, because it gives no warning. '
                        "For a hidden failure that can be missed, give false_negative_failed."
                    )


def _odd_task(model: Model, terms: Terms, age_limit: float) -> Iterator[str]:
    task, last = terms.task, age_limit * (1 + TIE)
    if task.on == OPPORTUNITY and model.opportunities is None and not model.neighbours and task.from_age < age_limit:
        yield f"{terms.key} has no effect, because the system has no opportunities."
    elif (next(task.ages()) if task.is_by_age else task.from_age) > last:
        yield f"{terms.key} has no effect, because the component is replaced at age {age_limit:g}."
    elif task.do == INSPECT and task.is_by_age and last < task.last_age < math.inf:
        due = sum(1 for _ in takewhile(lambda age: age <= last, task.ages()))
        total = sum(1 for _ in task.ages())
        yield (
            f"only {due} of the policy's {total} inspections can happen ({terms.key}): the others fall after the "
            f"component is replaced, at age {age_limit:g}."
        )
