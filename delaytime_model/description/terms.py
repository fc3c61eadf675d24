"""A task's prices, chances and errors, with those that it leaves unsaid filled in."""

from delaytime_model.description.parts import Terms
from delaytime_model.tasks import ERRORS, INSPECT, Task
from delaytime_model.upkeep import Costs, Inspection


def terms_of(costs: Costs, quality: Inspection, task: Task, key: str) -> Terms:
    cost = _own(task.cost, getattr(costs, task.price_key) or 0.0)
    cost_if_failed = _own(task.cost_if_failed, costs.failure)
    if task.do != INSPECT:
        return Terms(task, key, _own(task.chance, 1.0), cost, cost_if_failed, (0.0, 0.0, 0.0, 0.0), 0.0)
    alarm, misses, misses_severe, misses_failed, induces = (
        _own(getattr(task, name), getattr(quality, name)) for name in ERRORS
    )
    reports = (alarm, 1 - misses, 1 - misses_severe, 1 - misses_failed)
    return Terms(task, key, _own(task.chance, 1 - quality.skipped), cost, cost_if_failed, reports, induces)


def _own(value: float | None, default: float) -> float:
    return default if value is None else value
