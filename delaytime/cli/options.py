"""Arguments and options that several commands share."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer


def number(text: str) -> float:
    """A number, also as a fraction like 1/12 or a share like 15%."""
    text = str(text).strip()
    numerator, slash, denominator = text.removesuffix("%").partition("/")
    try:
        value = float(numerator) / float(denominator) if slash else float(numerator)
        return value / 100 if text.endswith("%") else value
    except (ValueError, ZeroDivisionError):
        rule = "has a decimal comma; write a decimal point" if "," in text else "is not a number"
        rule = "has a comma; leave a thousands separator out" if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text) else rule
        raise typer.BadParameter(f'"{text}" {rule}.') from None


def count(text: str) -> int:
    """A whole number, also as 1e6 or 1_000_000."""
    try:
        return int(text)
    except ValueError:
        if "," in text or not number(text).is_integer():
            raise typer.BadParameter(f'"{text}" is not a whole number; write one like 100000 or 1e5.') from None
        return int(number(text))


def _if_given(context: typer.Context, option: typer.CallbackParam, value: str | None) -> str | None:
    """None for an option that was left out, since its default then depends on the scenario."""
    source = context.get_parameter_source(option.name or "")
    return None if source and source.name == "DEFAULT" else value


def out_option(metavar: str, description: str) -> Any:
    """--out. Each command says what it writes there."""
    return typer.Option("--out", metavar=metavar, help=description)


def plot_option(description: str) -> Any:
    return typer.Option("--plot", metavar="FILE.png", help=description)


def _column_option(what: str) -> Any:
    return typer.Option(metavar="NAME", help=f"The column of the assets with {what}.")


def _horizon_option(default: str = "") -> Any:
    return typer.Option(metavar="TIME", help=f"How far ahead to budget, as 60 or '5 years'.{default}")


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
FAMILIES_EXPLAINED = """\b
Policy families:
  general            periodic inspections, shutdowns from some age, and an age limit
  aperiodic          the same, with each inspection placed freely
  hybrid             inspections and an age limit; shutdowns are not used
  inspection         inspections without end, and nothing else
  opportunistic-age  shutdowns from some age, and an age limit
  opportunistic      shutdowns from some age, and nothing else
  age                an age limit, and nothing else
  corrective         run to failure
  policy1            the paper's first: inspections end before shutdowns are used
  policy2            the paper's second: every age is a multiple of the interval"""
DISTRIBUTIONS_EXPLAINED = """\b
Distributions:
  weibull      the usual choice for wear
  mixture      two Weibulls: a few weak components among the strong
  exponential  at random, whatever the age
  gamma        like a Weibull, with a longer tail
  lognormal    mostly early, with a long tail"""
Family = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        callback=_if_given,
        show_default=False,
        help="The policy family; see below. By default general, or a task table's own numbers.",
    ),
]
Free = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=LOW:HIGH", help="Vary this key instead, as 'policy.tasks[0].every=0.1:2'. May be repeated."
    ),
]
Require = Annotated[
    list[str] | None,
    typer.Option(
        metavar="RULE",
        help="A constraint, as 'availability>=0.99'; also on pfd, failure_rate, mtbf, share_defective, "
        "cycle_length, inspections or p_failure. May be repeated.",
    ),
]
Fix = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=VALUE", help="Hold a key of [policy], as in age_limit=3. May be repeated."),
]
MaxInspections = Annotated[int | None, typer.Option(parser=count, metavar="K", help="Cap the inspections.")]
Step = Annotated[str | None, typer.Option(metavar="TIME", help="Keep every age a multiple of this, as '1 week'.")]
MinMtbf = Annotated[str | None, typer.Option(metavar="TIME", help="The least mean time between failures.")]

# Simulation.
Method = Annotated[
    str, typer.Option(metavar="NAME", help="auto, for the formulas where they apply; formulas; or simulation.")
]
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
Horizon = Annotated[str, _horizon_option()]
OptionalHorizon = Annotated[str | None, _horizon_option(" By default, about five cycles, and at most ten years.")]
Fleet = Annotated[int, typer.Option(parser=count, metavar="N", help="How many such components there are.")]
DiscountRate = Annotated[
    Any,
    typer.Option(
        parser=str,
        metavar="RATE",
        help="Continuous, as '5% per year'. A bare number is per the scenario's unit of time.",
    ),
]

# The fleet as it stands.
Assets = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A CSV or Excel file with each asset's age or installation date.")
]
Today = Annotated[str | None, typer.Option(metavar="DATE", help="Today's date, as 2025-06-30, for assets with dates.")]
DateOrder = Annotated[
    str | None, typer.Option(metavar="ORDER", help="dmy or mdy, if the assets' dates could be either.")
]
Decimal = Annotated[
    str | None, typer.Option(metavar="MARK", help="point or comma, if the assets' ages could be either.")
]
AssetColumn = Annotated[str | None, _column_option("each asset's name")]
AgeColumn = Annotated[str | None, _column_option("its age")]
EntryColumn = Annotated[str | None, _column_option("the date on which its component was fitted")]
InspectionColumn = Annotated[str | None, _column_option("its last inspection, or none")]
AgeUnit = Annotated[str | None, typer.Option(metavar="UNIT", help="The unit of the assets' ages, if it is unclear.")]
ServiceLevel = Annotated[
    float | None,
    typer.Option(
        parser=number, metavar="P", help="Count the spares for this chance of not running out; 95% for assets."
    ),
]
WorkList = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also save the work that falls due here, as .csv or .xlsx.")
]
