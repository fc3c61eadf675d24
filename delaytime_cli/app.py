"""The list of commands."""

import io
import sys
from typing import Annotated

import typer

from delaytime_cli.commands import (
    compare,
    evaluate,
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

    A SCENARIO is a TOML or JSON file, or paper:1 to paper:20. Start with: delaytime init

    Exit status: 0 success, 1 a validation that failed, 2 bad input.
    """


for command in (
    init.init,
    evaluate.evaluate,
    simulate.simulate,
    validate.validate,
    optimize.optimize,
    compare.compare,
    reproduce.reproduce,
    stress.stress,
    sweep.sweep,
    forecast.forecast,
    fit.fit,
    report.report,
):
    app.command()(command)
app.command("optimise", hidden=True)(optimize.optimize)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page has no Δ
    app(prog_name="delaytime")
