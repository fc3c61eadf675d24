"""What planning the parts of a machine together saves over planning each alone."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import cast

import simulator
from analytic.optima import Comparison, Contender, Optimum
from delaytime.studies.doubt import mean_performance
from delaytime.studies.methods import FORMULAS, SIMULATION, fresh_cycles
from delaytime_model.description import DEFECTIVE, Duty, MachineTask, Model, Rule, describe, has_cost_rate
from delaytime_model.optimization import Question, UnmetError, attainments, own_numbers, proposed_tasks
from delaytime_model.performance import Performance
from delaytime_model.policy import Alarm, Policy
from delaytime_model.support.results import number, percent, span
from delaytime_model.support.types import Progress
from delaytime_model.tasks import Task

TOGETHER, ALONE, CORRECTIVE = "together", "each part alone", "corrective"
_NO_SAVING = 5e-4
"""A smaller saving would be shown as 0.0%."""


def compare_plans(
    question: Question,
    solver: Callable[[Question], Optimum],
    method: str,
    seed: int,
    jobs: int,
    progress: Progress | None,
    together: Policy | None = None,
) -> Comparison:
    """The plan for the whole, those that the parts would get alone, and no plan: each run in the whole machine."""
    system, notes, unable = question.system, list[str](), list[str]()
    plans = {} if together is None else {TOGETHER: together}
    searches: dict[str, Callable[[], Rule]] = {
        TOGETHER: lambda: solver(question).policy,
        ALONE: lambda: _each_alone(question, solver),
    }
    for done, (name, search) in enumerate(searches.items(), start=1):
        try:
            plans[name] = plans.get(name) or cast(Policy, search())
        except UnmetError as error:
            notes.append(f"{name}: left out, because {error}")
            unable.append(name)
        if progress:
            progress(done / len(searches))
    if has_cost_rate(describe(system, Policy())):
        plans[CORRECTIVE] = Policy()

    def figures(policy: Policy) -> Performance:
        return mean_performance(system, question.doubt, policy, method, seed, jobs)

    current, rows = figures(question.current_policy or Policy()), []
    for name, policy in plans.items():
        found = figures(policy)
        if missed := [each for each in attainments(question.requirements, found) if not each.is_met]:
            notes.append(f"{name}: left out, because it misses the target. {missed[0].sentence('')}")
            unable.append(name)
            continue
        rows.append(
            Contender(
                family=name,
                cost_rate=found.cost_rate,
                policy=policy,
                saving=1 - found.cost_rate / current.cost_rate if current.cost_rate else 0.0,
                above_limit=None,
                mean_time_between_failures=found.mean_time_between_failures,
                standard_error=getattr(found, "standard_error", None),
                requirements=attainments(question.requirements, found),
                uncertainty=found.uncertainty,
            )
        )
    is_simulated = any(row.standard_error is not None for row in rows)
    return Comparison(
        policies=tuple(sorted(rows, key=lambda row: row.cost_rate)),
        current_cost_rate=current.cost_rate,
        limit=None,
        notes=(*_saving(question, {row.family: row for row in rows}, seed, jobs), *notes),
        method=SIMULATION if is_simulated else FORMULAS,
        current_requirements=attainments(question.requirements, current),
        unable=tuple(unable),
        uncertainty=current.uncertainty,
    )


def _saving(question: Question, rows: dict[str, Contender], seed: int, jobs: int) -> Iterator[str]:
    if not {TOGETHER, ALONE} <= rows.keys():
        return
    together, alone = rows[TOGETHER], rows[ALONE]
    yield "Planned alone, each part has visits of its own and takes no notice of the others' stops."
    saving, interval = alone.cost_rate - together.cost_rate, ""
    is_clear = saving > _NO_SAVING * alone.cost_rate
    if together.standard_error is not None and not question.doubt and together.policy != alone.policy:
        cycles = fresh_cycles(describe(question.system, together.policy))
        gap = simulator.compare(question.system, alone.policy, together.policy, cycles=cycles, seed=seed, jobs=jobs)
        interval, is_clear = f" (95% interval {span(gap.confidence_interval, 3)})", gap.confidence_interval[0] > 0
    if is_clear:
        share = percent(saving / alone.cost_rate)
        yield f"Planning the parts together saves {number(saving, 3)}{interval}, or {share}."
    else:
        yield f"Planning the parts together saves nothing that is clear{interval}."


def _each_alone(question: Question, solver: Callable[[Question], Optimum]) -> Policy:
    """Each part's best plan as a machine of its own, with the same shutdowns, set-up and targets; at the medians."""
    system, given = question.system, question.current_policy or Policy()
    model = describe(system, given if given.task_table().tasks else proposed_tasks(system))
    assert model.machine is not None
    tasks, alarms = list[Task](), list[Alarm]()
    for index, part in enumerate(system.parts):
        own = [
            _only_for(model, each, duty) for each in model.machine.tasks for duty in each.duties if duty.part == index
        ]
        if not own:
            continue
        alone, policy = replace(system, parts=[part]), Policy(tasks=own)
        numbers = own_numbers(alone, policy, question.nested)
        if numbers.variables:
            is_hidden = describe(alone, policy).has_hidden_failure
            required = [each for each in question.requirements if each.figure != "pfd" or is_hidden]
            policy = cast(Policy, solver(Question(alone, policy, numbers=numbers, require=required)).policy)
        tasks += policy.tasks or ()
        alarms += policy.alarms
    return Policy(tasks=tasks, alarms=alarms) if tasks else Policy()


def _only_for(model: Model, each: MachineTask, duty: Duty) -> Task:
    part = model.parts[duty.part]
    names = [part.name] if len(duty.copies) == part.count else [f"{part.name}[{copy}]" for copy in duty.copies]
    finds = {part.modes[mode].name: reports[DEFECTIVE] for mode, reports in duty.sees} if each.task.finds else None
    return replace(each.task, parts=names, finds=finds)
