"""What all figures share: colours, labels and saving. Nothing here touches pyplot's global state."""

import io
import os
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from delaytime_model.support.files import write_atomically
from delaytime_model.support.units import plural

# The Okabe–Ito palette, which stays distinct under the common colour blindnesses.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY = "#222222", "#999999"
_CYCLE = cycler(
    color=[BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK], linestyle=["-", "--", "-.", ":", "-", "--", "-."]
)


class Picture(Figure):
    """A figure that shows itself in a notebook."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=80)


def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 3.8), **options: Any
) -> tuple[Picture, list[Axes]]:
    figure = Picture(figsize=size, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for each in axes:
        each.set_prop_cycle(_CYCLE)
        each.spines[["top", "right"]].set_visible(False)
        each.set_axisbelow(True)
        each.grid(color="#EEEEEE")
    return figure, axes


def axes_or_new(axes: Axes | None, size: tuple[float, float] = (6.4, 3.8)) -> tuple[Figure, Axes]:
    if axes is None:
        _, (axes,) = panels(size=size)
    figure = axes.figure
    assert isinstance(figure, Figure)
    return figure, axes


def literal(text: str) -> str:
    """Escape a user's text, so that Matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def in_time(quantity: str, unit: str) -> str:
    return f"{quantity} ({literal(plural(unit)) or 'time units'})"


def render(figure: Figure, kind: str, dpi: int = 130) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    write_atomically(path, render(figure, Path(path).suffix[1:].lower()))
