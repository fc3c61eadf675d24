"""Whether Numba can be imported. It often cannot for a while after a new release of NumPy or Python."""

import importlib
from functools import cache

from delaytime_model.support.errors import NotApplicableError, shortened

_LONGEST_REASON = 200
_REMEDY = "To mend that, run: pip install --upgrade numba"


@cache
def _problem() -> str:
    """A clause that says why Numba cannot be imported; empty if it can."""
    try:
        importlib.import_module("numba")
    except Exception as error:  # a broken installation also raises OSError, SystemError and others
        reason = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        return f"Numba cannot be imported ({shortened(reason, _LONGEST_REASON)})"
    return ""


def has_compiled() -> bool:
    """Whether compiled code can run here. This imports Numba, so ask only when such code is wanted."""
    return not _problem()


def require_compiled(what: str) -> None:
    """Refuse to go on without Numba. `what` is the subject of the sentence, such as "a forecast for used assets"."""
    if not has_compiled():
        raise without_numba(what)


def without_numba(what: str) -> NotApplicableError:
    return NotApplicableError(f"{what} needs compiled code, but {_problem()}. {_REMEDY}")


def notes_on_numba() -> tuple[str, ...]:
    """A sentence for the notes of a result, if Numba was wanted and could not be imported. This never imports it."""
    was_wanted = _problem.cache_info().currsize > 0
    if not was_wanted or has_compiled():
        return ()
    return (f"{_problem()}, so the slower simpy engine ran, which by default does fewer cycles. {_REMEDY}",)
