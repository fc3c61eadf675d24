"""The `init` command."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

import delaytime as dt
from delaytime.cli.options import Force
from delaytime.cli.terminal import assignments, guarded, printable

_STARTERS = {None: "starter.toml", "plant": "plant_starter.toml", "worksheet": "worksheet.csv"}
_COMMENT_WIDTH = 110


def init(
    file: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("scenario.toml"),
    force: Force = False,
    start: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="MODEL",
            help="plant, in a plant's own terms; a model of the gallery, such as hidden; or an FMEA or RCM worksheet's "
            "CSV or xlsx file. With worksheet, an example of one is written.",
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=HEADING", help="The worksheet's column for a role, such as life=Durability."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of the worksheet's workbook.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="The worksheet's decimal point or comma.")] = None,
) -> None:
    """Write a commented scenario file to start from."""
    with guarded():
        from delaytime_model.scenarios import parse
        from delaytime_model.support.files import json_text, require_new, write_atomically

        is_json, notes = file.suffix.lower() == ".json", list[str]()
        if start and Path(start).suffix:
            require_new(file, force, inputs=[start])
            text, notes = _from_worksheet(start, assignments("--column", column), sheet, decimal)
        elif column or sheet or decimal:
            raise dt.InputError("--column, --sheet and --decimal are only for --from with a worksheet's file.")
        elif start == "worksheet" and file.suffix.lower() != ".csv":
            raise dt.InputError(
                "the example worksheet is a CSV file, so run: delaytime init worksheet.csv --from worksheet"
            )
        else:
            require_new(file, force)
            text = _starter(start)
        write_atomically(file, json_text(parse(text)) if is_json else text)
        for note in notes:
            typer.echo(printable(note))
        next_step = f"init machine.toml --from {file}" if start == "worksheet" else f"evaluate {file}"
        typer.echo(f"Wrote {file}. Edit it, then run: delaytime {next_step}")
        if start is None:
            typer.echo("For a starter in a plant's own terms, with days and percentages, add --from plant.")


def _starter(name: str | None) -> str:
    from importlib.resources import files

    from delaytime_model.scenarios import gallery_text

    if name in _STARTERS:
        return files("delaytime.cli.commands").joinpath(_STARTERS[name]).read_text("utf-8")
    return gallery_text(name or "")


def _from_worksheet(
    path: str, columns: dict[str, str], sheet: str | None, decimal: str | None
) -> tuple[str, list[str]]:
    """The scenario's text, which begins with the notes as comments, and the notes."""
    from delaytime.studies.worksheets import read_worksheet
    from delaytime_model.scenarios import tables_text

    tables, notes = read_worksheet(path, columns, sheet, decimal)
    comments = [f"# {line}\n" for note in notes for line in textwrap.wrap(printable(note), _COMMENT_WIDTH)]
    return "".join([*comments, tables_text(tables, as_json=False)]), notes
