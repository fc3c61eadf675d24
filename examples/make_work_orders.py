"""Makes work_orders.csv: a made-up export of 24 pumps' work orders, as untidy as real ones are.

Bearings are those of pump.toml. A route every 30 days finds 85% of their defects, and a few seals are in the log too.
"""

import csv
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

import delaytime as dt

MONTH = 365.25 / 12
DEFECT = dt.Mixture([(0.1, dt.Weibull(mean=4 * MONTH, cv=0.5)), (0.9, dt.Weibull(mean=15 * MONTH, cv=0.3))])
DELAY = dt.Weibull(mean=1.4 * MONTH, cv=0.5)
FIRST_DAY, DAYS, ROUTE, DETECTION = date(2019, 1, 1), 2555, 30, 0.85

Row = tuple[int, str, str, str]
"""The day, the component, the type of work and its result."""


def history(rng: np.random.Generator) -> Iterator[Row]:
    day, route = int(rng.integers(200)), int(rng.integers(ROUTE))
    yield day, "", "Installation", ""
    while day < DAYS:
        defect = day + DEFECT.sample(rng, 1)[0]
        failure = int(defect + DELAY.sample(rng, 1)[0]) + 1
        for visit in range(day + 1 + (route - day - 1) % ROUTE, min(failure, DAYS), ROUTE):
            found = visit >= defect and rng.random() < DETECTION
            yield visit, "Bearing", "Inspection", "Defect found" if found else str(rng.choice(["OK", "ok", "Pass"]))
            if found:
                day = visit + int(rng.integers(4))
                yield day, "Bearing", "Replacement", ""
                break
        else:
            day = failure
            yield day, "Bearing", "Breakdown", ""
    for day in rng.integers(200, DAYS, 3).tolist():
        yield day, "Seal", "Breakdown", ""


def write_export(path: Path, seed: int) -> None:
    rng = np.random.default_rng(seed)
    rows = sorted((row[0], pump, *row[1:]) for pump in range(101, 125) for row in history(rng) if row[0] < DAYS)
    with path.open("w", newline="") as file:
        writer = csv.writer(file, delimiter=";", lineterminator="\n")
        writer.writerows([["Work orders, cooling water pumps (made up)"], []])
        writer.writerow(["WO", "Completed", "Equipment", "Component", "Work type", "Result"])
        for order, (day, pump, *rest) in enumerate(rows, start=40_001):
            name = f"P-{pump}" if order % 50 else f"p-{pump} "
            writer.writerow([order, f"{FIRST_DAY + timedelta(days=day):%d/%m/%Y}", name, *rest])


if __name__ == "__main__":
    write_export(Path(__file__).with_name("work_orders.csv"), seed=7)
