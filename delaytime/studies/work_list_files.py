"""A work list as a file for a planner: a CSV table, or a workbook."""

import io
import math
import os
import re
from collections.abc import Iterable, Sequence
from datetime import date
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from delaytime_model.forecasts import Forecast
from delaytime_model.support import checks, files
from delaytime_model.work_lists import Job, WorkItem, batches, batches_view, with_unit

Rows = list[list[Any]]

_WORKBOOK = ".xlsx"
_OTHER_FORMATS = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".pdf", ".docx", ".html", ".json")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_WIDEST_COLUMN = 60
_MOST_NAMES_IN_A_CELL = 500
_RISK, _DEFECT = "risk of failing before its next task (%)", "chance of a defect now (%)"


def require_savable(path: str | os.PathLike[str], inputs: Iterable[object]) -> None:
    """Refuse, before any long work, a work list that could not be written after it."""
    suffix = Path(path).suffix.lower()
    if suffix in _OTHER_FORMATS:
        raise checks.refuse("work_list", str(path), f"it must end in .csv or {_WORKBOOK}")
    if suffix == _WORKBOOK and not find_spec("openpyxl"):
        way_on = 'name a .csv file, or in the project\'s folder run: pip install ".[excel]"'
        raise checks.refuse("work_list", str(path), f"a workbook needs openpyxl; {way_on}")
    files.require_new(Path(path), force=True, inputs=[each for each in inputs if isinstance(each, str | os.PathLike)])


def save_work_list(result: Forecast, path: str | os.PathLike[str]) -> None:
    is_workbook = Path(path).suffix.lower() == _WORKBOOK
    files.write_atomically(path, _workbook(result) if is_workbook else _csv(result))


def _jobs_with_their_assets(result: Forecast) -> list[tuple[Job, WorkItem]]:
    """An asset for which nothing is planned has a row that says so."""
    items = {item.asset: item for item in result.work_list}
    busy = {job.asset for job in result.jobs}
    idle = [Job(asset=name, task=item.task, due_in=item.due_in) for name, item in items.items() if name not in busy]
    # The replacement of a copy that has several modes goes with the riskiest of them.
    by_risk = sorted(result.work_list, key=lambda item: item.risk)
    items = {item.asset.rpartition(": ")[0]: item for item in by_risk} | items
    return [(job, items[job.asset]) for job in (*result.jobs, *idle)]


def _figures_heading(result: Forecast) -> list[str]:
    times = [
        with_unit(name, result.time_unit) for name in ("due in", "age today", "life left", "5% point", "95% point")
    ]
    of_wear = ["reading", *times[2:]] if any(item.remaining_life_range for item in result.work_list) else []
    return [*times[:2], _RISK, _DEFECT, "note", *of_wear]


def _figures(due_in: float, item: WorkItem) -> list[Any]:
    wait = float(f"{due_in:.4g}") if due_in < math.inf else None
    left = item.remaining_life_range
    chances = [round(100 * each, 2) for each in (item.risk, item.defect_chance or 0.0)]
    return [
        wait,
        float(f"{item.age:.4g}"),
        *chances,
        "hardly any gets this old: check its age" if item.is_unlikely else None,
        *([item.reading, *(float(f"{each:.3g}") for each in (item.remaining_life, *left))] if left else []),
    ]


def _csv(result: Forecast) -> str:
    """The first six columns are named as in the JSON, for programs. The rest are for people."""
    rows: Rows = [["asset", "age", "task", "due_in", "risk", "due_date", "round", *_figures_heading(result)]]
    for job, item in _jobs_with_their_assets(result):
        age, due_in, risk = (f"{each:.6g}" for each in (item.age, job.due_in, item.risk))
        rows.append([job.asset, age, job.task, due_in, risk, job.due_date, job.round, *_figures(job.due_in, item)])
    return files.csv_text(rows)


def _workbook(result: Forecast) -> bytes:
    import openpyxl

    unit = result.time_unit
    jobs: Rows = [["asset", "task", "due date", "round", *_figures_heading(result)]]
    for job, item in _jobs_with_their_assets(result):
        jobs.append([job.asset, job.task, _date(job.due_date), job.round, *_figures(job.due_in, item)])
    assets: Rows = [["asset", "next task", "due date", "planned replacement", *_figures_heading(result)]]
    for item in sorted(result.work_list, key=lambda item: -item.risk):
        dates = map(_date, (item.due_date, item.replacement_date))
        assets.append([item.asset, item.task, *dates, *_figures(item.due_in, item)])
    by_day = batches_view(batches(result.jobs, unit), len(result.work_list), unit, _MOST_NAMES_IN_A_CELL)
    days: Rows = [[due, task, int(count.replace(",", "")), which] for due, task, count, which in by_day.rows]
    sheets: dict[str, Rows] = {
        "Work": jobs,
        "By day": [list(by_day.header), *days],
        "Assets by risk": assets,
        "Notes": [["notes"], *([note] for note in (*result.work_notes, *result.reading))],
    }
    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        _fill(book.create_sheet(title), rows)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _date(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _fill(sheet: Any, rows: Sequence[Sequence[Any]]) -> None:
    from openpyxl.styles import Alignment, Font

    for row in rows:
        sheet.append([_NOT_IN_XML.sub("\ufffd", cell) if isinstance(cell, str) else cell for cell in row])
    for column in sheet.columns:
        longest = max(len(str(cell.value or "")) for cell in column)
        sheet.column_dimensions[column[0].column_letter].width = min(longest + 4, _WIDEST_COLUMN)
        column[0].font = Font(bold=True)
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type = "s"  # so that a name such as "=A1" is not taken for a formula
            if longest > _WIDEST_COLUMN:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = sheet.dimensions
