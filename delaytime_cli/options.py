"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def number(text: str) -> float:
    """A number, also as a fraction like 1/12."""
    try:
        numerator, slash, denominator = str(text).partition("/")
        return float(numerator) / float(denominator) if slash else float(numerator)
    except (ValueError, ZeroDivisionError):
        rule = "has a decimal comma; write a decimal point" if "," in text else "is not a number"
        raise typer.BadParameter(f'"{text}" {rule}.') from None


def count(text: str) -> int:
    """A whole number, also as 1e6 or 1_000_000."""
    try:
        return int(text)
    except ValueError:
        if "," in text or not number(text).is_integer():
            raise typer.BadParameter(f'"{text}" is not a whole number; write one like 100000 or 1e5.') from None
        return int(number(text))


def out_option(metavar: str, description: str) -> Any:
    """--out. Each command says what it writes there."""
    return typer.Option("--out", metavar=metavar, help=description)


def plot_option(description: str) -> Any:
    return typer.Option("--plot", metavar="FILE.png", help=description)


def _horizon_option(default: str = "") -> Any:
    return typer.Option(parser=number, metavar="H", help=f"How far ahead to budget, in the scenario's unit.{default}")


# The scenario, and the form of the answer.
Source = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, paper:1 to paper:20, or gallery:NAME.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as in costs.failure=10. May be repeated."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of a table.")]
Plot = Annotated[Path | None, plot_option("Also draw the result in this file.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]

# Optimisation.
_FAMILY = typer.Option(
    metavar="NAME",
    help="general, aperiodic, policy1, policy2, hybrid, opportunistic-age, opportunistic, inspection, age "
    "or corrective.",
)
Family = Annotated[str, _FAMILY]
OptionalFamily = Annotated[str | None, _FAMILY]

# Simulation.
Seed = Annotated[int | None, typer.Option(help="Seed of the random numbers; drawn and reported if absent.")]
Engine = Annotated[str, typer.Option(metavar="NAME", help="auto, simpy, compiled, vector or sobol.")]
Cycles = Annotated[int | None, typer.Option(parser=count, metavar="N", help="Renewal cycles to simulate.")]
Precision = Annotated[
    float | None,
    typer.Option(parser=number, metavar="R", help="Run until the 95% interval is within ±R, as 0.001 for 0.1%."),
]
Jobs = Annotated[int, typer.Option(metavar="J", help="Processes to use; -1 for all cores. The result is the same.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")]

# A finite horizon.
Horizon = Annotated[float, _horizon_option()]
OptionalHorizon = Annotated[float | None, _horizon_option(" By default, about five cycles.")]
Fleet = Annotated[int, typer.Option(parser=count, metavar="N", help="How many such components there are.")]
DiscountRate = Annotated[
    float, typer.Option(parser=number, metavar="R", help="Continuous, per unit of time: a cost at t counts exp(-Rt).")
]
