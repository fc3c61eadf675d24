"""Work out a recommendation, and write its page."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from delaytime.studies.arguments import Quantity, ScenarioLike, Subject
from delaytime.studies.fleets import Fleet, asset_list
from delaytime.studies.methods import AUTO
from delaytime.studies.recommendation import Recommendation, recommend
from delaytime.studies.work_list_files import require_savable, save_work_list
from delaytime_model.optimization import Bounds, Choices
from delaytime_model.policy import Policy
from delaytime_model.support import files
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Progress


def report(
    scenario: ScenarioLike,
    policy: Policy | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    own_policy: bool = False,
    family: Choices = None,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    require: Sequence[object] | str = (),
    fix: Mapping[str, Quantity] | None = None,
    max_inspections: int | None = None,
    step: Quantity | None = None,
    min_mtbf: Quantity | None = None,
    horizon: Quantity | None = None,
    discount_rate: Quantity = 0.0,
    fleet: int = 1,
    assets: Fleet = (),
    today: object = None,
    date_order: str | None = None,
    decimal: str | None = None,
    service_level: float | None = None,
    work_list: str | os.PathLike[str] | None = None,
    method: str = AUTO,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
    **reading: Any,
) -> Recommendation:
    """The best policy, rounded for a planner, then validated, budgeted and stressed: a sheet for a manager to sign.

    Args:
        scenario: A `Scenario`, a `System`, a scenario file, or a name such as "paper:1".
        policy: The policy in question; by default the scenario's own, and for a `System` running to failure.
        out: The HTML page to write.
        own_policy: Present the policy in question as it is, and do not optimise.
        family: A policy family's name, or your own function from named parameters to a `Policy` or a `Strategy`. By
            default "general", or for a task table its own times and counts.
        free: Dotted keys of the scenario to vary, each with its bounds, as in `{"policy.interval": (0.1, 2)}`.
        bounds: For a policy function: each parameter's least and greatest value, or a `range` if it is whole.
        require: Constraints on long-run figures, such as "availability>=0.99".
        fix: Variables of the family to hold, as in `{"age_limit": 3}`.
        max_inspections: The most inspections in one life.
        step: Every age must be a multiple of this, as "1 week".
        min_mtbf: The least mean time between failures to accept.
        horizon: How far ahead to budget, as 60 or "5 years"; by default about five cycles, and at most ten years.
        discount_rate: A continuous rate, as 0.05 per unit of time or "5% per year".
        fleet: How many such components there are.
        assets: The fleet as it stands: a CSV or Excel file, a DataFrame, or each asset's name and age.
        today: The date of the sheet, and the one from which the assets' ages and their work are counted.
        date_order: "dmy" or "mdy", if the assets' dates could be either.
        decimal: "point" or "comma", if the assets' ages could be either.
        service_level: Count the spares that are enough with this probability; with assets, 0.95 by default.
        work_list: A CSV or xlsx file in which to write the work that falls due.
        method: "auto" for the formulas where they apply, "formulas" or "simulation".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
        reading: How to read the assets, by the names of the command's flags: `sheet`, `age_unit`, `skip_bad_rows`,
            `asset_column`, `age_column`, `entry_column`, `inspection_column` and `reading_column`.
    """
    subject = Subject.of(scenario, policy)
    if own_policy and (fix or max_inspections is not None or step):
        raise InputError("{key} cannot be combined with a limit, because nothing is optimised.", "own_policy")
    if out is not None:
        files.require_new(
            Path(out), force=True, inputs=[each for each in (scenario, assets) if isinstance(each, str | os.PathLike)]
        )
    listed = asset_list(assets, subject.scenario, today, {"date_order": date_order, "decimal": decimal, **reading})
    if work_list is not None and not listed.assets:
        raise InputError("{key} needs assets.", "work_list")
    if work_list is not None:
        require_savable(work_list, [scenario, assets])
    limits = {"require": require, "fix": fix, "max_inspections": max_inspections, "step": step, "min_mtbf": min_mtbf}
    question = subject.question(family, free, bounds, discount_rate=discount_rate, **limits)  # type: ignore[arg-type]
    result = recommend(
        subject.as_scenario("a report"),
        question,
        own_policy=own_policy,
        horizon=subject.time("horizon", horizon),
        fleet=fleet,
        assets=listed,
        service_level=service_level,
        method=method,
        seed=seed,
        jobs=jobs,
        progress=progress,
    )
    if work_list is not None:
        save_work_list(result.budget, work_list)
    if out is not None:
        save_report(result, out)
    return subject.labelled(result)


def save_report(
    result: Recommendation, path: str | os.PathLike[str], inputs: str | None = None, command: str = ""
) -> None:
    """`inputs` is the scenario as the user wrote it, and `command` the one that makes the same page again."""
    from delaytime.reports.page import render  # Matplotlib is slow to import

    files.write_atomically(path, render(result, inputs, command))
