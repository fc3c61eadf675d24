"""Recompute the paper's tables, and flag by computation where they disagree."""

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, cast

import analytic
from delaytime_model.policy import Policy
from delaytime_model.scenarios import paper_case
from delaytime_model.support import files
from delaytime_model.support.results import Record, Result, View, frame
from delaytime_model.support.types import Progress
from delaytime_model.support.workers import workers
from simulator.sampling import settle_seed
from validation.agreement import validate
from validation.paper import printed

if TYPE_CHECKING:
    import pandas as pd

AGREEMENT = 0.0015
"""The paper sometimes cuts off its third decimal (0.001), and its policies are rounded too."""
BETTERED = 0.001
_FALSE_ALARM_RATE = 0.001
_CYCLES = 1_000_000
_VARIABLES = ("inspections", "interval", "opportunity_age", "age_limit")


@dataclass(frozen=True, kw_only=True)
class TableRow(Record):
    table: int
    case: int
    family: str
    printed: float
    computed: float
    """The cost-rate of the printed policy."""
    agrees: bool
    simulated: float
    standard_error: float
    simulation_agrees: bool
    """With `computed`, in every check of `validate`."""
    optimum: float
    bettered: bool
    """Whether the optimum is cheaper than the printed policy by 0.001 or more."""
    printed_policy: Policy
    best_policy: Policy


@dataclass(frozen=True, kw_only=True, repr=False)
class Reproduction(Result):
    rows: tuple[TableRow, ...]
    findings: tuple[str, ...]
    seed: int

    def view(self) -> View:
        flagged = (row for row in self.rows if not (row.agrees and row.simulation_agrees) or row.bettered)
        return _table("Entries that differ from the paper", flagged, self.findings)

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.rows)

    def summary(self) -> str:
        """The findings, both tables and the figures, as Markdown."""
        tables = (_table(f"Table {n}", (row for row in self.rows if row.table == n)).markdown() for n in (2, 3))
        findings = "\n".join(f"- {finding}" for finding in self.findings)
        pictures = (f"![Figure {n}](figure{n}.png)" for n in range(1, 8))
        title = "# Cavalcante, Lopes & Scarf (2018), recomputed"
        return "\n\n".join([title, findings, *tables, "## Figures", *pictures]) + "\n"


def _table(title: str, rows: Iterable[TableRow], notes: Iterable[str] = ()) -> View:
    def cells(row: TableRow) -> list[str]:
        flags = {"differs": not row.agrees, "bettered": row.bettered, "SIMULATION": not row.simulation_agrees}
        values = (f"{value:.4f}" for value in (row.computed, row.simulated, row.optimum))
        flagged = ", ".join(flag for flag, raised in flags.items() if raised)
        return [
            f"{row.table}/{row.case}",
            row.family,
            f"{row.printed:.3f}",
            *values,
            row.best_policy.symbols(),
            flagged,
        ]

    header = ("table/case", "family", "printed", "computed", "simulated", "optimum", "best policy", "flag")
    return View(title, header, [cells(row) for row in rows], list(notes))


def reproduce(
    out: str | os.PathLike[str] | None = None,
    *,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Reproduction:
    """Recompute Tables 2 and 3. With `out`, write them to that folder with Figures 1 to 7 and a summary.

    Args:
        out: The folder to write to.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    seed, entries, report = settle_seed(seed), list(printed.entries()), progress or (lambda _: None)
    if out is not None:
        files.require_writable(Path(out, "summary.md"))
    rows, share = [], 1 if out is None else 0.6
    with workers(jobs) as mapper:
        for row in mapper(partial(_recompute, _FALSE_ALARM_RATE / len(entries)), enumerate(entries, start=seed)):
            rows.append(row)
            report(share * len(rows) / len(entries))
    result = Reproduction(rows=tuple(rows), findings=tuple(_findings(rows, seed)), seed=seed)
    if out is not None:
        from delaytime_model.support.figures import save
        from validation.paper.paper_figures import COUNT, paper_figures

        for number, figure in enumerate(paper_figures(seed), start=1):
            save(figure, Path(out, f"figure{number}.png"))
            report(share + (1 - share) * (number / COUNT) ** 4)
        for table in (2, 3):
            files.write_atomically(Path(out, f"table{table}.csv"), _csv([row for row in rows if row.table == table]))
        files.write_atomically(Path(out, "summary.md"), result.summary())
    return result


def _recompute(level: float, seeded: tuple[int, printed.Entry]) -> TableRow:
    seed, entry = seeded
    system, policy = paper_case(entry.case).system, entry.policy
    computed = analytic.evaluate(system, policy).cost_rate
    checked = validate(system, policy, cycles=_CYCLES, seed=seed, engines=["vector"], false_alarm_rate=level)
    best = analytic.optimize(system, entry.family)
    return TableRow(
        table=entry.table,
        case=entry.case,
        family=entry.family,
        printed=entry.cost_rate,
        computed=computed,
        agrees=abs(computed - entry.cost_rate) <= AGREEMENT,
        simulated=checked.simulations[0].cost_rate,
        standard_error=checked.simulations[0].standard_error,
        simulation_agrees=checked.passed,
        optimum=best.cost_rate,
        bettered=computed - best.cost_rate >= BETTERED,
        printed_policy=policy,
        best_policy=cast(Policy, best.policy),
    )


def _findings(rows: list[TableRow], seed: int) -> Iterator[str]:
    def cases(chosen: Iterable[TableRow]) -> str:
        return ", ".join(str(row.case) for row in chosen) or "none"

    yield (
        f"{sum(row.agrees for row in rows)} of {len(rows)} printed cost-rates are within {AGREEMENT} of the cost-rate "
        f"of their printed policy. Simulation confirms {sum(row.simulation_agrees for row in rows)} of the "
        f"{len(rows)} computed values ({_CYCLES:,} cycles each, seed {seed})."
    )
    for family in dict.fromkeys(row.family for row in rows if row.bettered):
        bettered = cases(row for row in rows if row.family == family and row.bettered)
        yield f"The printed {family} optimum can be bettered by {BETTERED} or more in cases: {bettered}."
    first = {row.case: row.optimum for row in rows if row.family == "policy1"}
    wins = cases(row for row in rows if row.family == "policy2" and row.optimum < first[row.case] * (1 - 1e-6))
    yield f"The best policy 2 beats the best policy 1 in cases: {wins}."
    row = next(row for row in rows if row.family == "policy2")
    system, equation = paper_case(row.case).system, partial(analytic.paper.policy2, as_printed=True)
    tested = validate(system, row.printed_policy, cycles=_CYCLES, seed=seed, engines=["vector"], formula=equation)
    yield (
        f"In case {row.case}, E{{U₂}} as printed gives policy 2 a cost-rate of {tested.cost_rate:.4f}, which "
        f"simulation {'accepts' if tested.passed else 'rejects'}. Corrected, it gives "
        f"{analytic.paper.policy2(system, row.printed_policy).cost_rate:.4f}; Table 3 prints {row.printed}."
    )


def _values(policy: Policy) -> tuple[float, ...]:
    return policy.inspections, policy.interval or math.inf, policy.opportunity_age, policy.age_limit


def _csv(rows: list[TableRow]) -> str:
    plain = [field.name for field in fields(TableRow) if field.type is not Policy]
    header = [*plain, *(f"{which}_{name}" for which in ("printed", "best") for name in _VARIABLES)]
    cells = (
        [*(getattr(row, name) for name in plain), *_values(row.printed_policy), *_values(row.best_policy)]
        for row in rows
    )
    return files.csv_text([header, *cells])
