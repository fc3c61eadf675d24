"""The readings of wear in a list of assets. The list may be the whole log of them."""

from collections.abc import Sequence

import numpy as np

from delaytime_model.degradation import Degradation
from delaytime_model.records.asset_ages import AgeReader
from delaytime_model.records.columns import key_of
from delaytime_model.records.headings import Topic, heading_of
from delaytime_model.records.readings import MEASURE, unit_of_readings
from delaytime_model.records.table import RecordTable
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

EARLIER_READINGS = "of earlier readings"
"""Why rows of a log are left out although their assets are not."""
_LIVES = 1000
"""No reading is so many mean lives old."""


def find_columns(table: RecordTable, wear: Sequence[Degradation]) -> None:
    """The readings, and the date on which they were taken."""
    numeric = [place for place in table.unused if table.holds_numbers(place)]
    table.take("reading", [place for place in numeric if MEASURE.search(key_of(table.header[place]))])
    if "reading" not in table.places:
        table.remarks.append("No column is recognised as the latest reading; --reading-column names one.")
        return
    table.remarks.append(f'"{table.name("reading")}" is the latest reading.')
    unit, known = unit_of_readings(table.name("reading")), {each.unit for each in wear}
    if unit and "" not in known and unit not in known:
        raise InputError(
            f'"{table.name("reading")}" is in {unit}, and the scenario\'s wear in {", ".join(sorted(known))}.'
        )
    dated = [place for place in table.unused if table.holds_dates(place)]
    starts = (Topic.INSTALLATION, Topic.REPLACEMENT)
    table.take("inspection", [place for place in dated if heading_of(table.header[place]).topic not in starts])


def find_names(table: RecordTable) -> None:
    """In a log of readings the names repeat, so they may be any column of words."""
    words = [place for place in table.unused if not (table.holds_numbers(place) or table.holds_dates(place))]
    table.take("asset", table.candidates("asset")[:1] or table.second_choices("asset")[:1] or words[:1])


def ages_from(readings: Array, reader: AgeReader, wear: Sequence[Degradation]) -> tuple[Array, Array]:
    """For a list that gives no ages: each asset's age, and that at its reading, if it has worn at the mean rate."""
    if len(wear) > 1:
        raise InputError("no column is recognised as the age or the installation date; name it with --age-column.")
    reader.table.refuse(np.isnan(readings), "reading", "with no age, each asset needs a reading")
    reader.remarks.append("The list gives no ages, so each is worked out from the reading, at the mean rate of wear.")
    oldest = np.full(readings.size, _LIVES * wear[0].mean_life)
    since = np.nan_to_num(oldest - reader.last_inspections(oldest))
    read_at = np.maximum([wear[0].worn(each) for each in readings.tolist()], 0) / wear[0].rate
    return read_at + since, read_at


def keep_the_latest(table: RecordTable, ages: Array, inspections: Array) -> None:
    """By their dates, or else by their ages."""
    lateness = inspections - ages if "inspection" in table.places else ages
    latest = {
        table.row_names[row] or row: row
        for row in np.argsort(np.nan_to_num(lateness, nan=-np.inf), kind="stable").tolist()
    }
    table.leave_out(~np.isin(np.arange(table.size), list(latest.values())), EARLIER_READINGS)
