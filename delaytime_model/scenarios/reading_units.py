"""The unit of a reading, as in "7 mm" or "0.3 mm per year". It is a label, so it is checked and set aside."""

import re
from contextlib import suppress
from typing import Any

from delaytime_model.support import checks, units

_NUMBERS = ("rate", "variance", "start", "alarm", "limit")
_LONGEST = 200
_TIMES = "|".join(units.DAYS)
_UNIT = re.compile(
    rf"(?<=[\d.]) ?(?![eE][-+]?\d|to\b|per\b|/|\(|\.\.|–)([^\d\s().,–][^\s()]*?)(?:\^?2|²)?"
    rf"(?=$|[ )]|/(?:{_TIMES}|yr?\b|h\b|d\b))"
)


def without_reading_units(tables: Any, key: str = "") -> Any:
    """A copy in which each table of degradation has its unit under `unit`, and nowhere else."""
    if isinstance(tables, list):
        return [without_reading_units(item, f"{key}[{index}]") for index, item in enumerate(tables)]
    if not isinstance(tables, dict):
        return tables
    if not key.endswith("degradation"):
        return {name: without_reading_units(item, f"{key}.{name}".lstrip(".")) for name, item in tables.items()}
    plain = dict(tables)
    for name in (name for name in _NUMBERS if isinstance(tables.get(name), str) and len(tables[name]) < _LONGEST):
        for unit in _UNIT.findall(tables[name]):
            if plain.setdefault("unit", unit) != unit:
                raise checks.refuse(f"{key}.{name}", tables[name], f"the readings are in {plain['unit']}; use one unit")
        plain[name] = _UNIT.sub("", tables[name]).replace("/", " per ") if _UNIT.search(tables[name]) else tables[name]
        with suppress(ValueError):
            plain[name] = float(plain[name])
    return plain
