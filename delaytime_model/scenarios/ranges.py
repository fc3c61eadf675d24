"""A range, such as "1 to 3 months": doubt about one number, which is the same for every component.

Its ends are the 5% and 95% points of a distribution that is normal on the scale which suits the number: its logarithm,
or a probability's logit. A range with a median of its own has a different spread on either side of that.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from delaytime_model.scenarios.document import Document
from delaytime_model.scenarios.measures import is_text, kind_of
from delaytime_model.support import checks, quantities
from delaytime_model.support.types import Array

Path = tuple[str | int, ...]

END_SCORE = float(special.ndtri(0.95))
"""A range's ends lie so many standard deviations from its median."""
TASK_TERMS = ("cost", "cost_if_failed", "chance", "detection", "finds", "induces")
"""With the chances of error, these keys of a task are facts about the plant, and not choices."""
_RANGE = re.compile(
    r"([-+.\d].{0,40}?) ?(?:\bto\b|–|\.\.) ?([-+.\d][^(]{0,40}?)(?: ?\(median (.{1,40})\))?", re.IGNORECASE
)
_UNIT = re.compile(r"[-+]?[\d._]+(?:[eE][-+]?\d+)?(?: ?/ ?[\d.]+)?(.*)")
_PROBABILITIES = ("detection", "skipped", "induces", "weight", "chance", "common_cause")
_WHOLE = ("count", "needed", "sources", "format")


class _Scale(NamedTuple):
    forward: Callable[[Any], Any]
    back: Callable[[Any], Any]
    least: float
    most: float
    rule: str


_SCALES = {
    "log": _Scale(np.log, np.exp, 0, np.inf, "both its ends must be greater than 0"),
    "logit": _Scale(special.logit, special.expit, 0, 1, "both its ends must lie strictly between 0 and 100%"),
    "fisher": _Scale(np.arctanh, np.tanh, -1, 1, "both its ends must lie strictly between -1 and 1"),
    "plain": _Scale(np.asarray, np.asarray, -np.inf, np.inf, "both its ends must be finite"),
}


class Range(NamedTuple):
    path: Path
    low: float
    median: float
    high: float

    @property
    def key(self) -> str:
        return key_of(self.path)

    @property
    def _scale(self) -> _Scale:
        return _scale_of(self.path)

    @property
    def width(self) -> float:
        """On its own scale."""
        return float(self._scale.forward(self.high) - self._scale.forward(self.low))

    def at(self, scores: ArrayLike) -> Array:
        """Its values at some standard normal scores."""
        low, median, high = self._scale.forward(np.array(self[1:]))
        spread = np.where(np.asarray(scores) < 0, median - low, high - median) / END_SCORE
        return np.asarray(self._scale.back(median + spread * scores))

    def text(self, digits: int = 12) -> str:
        """As a file has it. The median is left out if it is where it would be anyway, to so many digits."""
        ends = f"{self.low:.{digits}g} to {self.high:.{digits}g}"
        is_plain = f"{_middle(self.path, self.low, self.high):.{digits - 1}g}" == f"{self.median:.{digits - 1}g}"
        return ends if is_plain else f"{ends} (median {self.median:.{digits}g})"


def key_of(path: Path) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")


def _names(path: Path) -> list[str]:
    return [step for step in path if isinstance(step, str)]


def _scale_of(path: Path) -> _Scale:
    *tables, name = _names(path)
    if name in _PROBABILITIES or name.startswith("false_") or "finds" in tables:
        return _SCALES["logit"]
    return _SCALES[{"rank_correlation": "fisher", "mu": "plain"}.get(name, "log")]


def _middle(path: Path, low: float, high: float) -> float:
    scale = _scale_of(path)
    return float(scale.back((scale.forward(low) + scale.forward(high)) / 2))


def is_range(value: object) -> bool:
    return isinstance(value, str) and _RANGE.fullmatch(" ".join(value.split())) is not None


def written_in(tables: Any, path: Path = (), family: object = None) -> Iterator[tuple[Path, str, object]]:
    """Each text that is a range, with its place and the family of the distribution that holds it."""
    if isinstance(tables, dict):
        for name, item in tables.items():
            yield from written_in(item, (*path, name), tables.get("distribution"))
    elif isinstance(tables, list):
        for index, item in enumerate(tables):
            yield from written_in(item, (*path, index), family)
    elif is_range(tables) and not is_text(_names(path)):
        yield path, tables, family


def has_range(table: object) -> bool:
    return next(written_in(table), None) is not None


def read(path: Path, text: str, family: object, time_unit: str) -> Range:
    key, scale = key_of(path), _scale_of(path)
    if rule := _why_not_a_range(path):
        raise checks.refuse(key, text, rule)
    found = _RANGE.fullmatch(" ".join(text.split()))
    assert found is not None
    unit = _unit_in(found[2])
    low, high, *own_median = (
        quantities.number(key, part if _unit_in(part) else part + unit, kind_of(_names(path), family), time_unit)
        for part in found.groups()
        if part
    )
    if not (scale.least < min(low, high) and max(low, high) < scale.most):
        raise checks.refuse(key, text, scale.rule)
    if low >= high:
        raise checks.refuse(key, text, "a range goes from the lower number to a higher one")
    if own_median and not low < own_median[0] < high:
        raise checks.refuse(key, text, "its median must lie between its ends")
    return Range(path, low, own_median[0] if own_median else _middle(path, low, high), high)


def _unit_in(part: str) -> str:
    found = _UNIT.fullmatch(part)
    return found[1] if found else ""


def _why_not_a_range(path: Path) -> str:
    names = _names(path)
    is_a_term = (
        names[:2] == ["policy", "tasks"]
        and len(names) > 2
        and (names[2] in TASK_TERMS or names[2].startswith("false_"))
    )
    if "policy" in names and not is_a_term:
        return (
            "a number of the policy is chosen, and not in doubt. To search between two values, use --free KEY=LOW:HIGH"
        )
    if names[-2:] == ["degradation", "alarm"]:
        return "an alarm is chosen, and not in doubt; optimize finds the best one"
    if names[0] in ("alternatives", "correlations"):
        return f"{names[0]} take plain numbers"
    return "a count must be one whole number" if names[-1] in _WHOLE else ""


def with_values(tables: Document, values: Sequence[tuple[Path, Any]]) -> Document:
    """The tables with some values put in. Only the tables on their paths are copied."""

    def put(holder: Any, path: Path, value: Any) -> Any:
        if not path:
            return value
        copy = holder.copy()
        copy[path[0]] = put(holder[path[0]], path[1:], value)
        return copy

    for path, value in values:
        tables = put(tables, path, value)
    return tables
