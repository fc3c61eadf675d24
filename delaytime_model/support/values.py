"""The common ground of immutable inputs and results."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields
from enum import Enum
from typing import Any, TypeVar

import numpy as np

V = TypeVar("V")


class Value:
    """A frozen dataclass that leaves out whatever is at its default when shown or stored."""

    def _given(self) -> dict[str, Any]:
        held = ((field, getattr(self, field.name)) for field in fields(self))  # type: ignore[arg-type]
        return {field.name: value for field, value in held if value != field.default}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in self._given().items())})"

    def to_dict(self) -> dict[str, Any]:
        """The table that describes this value in a scenario file."""
        return {key: to_plain(value) for key, value in self._given().items()}


class FrozenMap(Mapping[str, V]):
    """A mapping that cannot change, and pickles."""

    def __init__(self, items: Mapping[Any, V]) -> None:
        self._items = {str(key): value for key, value in items.items()}

    def __getitem__(self, key: str) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def to_plain(value: Any) -> Any:
    """What strict JSON can hold: dicts, lists, text and finite numbers. Infinity becomes "inf"."""
    if isinstance(value, Enum):
        return value.value
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {str(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [to_plain(item) for item in value]
    if isinstance(value, np.generic):
        return to_plain(value.item())
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def unchecked(kind: type[V], **fields: Any) -> V:
    """A value whose fields have been checked already, under other names. Checking them again is ten times as slow."""
    value = object.__new__(kind)
    vars(value).update(fields)
    return value
