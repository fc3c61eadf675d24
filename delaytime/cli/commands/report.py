"""The `report` command."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from delaytime.cli.options import (
    Assets,
    DateOrder,
    Decimal,
    DiscountRate,
    Family,
    Fix,
    Fleet,
    Free,
    Jobs,
    Json,
    MaxInspections,
    MinMtbf,
    OptionalHorizon,
    Overrides,
    Require,
    Seed,
    ServiceLevel,
    Source,
    Step,
    Today,
    WorkList,
    out_option,
)
from delaytime.cli.terminal import opened, print_json, printable, progress_bar, tell

_NOT_REPEATED = ("source", "out", "work_list", "seed", "jobs", "as_json")
"""What makes no difference to the page, or is given separately."""


def report(
    context: typer.Context,
    source: Source,
    out: Annotated[Path, out_option("FILE.html", "The page to write.")] = Path("report.html"),
    own_policy: Annotated[
        bool, typer.Option("--own-policy", help="Present the scenario's own policy, and do not optimise.")
    ] = False,
    family: Family = "general",
    free: Free = None,
    require: Require = None,
    fix: Fix = None,
    max_inspections: MaxInspections = None,
    step: Step = None,
    min_mtbf: MinMtbf = None,
    horizon: OptionalHorizon = None,
    discount_rate: DiscountRate = 0.0,
    fleet: Fleet = 1,
    assets: Assets = None,
    today: Today = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    service_level: ServiceLevel = None,
    work_list: WorkList = None,
    seed: Seed = None,
    jobs: Jobs = 1,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Write a sheet for a manager to sign, with its evidence."""
    with opened(source, overrides) as scenario:
        from delaytime.cli import asking
        from delaytime.reports import render
        from delaytime.studies.optima import Problem, design_for
        from delaytime.studies.recommendations import recommend, with_dates
        from delaytime_model.scenarios import source_text
        from delaytime_model.support import files
        from delaytime_model.support.errors import InputError

        if own_policy and (require or fix or max_inspections is not None or step or min_mtbf):
            raise InputError("--own-policy cannot be combined with a constraint, because nothing is optimised.")
        files.require_new(out, force=True, inputs=[source, *filter(None, [assets])])
        listed = asking.fleet(scenario, source, assets, work_list, today=today, date_order=date_order, decimal=decimal)
        problem = Problem(
            scenario.system,
            scenario.policy,
            *design_for(scenario.system, scenario.policy, asking.choices(source, overrides, family, free)),
            **asking.constraints(scenario, fix, max_inspections, step, min_mtbf),
            requirements=asking.requirements(scenario, require),
            discount_rate=asking.discount_rate(scenario, discount_rate),
        )
        with progress_bar("Reporting") as progress:
            result = recommend(
                scenario,
                problem,
                own_policy=own_policy,
                horizon=asking.time(scenario, "--horizon", horizon),
                fleet=fleet,
                assets=listed,
                service_level=service_level,
                seed=seed,
                jobs=jobs,
                progress=progress,
            )
        result = replace(result, budget=with_dates(result.budget, today, scenario.time_unit))
        files.write_atomically(out, render(result, source_text(source), _command(context, source, result.seed)))
        if as_json:
            print_json(result.to_dict(), ())
        else:
            typer.echo(printable(f"{result.recommendation}\n{result.benefit()}\n{result.validation.verdict()}"))
        asking.save_work_list(result.budget, work_list)
        tell(f"Wrote {out}.")
    raise typer.Exit(0 if result.validation.passed else 1)


def _command(context: typer.Context, source: str, seed: int) -> str:
    """The command that makes the same page again. Files are named without their folders, since the page travels."""
    words = ["delaytime", "report", Path(source).name]
    for option in context.command.params:
        value = context.params[option.name or ""]
        if option.name in _NOT_REPEATED or value in (None, (), []) or str(value) == str(option.default) != "general":
            continue
        for each in value if isinstance(value, list | tuple) else [value]:
            shown = Path(each).name if option.name == "assets" else str(each)
            words += [option.opts[0], *[shown] * (each is not True)]
    return shlex.join([*words, "--seed", str(seed)])
