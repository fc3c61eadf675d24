"""Type names shared by all packages."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Progress = Callable[[float], None]
"""Called now and then with the fraction of the work that is done."""


def share(progress: Progress | None, part: float, parts: float) -> Progress | None:
    """The progress of piece number `part` (from 0) of `parts` equal pieces of work."""
    return None if progress is None else lambda done: progress((part + done) / parts)
