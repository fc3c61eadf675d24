"""Type names shared by all packages."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Progress = Callable[[float], None]
"""A function that is called now and then with the fraction of the work that is done."""


def share(progress: Progress | None, part: float, parts: float) -> Progress | None:
    """The progress of piece number `part` (from 0) of `parts` equal pieces of work."""
    if progress is None:
        return None
    return lambda done: progress((part + done) / parts)
