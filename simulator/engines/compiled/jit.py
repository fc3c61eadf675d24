"""Compile the kernel with Numba, and cache it for as long as nothing in it changes."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from delaytime_model.machine_figures import Total
from delaytime_model.outcomes import Outcome
from simulator.engines.compiled import constants

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False, "forceinline": True}
"""Nothing in the kernel allocates memory, so Numba's reference counting is left out; it would double the time."""


def _fingerprint() -> str:
    """A digest of the kernels' source and of the values of their constants."""
    values = {name: value for name, value in vars(constants).items() if name.isupper()}
    values |= {"totals": list(Total), "outcomes": list(Outcome)}
    here = Path(__file__).parent
    folders = here, here.parents[1] / "machines" / "kernel"
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join([repr(values).encode(), *sources])).hexdigest()[:12]


_FINGERPRINT = _fingerprint()


def compiled(function: Function) -> Function:
    """Compile a function that only the kernel calls. It is cached within its callers."""
    return cast(Function, numba.njit(**_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """Compile and cache a function that Python calls.

    Numba notices a change only to the function's own file. It files the code under the function's name, so the
    fingerprint goes into that.
    """
    function.__qualname__ += f"_{_FINGERPRINT}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # there is no folder in which the cache could be written
        return compiled(function)
