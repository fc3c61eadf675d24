"""A sweep's result, and its table for the terminal or for a paper."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from delaytime_model.scenarios import key_in_words
from delaytime_model.support.results import Result, View, number

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

SIMULATED = "Simulated, with a standard error of"
"""A note that starts so marks a simulated point in a file that has no column for the method."""
_SHOWN_ROWS = 20
_BEST = {"best_inspections": "K", "best_interval": "Δ", "best_opportunity_age": "S", "best_age_limit": "T"}


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Result):
    """A row for each point. In a row that has an `error`, the figures are None."""

    mode: str
    keys: tuple[str, ...]
    columns: tuple[str, ...]
    rows: tuple[Mapping[str, Any], ...]
    resumed: int
    """How many rows were in the file already."""
    seed: int | None
    one_at_a_time: bool = False
    time_unit: str = field(default="", repr=False)
    currency: str = field(default="", repr=False)

    @property
    def method(self) -> str:
        """It is "simulation" if any point was simulated, and otherwise "formulas"."""
        is_simulated = any(row.get("standard_error") is not None or SIMULATED in str(row["notes"]) for row in self.rows)
        return "simulation" if is_simulated else "formulas"

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "method": self.method}

    def plot(self) -> "Figure":
        """The cost-rate against the first varied key."""
        from delaytime.plots import sweep_lines

        return sweep_lines(self)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame([dict(row) for row in self.rows], columns=self.columns).set_index("point")

    def table(self, most: int | None = None) -> View:
        """The varied keys, what was found, and the cost-rate; for all the points, or the first `most`."""
        rows = self.rows[:most]
        best = [
            name for name in self.columns if name.startswith("best_") and any(row[name] is not None for row in rows)
        ]
        names = [*self.keys, *best, "cost_rate"]
        if any(row.get("standard_error") is not None for row in rows):
            names.append("standard_error")
        return View(
            f"Sweep ({self.mode})",
            [*map(self._heading, names)],
            [[_cell(name, row[name]) for name in names] for row in rows],
        )

    def to_latex(self) -> str:
        return self.table().with_units(self.time_unit, self.currency).latex() + "\n"

    def to_markdown(self) -> str:
        return self.table().with_units(self.time_unit, self.currency).markdown() + "\n"

    def view(self) -> View:
        bad, count = [row for row in self.rows if row["error"]], len(self.rows)
        notes = [f"{count:,} points" + (f", the first {_SHOWN_ROWS} shown." if count > _SHOWN_ROWS else ".")]
        if self.resumed:
            notes.append(f"{self.resumed:,} were in the file already.")
        if self.seed is not None:
            notes.append(f"Seed {self.seed}.")
        elif self.method == "simulation":
            notes.append(
                "Points that have no formulas were simulated; their notes give the seed and the standard error."
            )
        notes += [f"{len(bad):,} failed; point {row['point']}: {row['error']}" for row in bad[:1]]
        return replace(self.table(_SHOWN_ROWS), notes=notes)

    def _heading(self, column: str) -> str:
        if column in ("cost_rate", "standard_error"):
            return "cost-rate" if column == "cost_rate" else "standard error"
        if column.startswith("best_"):
            return f"best {_BEST.get(column) or key_in_words(column.removeprefix('best_'), self.time_unit)}"
        return key_in_words(column, self.time_unit, self.currency)


def _cell(column: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if not column.startswith("best_"):
        return number(value, 2 if column == "standard_error" else 5)
    return number(value, 3).replace("inf", "no end" if column == "best_inspections" else "never")
