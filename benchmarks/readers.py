"""The readers on texts that once took, or might take, time out of proportion to their size."""

import csv
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import Figure, peak_megabytes, race, ratio
from delaytime import InputError, load_scenario, read_records
from delaytime.studies.sweeps.grid import parse_values
from delaytime_model.scenarios import parse_value

_RELEASED_RATIO = 8
"""Release 0.2.0 took about this many times as long as the bare reading of the same file."""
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


def _write_log(path: Path, rows: int) -> None:
    """A work-order export of 2,000 assets, most of whose rows are clean inspections."""
    rng = np.random.default_rng(1)
    days = np.datetime64("2000-01-01") + np.sort(rng.integers(0, 9000, rows))
    work = rng.choice(["Inspection", "Breakdown", "Replacement"], rows, p=[0.9, 0.05, 0.05])
    columns = zip(
        range(rows), days.astype(str).tolist(), rng.integers(0, 2000, rows).tolist(), work.tolist(), strict=True
    )
    lines = (f"{order},{day},P{asset},{what},Closed" for order, day, asset, what in columns)
    path.write_text("\n".join(["WO,Date,Asset,Work type,Status", *lines]))


def million_rows() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        _write_log(path, 1_000_000)

        def bare_read() -> None:
            with path.open(newline="") as file:
                list(csv.reader(file))

        yield ratio(
            "a log of a million rows / csv.reader",
            *race(partial(read_records, path), bare_read, rounds=1),
            most=_RELEASED_RATIO,
        )
        peak = peak_megabytes(f"import delaytime; delaytime.read_records({str(path)!r})")
        yield Figure("its peak memory, in GB", peak / 1000, "", most=1)
