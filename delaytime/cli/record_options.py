"""The options that say how a file of records is to be read."""

from typing import Annotated, Any

import typer


def _column(what: str) -> Any:
    return typer.Option(metavar="NAME", help=f"The column with {what}.")


AgeColumn = Annotated[str | None, _column("the age, or the date, at which the record ends")]
OutcomeColumn = Annotated[str | None, _column("how it ended, or what the event was")]
InspectionColumn = Annotated[str | None, _column("the age at the last clean inspection, or none")]
EntryColumn = Annotated[str | None, _column("the age at which observation began, the date of installation, or none")]
CountColumn = Annotated[str | None, _column("the number of such components, or none")]
LowerColumn = Annotated[str | None, _column("the lower end of the interval in which each failure lies")]
AssetColumn = Annotated[str | None, _column("the asset, or none")]
DateColumn = Annotated[str | None, _column("the date of each event")]
MeterColumn = Annotated[str | None, _column("the running meter at each event")]
ComponentColumn = Annotated[str | None, _column("the component, or none")]
ModeColumn = Annotated[str | None, _column("the failure mode, or none")]
StatusColumn = Annotated[str | None, _column("whether each order was done or cancelled, or none")]
DescriptionColumn = Annotated[str | None, _column("the description of the work, or none")]
ReadingColumn = Annotated[str | None, _column("the readings of wear")]
RetiredColumn = Annotated[str | None, _column("the date on which the asset left service, or none")]

Codes = Annotated[
    list[str] | None,
    typer.Option(
        "--code",
        metavar="VALUE=MEANING",
        help="What a value or a file means: failed, found, running, replaced, inspected, installed, done or ignore.",
    ),
]
Decimal = Annotated[str | None, typer.Option(metavar="MARK", help="point or comma, if the file is unclear.")]
SheetName = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]
DateOrder = Annotated[
    str | None, typer.Option(metavar="ORDER", help="dmy, mdy, ymd or serial, if the file is unclear.")
]
Component = Annotated[str | None, typer.Option(metavar="NAME", help="Use only this component's rows; all pools them.")]
Installed = Annotated[
    str | None, typer.Option(metavar="DATE", help="When assets with no row of installation were new.")
]
Mode = Annotated[str | None, typer.Option(metavar="NAME", help="Fit this failure mode; the others censor it.")]
Since = Annotated[str | None, typer.Option(metavar="DATE", help="The date, or meter reading, at which the log began.")]
Until = Annotated[
    str | None, typer.Option(metavar="DATE", help="The date, or meter reading, at which observation ended.")
]
SkipBadRows = Annotated[bool, typer.Option("--skip-bad-rows", help="Leave out, and list, rows that cannot be used.")]
