"""Results describe themselves once, as a `View`; the terminal, notebooks and pages all draw that."""

import html
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from delaytime_model.support.units import plural
from delaytime_model.support.values import to_plain

if TYPE_CHECKING:
    import pandas as pd


IF_GIVEN = {"is_optional": True}
"""The metadata of a field that is left out of `to_dict` while it is None."""
_MANY_TIMES = 5
"""From this ratio on, nobody reads a percentage rightly."""
_LONGEST_UNBROKEN = 12
_NUMERIC = re.compile(r"(-?[\d.,]+(e[-+]\d+)?%?|inf|never|no end)(( to | ± | \().*)?")
_RATES = re.compile(r"cost-rate( from .*| of .*)?|lowest cost-rate")
_COUNT_RATES = re.compile(r"failure rate")
_TIMES = re.compile(
    r"mean time between failures|cycle length.*|(inspection )?interval( Δ)?|opportunity age( S)?|age limit( T)?|period"
)
_MONEY = re.compile(r"cycle cost.*|expected cost")
_MARKDOWN_SIGNS = re.compile(r"[\\|<`*\[]")
_LATEX_SIGNS = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "[": "{[}", "]": "{]}"}
    | {"Δ": r"$\Delta$", "±": r"$\pm$", "−": "$-$", "…": r"\dots{}", "<": "$<$", ">": "$>$", "|": "$|$", "€": "EUR"}
)


@dataclass(frozen=True)
class View:
    """A titled table of text, and sentences to go under it."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers, which are set flush right."""
        columns = list(zip(*self.rows, strict=True)) or [()] * len(self.header)
        counts = (sum(bool(_NUMERIC.fullmatch(cell)) for cell in column) for column in columns)
        return [
            2 * count > sum(cell not in ("", "-") for cell in column)
            for count, column in zip(counts, columns, strict=True)
        ]

    def with_units(self, time_unit: str, currency: str = "") -> "View":
        """With the scenario's own words for "unit of time", and a unit on each label that names a known quantity."""
        rate = f"{currency} per {time_unit}".strip() if time_unit else ""
        kinds = (
            (_RATES, rate),
            (_COUNT_RATES, time_unit and f"per {time_unit}"),
            (_TIMES, plural(time_unit)),
            (_MONEY, currency),
        )

        def named(text: str) -> str:
            return text.replace("unit of time", time_unit) if time_unit else text

        def labelled(text: str) -> str:
            unit = next((unit for pattern, unit in kinds if pattern.fullmatch(text)), "")
            return f"{text} ({unit})" if unit else named(text)

        rows = [(labelled(row[0]), *row[1:]) for row in self.rows]
        return View(named(self.title), [*map(labelled, self.header)], rows, [*map(named, self.notes)])

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(len(line[column]) for line in lines) for column in range(len(self.header))]
        pads = [str.rjust if is_numeric else str.ljust for is_numeric in self.numeric]
        table = [
            "  ".join(pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)).rstrip()
            for line in lines
        ]
        return "\n".join([self.title, *table, *self.notes])

    def markdown(self) -> str:
        def row(cells: Sequence[str]) -> str:
            return f"| {' | '.join(_MARKDOWN_SIGNS.sub(_backslashed, ' '.join(cell.split())) for cell in cells)} |"

        rule = f"| {' | '.join('---:' if is_numeric else '---' for is_numeric in self.numeric)} |"
        return "\n\n".join([f"## {self.title}", "\n".join([row(self.header), rule, *map(row, self.rows)]), *self.notes])

    def latex(self) -> str:
        """A `tabular` that needs no package."""

        def row(cells: Sequence[str]) -> str:
            return " & ".join(" ".join(cell.split()).translate(_LATEX_SIGNS) for cell in cells) + r" \\"

        columns = "".join("r" if is_numeric else "l" for is_numeric in self.numeric)
        body = [r"\hline", row(self.header), r"\hline", *map(row, self.rows), r"\hline"]
        remarks = [f"% {' '.join(text.split())}" for text in (self.title, *self.notes)]
        return "\n".join([*remarks, rf"\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}"])

    def html(self) -> str:
        sides = ["right" if is_numeric else "left" for is_numeric in self.numeric]

        def row(tag: str, cells: Sequence[str]) -> str:
            pairs = zip(sides, cells, strict=True)
            return "".join(f'<{tag} style="{_style(side, cell)}">{html.escape(cell)}</{tag}>' for side, cell in pairs)

        body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in self.rows)
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return (
            f"<table><caption>{html.escape(self.title)}</caption>"
            f"<thead><tr>{row('th', self.header)}</tr></thead><tbody>{body}</tbody></table>{notes}"
        )


def _style(side: str, cell: str) -> str:
    """A date or an asset's tag would otherwise break at its hyphens."""
    is_one_word = "-" in cell and " " not in cell and len(cell) <= _LONGEST_UNBROKEN
    return f"text-align:{side};white-space:nowrap" if is_one_word else f"text-align:{side}"


def _backslashed(sign: re.Match[str]) -> str:
    return f"\\{sign[0]}"


class Record:
    """A frozen dataclass of findings. Fields kept out of its repr hold bulk data, and stay out of `to_dict`."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the command line's `--json`."""
        return {name: to_plain(value) for name, value in self._shown().items()}

    def _shown(self) -> dict[str, Any]:
        values = ((field, getattr(self, field.name)) for field in fields(self) if field.repr)  # type: ignore[arg-type]
        return {field.name: value for field, value in values if value is not None or field.metadata != IF_GIVEN}


class Result(Record, ABC):
    """What a public function returns. If it came from a scenario, it shows itself in that scenario's units."""

    time_unit = currency = ""

    @abstractmethod
    def view(self) -> View:
        """The result as a table for people."""

    def __repr__(self) -> str:
        return self._in_units().text()

    def _repr_html_(self) -> str:
        return self._in_units().html()

    def _in_units(self) -> View:
        return self.view().with_units(self.time_unit, self.currency)

    def to_latex(self) -> str:
        """Its table as a LaTeX `tabular` that needs no package."""
        return self._in_units().latex() + "\n"

    def to_frame(self) -> "pd.DataFrame":
        """Its figures as a DataFrame. Unless it has a table of its own, that is one row, with a column for each."""
        import pandas as pd

        row: dict[str, Any] = {}
        for name, value in self._shown().items():
            if isinstance(value, Mapping):
                row |= {f"{name}.{key}": item for key, item in value.items()}
            elif not isinstance(value, Result):
                row[name] = value
        return pd.DataFrame([row])


def frame(records: Sequence[Record]) -> "pd.DataFrame":
    """A row for each record."""
    import pandas as pd

    return pd.DataFrame([vars(record) for record in records])


def number(value: float | None, digits: int = 5) -> str:
    """A number for people: some significant digits, thousands separators, and an exponent only at extremes."""
    if value is None:
        return "-"
    if 10**digits <= abs(value) < 1e12 or (1e3 <= abs(value) < 1e12 and digits < 4):
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}" if math.isfinite(value) else str(value)


def percent(value: float | None, places: int = 1) -> str:
    return "-" if value is None else f"{round(100 * value, places) + 0.0:.{places}f}%"


def increase(ratio: float, places: int = 0) -> str:
    """A ratio above 1, in words that go between "costs" and the other thing: "12% more than", "40 times as much as"."""
    if ratio == math.inf:
        return "infinitely more than"
    if ratio >= _MANY_TIMES:
        return f"{rounded(ratio, 2)} times as much as"
    return f"{percent(ratio - 1, places)} more than"


def rounded(value: float, digits: int = 3) -> str:
    """No more digits than the inputs can justify."""
    return number(float(f"{value:.{digits}g}"), max(digits, 3))


def span(bounds: Sequence[float], digits: int = 5) -> str:
    return f"{number(bounds[0], digits)} to {number(bounds[1], digits)}"
