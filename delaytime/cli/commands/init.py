"""The `init` command."""

from pathlib import Path
from typing import Annotated

import typer

from delaytime.cli.options import (
    Force,
)
from delaytime.cli.terminal import (
    guarded,
)


def init(
    file: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("scenario.toml"),
    force: Force = False,
    start: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="MODEL", help="plant, in a plant's own terms; or a model of the gallery, such as hidden."
        ),
    ] = None,
) -> None:
    """Write a commented scenario file to start from."""
    with guarded():
        from importlib.resources import files

        from delaytime_model.scenarios import gallery_text, parse
        from delaytime_model.support.files import json_text, require_new, write_atomically

        require_new(file, force)
        starter = {None: "starter.toml", "plant": "plant_starter.toml"}.get(start)
        text = (
            files("delaytime.cli.commands").joinpath(starter).read_text("utf-8")
            if starter
            else gallery_text(start or "")
        )
        if file.suffix.lower() == ".json":
            text = json_text(parse(text))
        write_atomically(file, text)
        typer.echo(f"Wrote {file}. Edit it, then run: delaytime evaluate {file}")
        if start is None:
            typer.echo("For a starter in a plant's own terms, with days and percentages, add --from plant.")
