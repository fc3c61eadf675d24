"""The readers on texts that once took, or might take, time out of proportion to their size."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from benchmarks.measure import Figure, race, ratio
from delaytime import InputError, load_scenario, read_records
from delaytime.studies.sweeps.grid import parse_values
from delaytime_model.scenarios import parse_value

HOSTILE = {
    "scenario: a long name": ('name = "', "a", '"'),
    "scenario: a long word": ("", "a", " ="),
    "scenario: a long dotted key": ("", "a.", "a = 1"),
    "scenario: a string that is never closed": ('name = "', '\\"', ""),
    "scenario: spaces": ("a", " ", "b"),
    "override: a long word": ("", "a", ""),
    "override: spaces": ('"', " ", 'x"'),
    "values: commas": ("", "1,", "1"),
    "records: a long heading": ("age,outcome,", "_(", "\n1,failed,x"),
    "records: a long number": ("age,outcome\n", "1", "x,failed"),
}
"""For each, the beginning, the part that is repeated, and the end."""


def read(kind: str, repeats: int, path: Path) -> None:
    beginning, repeated, end = HOSTILE[kind]
    text = beginning + repeated * repeats + end
    path.write_text(text)
    readers: dict[str, Callable[[], object]] = {
        "scenario": partial(load_scenario, path),
        "override": lambda: load_scenario("paper:1", {"costs.failure": parse_value("costs.failure", text)}),
        "values": partial(parse_values, "costs.failure", text),
        "records": partial(read_records, path),
    }
    with suppress(InputError):
        readers[kind.partition(":")[0]]()


def readers() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for kind in HOSTILE:
            runs = (partial(read, kind, repeats, Path(folder, "file")) for repeats in (50_000, 5000))
            yield ratio(f"{kind}, ten times the size", *race(*runs, rounds=5), most=13)
