"""Results describe themselves once, as a `View`; the terminal, notebooks and pages all draw that."""

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from delaytime.support.values import to_plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class View:
    """A titled table of text, and sentences to go under it."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(len(line[column]) for line in lines) for column in range(len(self.header))]
        table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join([self.title, *table, *self.notes])

    def markdown(self) -> str:
        lines = (self.header, ["---"] * len(self.header), *self.rows)
        table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return "\n\n".join([f"## {self.title}", table, *self.notes])

    def html(self) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            return "".join(f'<{tag} style="text-align:left">{html.escape(cell)}</{tag}>' for cell in cells)

        body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in self.rows)
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return (
            f"<table><caption>{html.escape(self.title)}</caption>"
            f"<thead><tr>{row('th', self.header)}</tr></thead><tbody>{body}</tbody></table>{notes}"
        )


class Record:
    """A frozen dataclass of findings. Fields kept out of its repr hold bulk data, and stay out of `to_dict`."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the command line's `--json`."""
        shown = (field.name for field in fields(self) if field.repr)  # type: ignore[arg-type]
        return {name: to_plain(getattr(self, name)) for name in shown}


class Result(Record, ABC):
    """What a public function returns."""

    @abstractmethod
    def view(self) -> View:
        """The result as a table for people."""

    def __repr__(self) -> str:
        return self.view().text()

    def _repr_html_(self) -> str:
        return self.view().html()


def frame(records: Sequence[Record]) -> "pd.DataFrame":
    """A row for each record."""
    import pandas as pd

    return pd.DataFrame([vars(record) for record in records])


def number(value: float | None, digits: int = 5) -> str:
    """A number for people: some significant digits, with an exponent only at extremes."""
    if value is None:
        return "-"
    if 10**digits <= abs(value) < 1e12 or (1e3 <= abs(value) < 1e12 and digits < 4):
        return f"{value:.0f}"
    return f"{value:.{digits}g}" if math.isfinite(value) else str(value)


def percent(value: float | None, places: int = 1) -> str:
    return "-" if value is None else f"{round(100 * value, places) + 0.0:.{places}f}%"


def span(bounds: Sequence[float], digits: int = 5) -> str:
    return f"{number(bounds[0], digits)} to {number(bounds[1], digits)}"
