"""Talking to the terminal: results on standard output; progress, warnings and errors on standard error."""

import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import typer

from delaytime.cli.encoding import as_printed

if TYPE_CHECKING:
    from pathlib import Path

    from matplotlib.figure import Figure

    from delaytime_model.scenarios import Scenario
    from delaytime_model.support.results import Result, View
    from delaytime_model.support.types import Progress

_QUIET_SECONDS = 0.5
"""Work that ends sooner shows no progress bar, which would only flicker."""


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def tell(message: str) -> None:
    typer.echo(printable(message), err=True)


@contextmanager
def guarded() -> Iterator[None]:
    """Turn errors and Ctrl-C into a line and an exit status, and show each warning once."""
    said: set[str] = set()

    def warn(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            tell(f"Warning: {message}")

    try:
        from delaytime_model.support.errors import DelayTimeError

        try:
            with warnings.catch_warnings():
                warnings.showwarning = warn
                yield
        except DelayTimeError as error:
            tell(str(error))
            raise typer.Exit(2) from None
    except KeyboardInterrupt as interrupt:
        tell(" ".join(["Interrupted.", *getattr(interrupt, "__notes__", [])]))
        raise typer.Exit(130) from None


def assignments(option: str, texts: list[str] | None) -> dict[str, str]:
    """KEY=VALUE texts as a mapping."""
    from delaytime_model.support import checks

    for text in texts or ():
        if not text.partition("=")[0].strip() or not text.partition("=")[2].strip():
            raise checks.refuse(option, text, "it must have the form KEY=VALUE")
    return {key.strip(): value for key, _, value in (text.partition("=") for text in texts or ())}


def free_keys(texts: list[str] | None) -> dict[str, str] | None:
    """The keys of --free, each with the text of its range."""
    return distinct("--free", texts, "give it one range") or None


def distinct(option: str, texts: list[str] | None, way_on: str) -> dict[str, str]:
    """KEY=VALUE texts as a mapping, where no key may be named twice."""
    from delaytime_model.support.errors import InputError

    found = assignments(option, texts)
    if len(found) < len(texts or ()):
        raise InputError(f"{option} names a key twice; {way_on}.")
    return found


def spare_the_scenario(source: str, *outputs: "Path | None") -> None:
    """Refuse to write over the file that the scenario came from."""
    from delaytime_model.support import files

    for path in filter(None, outputs):
        files.require_new(path, force=True, inputs=[source])


def wrote(*paths: "Path | None") -> None:
    for path in filter(None, paths):
        tell(f"Wrote {path}.")


def changes(option: str, texts: list[str] | None) -> dict[str, Any]:
    """The same, with the values read as in a scenario file."""
    from delaytime_model.scenarios import parse_value

    return {key: parse_value(key, text) for key, text in assignments(option, texts).items()}


@contextmanager
def opened(source: str, overrides: list[str] | None) -> Iterator["Scenario"]:
    """The scenario that a command works on. Errors inside carry its name."""
    with guarded():
        from delaytime_model.scenarios import load_scenario
        from delaytime_model.support.errors import blaming

        with blaming(source):
            yield load_scenario(source, changes("--set", overrides))


@contextmanager
def progress_bar(title: str) -> Iterator["Progress"]:
    """A bar that appears once the work proves long. Nothing is printed unless standard error is a terminal."""
    from rich import progress
    from rich.console import Console

    # Rich's own test also says yes to a pipe when FORCE_COLOR is set, as it often is in build logs.
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    columns = (progress.SpinnerColumn(), *progress.Progress.get_default_columns()[:-1], progress.TimeElapsedColumn())
    bar = progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(title, total=1)
    timer = threading.Timer(_QUIET_SECONDS, bar.start)  # a long step may have nothing to report for a while
    if on_terminal:
        timer.start()
    try:
        yield lambda done: bar.update(task, completed=done)
    finally:
        timer.cancel()
        if on_terminal:
            timer.join()
        if bar.live.is_started:
            bar.stop()


def plotting(path: "Path | None") -> Callable[[Callable[[], "Figure"]], None]:
    """Check now that a figure can be saved; the function returned draws and saves it, if one was asked for."""
    from delaytime_model.support import checks, files

    if path is not None:
        if path.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise checks.refuse("--plot", str(path), "it must end in .png, .svg or .pdf")
        files.require_writable(path)

    def save(drawn: Callable[[], "Figure"]) -> None:
        if path is not None:
            from delaytime_model.support import figures

            figures.save(drawn(), path)
            wrote(path)

    return save


def print_json(document: dict[str, Any], cautions: Iterable[str]) -> None:
    from delaytime_model.support.files import json_text

    typer.echo(json_text(document), nl=False)
    for caution in cautions:
        tell(f"Warning: {caution}")


def show(
    result: "Result", as_json: bool, scenario: "Scenario | None" = None, *, policy: bool = True, lead: str = ""
) -> None:
    """`lead` is an instruction in words, which comes before all else."""
    if as_json:
        print_json(result.to_dict(), getattr(result, "warnings", ()))
        return
    if lead:
        typer.echo(printable(lead) + "\n")
    if scenario is not None:
        unit = f"time unit: {scenario.time_unit}" if scenario.time_unit else ""
        parts = (scenario.name, f"policy: {scenario.policy.symbols()}" if policy else "", unit)
        if heading := "; ".join(filter(None, parts)):
            typer.echo(printable(heading) + "\n")
    view = result.view()
    draw(view.with_units(scenario.time_unit, scenario.currency) if scenario else view)


def draw(view: "View", *, gap: bool = False) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 200  # a file or a pipe has no edge to wrap at

    def cell(text: str) -> Text:
        return Text(as_printed(printable(text), console.encoding))

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading, is_numeric in zip(view.header, view.numeric, strict=True):
        table.add_column(cell(heading), overflow="fold", justify="right" if is_numeric else "left")
    for row in view.rows:
        table.add_row(*map(cell, row))
    console.print(cell(view.title), style="bold")
    console.print(table)
    if view.notes:
        console.print()
    for note in view.notes:
        console.print(cell(note), soft_wrap=not console.is_terminal)
    if gap:
        console.print()
