"""The list of commands."""

import sys
from collections.abc import Callable
from typing import Annotated

import typer

from delaytime.cli.commands import (
    compare,
    evaluate,
    explore,
    fit,
    forecast,
    init,
    optimize,
    report,
    reproduce,
    simulate,
    stress,
    sweep,
    validate,
)
from delaytime.cli.encoding import spell_out_on
from delaytime.cli.options import DISTRIBUTIONS_EXPLAINED, FAMILIES_EXPLAINED

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"delaytime {version('delaytime')}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Inspection and replacement policies under the delay-time model.

    A SCENARIO is a TOML or JSON file, paper:1 to paper:20, or gallery:NAME. Start with: delaytime init

    Exit status: 0 success, 1 a validation that failed, 2 bad input.
    """


_EXAMPLES: dict[Callable[..., None], str] = {
    init.init: "pump.toml --from plant",
    evaluate.evaluate: "paper:1 --set costs.failure=10",
    simulate.simulate: "gallery:pump_route --precision 0.2%",
    validate.validate: "paper:1 --claim 0.418",
    optimize.optimize: "gallery:hidden --require 'availability>=99.5%'",
    compare.compare: "paper:1",
    reproduce.reproduce: "--out results",
    stress.stress: "paper:1 --plot regrets.png",
    sweep.sweep: "paper:1 --vary costs.failure=2:10:5 --mode optimize --out sweep.csv",
    forecast.forecast: "pump.toml --horizon '5 years' --assets pumps.csv --today 2025-12-31",
    fit.fit: "work_orders.csv --scenario pump.toml --out fitted.toml",
    report.report: "pump.toml --fleet 24 --horizon '5 years' --discount-rate '5% per year'",
    explore.explore: "gallery:hidden",
}
_WITH_FAMILIES = (optimize.optimize, compare.compare, stress.stress, sweep.sweep, report.report, fit.fit)

for command, example in _EXAMPLES.items():
    explained = [FAMILIES_EXPLAINED] if command in _WITH_FAMILIES else []
    if command is fit.fit:
        explained.append(DISTRIBUTIONS_EXPLAINED)
    epilog = "\n\n".join([*explained, f"\b\nExample:\n  delaytime {command.__name__} {example}"])
    app.command(epilog=epilog)(command)
app.command("optimise", hidden=True)(optimize.optimize)


def main() -> None:
    spell_out_on(sys.stdout)
    spell_out_on(sys.stderr)
    app(prog_name="delaytime")
