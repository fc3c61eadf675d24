"""Whether a part's cycles are sure to end, and whether they end soon enough to have a mean and a variance."""

import math
from dataclasses import replace

from delaytime_model.description.model import Model
from delaytime_model.description.parts import DEFECTIVE, FAILED, GOOD, SEVERE, Part, Terms
from delaytime_model.opportunities import Calendar
from delaytime_model.outcomes import TIE
from delaytime_model.support.errors import InputError, NotApplicableError
from delaytime_model.tasks import AGE, INSPECT, LAST_INSPECTION, OPPORTUNITY, PLANT, REPAIR, REPLACE, Task

_WAY_ON = 'Give the policy an age_limit, or a task such as { do = "replace", at = [AGE] }'


def unbounded_by(model: Model, part: Part | None = None) -> list[str]:
    """The stages that may pass their tail on to a cycle's length, with nothing to cut it short."""
    part = part or model.main
    if part.age_limit < math.inf or _is_replaced_anyway(model, part):
        return []
    return [key for state, key in enumerate(part.mode.stages) if not _is_reported(model, part, state)]


def infinite_variance(model: Model, part: Part | None = None) -> bool:
    """Whether the length of a cycle has infinite variance; by default, the main part's."""
    if model.machine:  # its runs have a fixed length, and not a fixed number of cycles
        return False
    part = part or model.main
    return any(part.mode.stages[key].variance == math.inf for key in unbounded_by(model, part))


def require_finite_mean(model: Model) -> None:
    stages = model.main.mode.stages
    endless = [key for key, stage in stages.items() if stage.mean == math.inf]
    for key in endless:
        if key in unbounded_by(model):
            raise NotApplicableError(
                f"the mean cycle is infinite, so there is no cost-rate: {key} has an infinite mean and nothing "
                f"cuts a cycle short. {_WAY_ON}."
            )


def require_an_end(model: Model, part: Part) -> None:
    """Refuse tasks under which a cycle might go on for ever."""
    mode = part.mode
    repairs = [each for each in part.doing(REPAIR) if each.task.is_endless and each.chance == 1 and not each.task.gap]
    failure_ends_it = not (mode.hidden_failure or repairs)
    if failure_ends_it or part.own_rules or _is_replaced_anyway(model, part):
        return
    if repairs:
        can_be_seen = {GOOD: True, DEFECTIVE: mode.delay.mean > 0, SEVERE: len(mode.stages) > SEVERE}
        if not any(seen and _is_reported(model, part, state) for state, seen in can_be_seen.items()):
            problem = "repairs every failure, and no task is sure to replace, so a cycle might never end"
            raise InputError(f"{{key}} {problem}. {_WAY_ON}.", repairs[0].key)
        return
    if not _is_reported(model, part, FAILED):
        raise InputError(
            "{key} is set, and no task is sure to find the failure or to replace the component, so a cycle might never "
            f"end. {_WAY_ON}, or inspect without end.",
            "hidden_failure",
        )
    for terms in part.tasks:
        if terms.task.wait == math.inf and not model.has_opportunities:
            problem = "is inf, but no opportunity ever comes, so a cycle might never end"
            raise InputError(f"{{key}} {problem}. {_WAY_ON}.", f"{terms.key}.wait")


def _is_replaced_anyway(model: Model, part: Part) -> bool:
    """Whether some task replaces the component sooner or later, whatever its state."""
    inspections = [terms for terms in part.doing(INSPECT) if terms.chance]
    return any(_surely_replaces(model, terms, inspections) for terms in part.doing(REPLACE))


def _surely_replaces(model: Model, terms: Terms, inspections: list[Terms]) -> bool:
    task = terms.task
    if not terms.chance or (task.on == OPPORTUNITY and not model.has_opportunities):
        return False
    # Inspections that never end can keep putting it off, unless they leave room for it.
    room = max(task.gap, task.every or 0) if task.clock == LAST_INSPECTION else task.gap
    if task.is_endless:
        certain = (each.task for each in inspections if each.chance == 1)
        return not any(each.is_endless and each.every and each.every <= room * (1 + TIE) for each in certain)
    if terms.chance < 1 or (room and inspections) or task.gap > task.from_age:
        return False
    if task.on == OPPORTUNITY:
        return isinstance(model.opportunities, Calendar) and _fits(model.opportunities.longest_gap, task)
    if task.clock == PLANT:
        return _fits(max(task.every or 0, task.first or 0), task)
    return task.is_by_age or next(replace(task, clock=AGE).ages(), None) is not None


def _fits(gap: float, task: Task) -> bool:
    """Whether times this far apart are sure to fall once in a task's window. One at age 0 does not count."""
    margin = 1 + TIE if task.from_age else 1 - TIE
    return gap < (task.before_age - task.from_age) * margin


def _is_reported(model: Model, part: Part, state: int) -> bool:
    """Whether a component that stays in this state is sure to be reported, and then replaced."""
    for terms in part.doing(INSPECT):
        task = terms.task
        recurs = task.is_endless and (task.on is None or model.has_opportunities)
        ends = task.wait < math.inf or model.has_opportunities or state == FAILED
        if recurs and ends and terms.chance * terms.reports[state]:
            return True
    return False
