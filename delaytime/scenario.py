"""A system with its policy and labels: what a scenario file holds."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from delaytime import checks, document, files, limits, paper, schema
from delaytime.errors import DelayTimeError
from delaytime.opportunities import Poisson
from delaytime.policy import Policy
from delaytime.system import Costs, System
from delaytime.values import Value

FORMAT = 1
"""The newest version of the file format that this release reads. A file without `format` is version 1."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Scenario(Value):
    """A system and the policy in force. `time_unit` is only a label."""

    name: str = ""
    time_unit: str = ""
    system: System
    policy: Policy = Policy()  # noqa: RUF009 (it is immutable)

    def __post_init__(self) -> None:
        for key in ("name", "time_unit"):
            if not isinstance(getattr(self, key), str):
                raise checks.refuse(key, getattr(self, key), "it must be text, in quotation marks")
        checks.instance("system", self.system, System)
        checks.instance("policy", self.policy, Policy)

    def to_dict(self) -> dict[str, Any]:
        """The tables of its scenario file."""
        tables = super().to_dict()
        labels = {key: tables.pop(key) for key in ("name", "time_unit") if key in tables}
        return {**labels, **tables.pop("system"), **tables}

    @classmethod
    def from_dict(cls, tables: Mapping[str, Any]) -> "Scenario":
        """The scenario in tables of a file's shape."""
        given = document.normalise(schema.as_table("scenario", tables))
        if checks.whole("format", given.get("format", 1), least=1) > FORMAT:
            raise checks.refuse("format", given["format"], f"this release reads up to {FORMAT}; upgrade delaytime")
        return _from_tables(**schema.arguments(_from_tables, given))


def _from_tables(
    *,
    defect: Any,
    delay: Any,
    costs: Any,
    opportunities: Any = None,
    policy: Any = None,
    name: str = "",
    time_unit: str = "",
    format: int = FORMAT,
) -> Scenario:
    system = System(
        defect=schema.distribution("defect", defect),
        delay=schema.distribution("delay", delay),
        opportunities=None if opportunities in (None, {}) else schema.build("opportunities", Poisson, opportunities),
        costs=schema.build("costs", Costs, costs),
    )
    rule = schema.build("policy", Policy, {} if policy is None else policy)
    return Scenario(name=name, time_unit=time_unit, system=system, policy=rule)


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the file's name in front of any error raised inside."""
    try:
        yield
    except DelayTimeError as error:
        if str(error).startswith(f"{source}:"):
            raise
        named = type(error)(f"{source}: {error}")
        raise named from None


def read_tables(source: str | os.PathLike[str]) -> document.Document:
    """The tables of a scenario file, or of `paper:1` to `paper:20`."""
    if isinstance(source, str) and source.lower().startswith("paper:"):
        number = source.partition(":")[2].strip()
        return paper.tables(int(number) if number.isdecimal() and len(number) < 9 else number)
    return document.parse(files.decode(files.read_bytes(Path(source), limits.SCENARIO_BYTES)))


def load_scenario(source: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a TOML or JSON scenario file, or `paper:1` to `paper:20`.

    `overrides` sets keys by their dotted path, as in `{"costs.failure": 10}`.
    """
    with blaming(source):
        return Scenario.from_dict(document.override(read_tables(source), overrides or {}))


def paper_case(number: int) -> Scenario:
    """A case of the paper's Table 2, from 1 to 20, with its printed policy."""
    return Scenario.from_dict(paper.tables(number))
