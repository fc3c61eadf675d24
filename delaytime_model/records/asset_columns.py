"""Which column of an asset list is which.

The roles are "asset", "age", "entry" (the date from which the age counts) and "inspection", which the user can name;
and "installation" (for the rows with no replacement) and "removal", which only a heading can give.
"""

import re

from delaytime_model.records import dates
from delaytime_model.records.asset_units import unit_column
from delaytime_model.records.columns import key_of
from delaytime_model.records.headings import Heading, Topic, heading_of
from delaytime_model.records.suspicions import runs_like_row_numbers
from delaytime_model.records.table import RecordTable
from delaytime_model.support.errors import InputError

ASSET_ROLES = ("asset", "age", "entry", "inspection")
_SHARED_BY_ASSETS = frozenset({"unit", "system", "position"})
"""Records know these as names of assets, but in a list they may as well say where an asset is."""
_NOT_A_NAME = re.compile(
    r"(site|area|plant|type|class|model|make|manufacturer|status|criticality|notes?|comments?|remarks?|qty|quantity)$"
)
_END_OF_SERVICE = frozenset({"enddate", "validto", "validuntil"})


def assign_roles(table: RecordTable) -> None:
    if len(set(table.places.values())) < len(table.places):
        raise InputError("one column is named for two roles; each role needs a column of its own.")
    if {"age", "entry"} <= table.places.keys():
        raise InputError("--age-column and --entry-column each give the age; give just one of them.")
    _find_inspection(table)
    if "entry" not in table.places:
        _find_age(table)
    if "age" not in table.places:
        _find_dates(table)
    if not table.places.keys() & {"age", "entry", "reading"}:
        raise InputError(
            'no column is recognised as the age or the installation date; head one "age" or "installed", or name it '
            f"with --age-column or --entry-column. The header is: {', '.join(table.header)[:200]}"
        )
    _refuse_counts(table)
    _find_units(table)
    _find_names(table)


def heading_at(table: RecordTable, place: int) -> Heading:
    return heading_of(table.header[place])


def about(table: RecordTable, topic: Topic) -> list[int]:
    """The unused columns whose headings have this topic."""
    return [place for place in table.unused if heading_at(table, place).topic is topic]


def dates_of(table: RecordTable, topic: Topic) -> list[int]:
    """The unused columns that hold, or should hold, the dates of this kind of event."""
    return [place for place in about(table, topic) if _is_for_dates(table, place)]


def _is_for_dates(table: RecordTable, place: int) -> bool:
    heading = heading_at(table, place)
    if table.holds_dates(place):
        return True
    if heading.says_span:
        return False
    if table.holds_possible_dates(place) or any(map(dates.is_date, table.texts(place))):
        return True
    return heading.is_plain and (heading.says_last or heading.says_date)


def _find_inspection(table: RecordTable) -> None:
    places = [place for place in about(table, Topic.INSPECTION) if _says_when(table, place)]
    latest = [place for place in places if heading_at(table, place).says_last]
    table.take("inspection", latest or places)


def _says_when(table: RecordTable, place: int) -> bool:
    """Whether a column about inspections says when, and not what was found or at what pressure."""
    heading = heading_at(table, place)
    if table.holds_dates(place) or heading.says_since or heading.says_age or heading.says_date:
        return True
    if not heading.is_plain:
        return False
    if heading.says_last:
        texts = table.texts(place)
        return any(re.search(r"\d", text) or text.lower().startswith("never") for text in texts)
    return table.holds_possible_dates(place)


def _find_age(table: RecordTable) -> None:
    ages = [place for place in about(table, Topic.AGE) if not table.holds_dates(place)]
    since_replacement = [place for place in ages if Topic.REPLACEMENT in heading_at(table, place).events]
    others = [place for place in table.candidates("age") if not table.holds_dates(place)]
    was_open = table.is_open("age")
    table.take("age", since_replacement or ages or others)
    if not was_open or "age" not in table.places or since_replacement:
        return
    for place in about(table, Topic.REPLACEMENT):
        if heading_at(table, place).says_span and (table.peek(place) > 0).any():
            age = table.name("age")
            raise InputError(
                f'"{table.header[place]}" suggests that "{age}" is not the age of the present component. If it is, '
                f'give --age-column "{age}"; if not, add a column with the time since the last replacement.'
            )


def _find_dates(table: RecordTable) -> None:
    replacements = dates_of(table, Topic.REPLACEMENT)
    installations = dates_of(table, Topic.INSTALLATION)
    was_open = table.is_open("entry")
    table.take("entry", replacements or installations or _other_starts(table))
    if "entry" not in table.places:
        return
    if was_open and not replacements:
        _question_other_dates(table)
    if heading_at(table, table.places["entry"]).topic is not Topic.INSTALLATION:
        installations = dates_of(table, Topic.INSTALLATION)
        if len(installations) == 1:
            table.places["installation"] = installations[0]
    ends = [place for place in table.unused if key_of(table.header[place]) in _END_OF_SERVICE]
    removals = [place for place in about(table, Topic.REMOVAL) + ends if table.holds_possible_dates(place)]
    if removals:
        table.places["removal"] = removals[0]


def _other_starts(table: RecordTable) -> list[int]:
    """Columns that may serve as the installation if there is no better one."""
    events = about(table, Topic.REPLACEMENT) + about(table, Topic.INSTALLATION)
    plain = [place for place in events if heading_at(table, place).is_plain and not heading_at(table, place).says_span]
    return plain or table.candidates("entry") + table.candidates("date")


def _question_other_dates(table: RecordTable) -> None:
    """Ask about later dates beside the installation: if they are replacements, the ages would be far too great."""
    for place in about(table, Topic.UNKNOWN):
        if key_of(table.header[place]) in _END_OF_SERVICE or not table.holds_dates(place):
            continue
        name, entry = table.header[place], table.name("entry")
        days, _ = dates.read_dates(
            table.cells(table.places["entry"]) + table.cells(place),
            table.date_order,
            serial_shift=table.sheet.serial_shift,
            periods=True,
        )
        installed, other = days[: table.size], days[table.size :]
        if ((other > installed) & (other < dates.start_of_the_future())).any():
            raise InputError(
                f'"{name}" has dates after "{entry}". If they are the last replacements, give --entry-column "{name}"; '
                f'if the last inspections, --inspection-column "{name}"; if neither, --entry-column "{entry}".'
            )


def _refuse_counts(table: RecordTable) -> None:
    """Refuse a column of counts. Left unused, it would make the fleet, and so the budget, too small."""
    for place in table.candidates("count"):
        if (table.peek(place) > 1).any():
            raise InputError(
                f'"{table.header[place]}" seems to count assets, but each asset needs a row of its own. '
                "Repeat the rows, or if it means something else, give it another heading."
            )


def _find_units(table: RecordTable) -> None:
    if "age" in table.places:
        place = unit_column(table, table.places["age"])
        if place is not None:
            table.places["unit"] = place


def _find_names(table: RecordTable) -> None:
    """Take a column whose heading says that it names the assets, or else the likeliest that tells them apart."""
    sure = [place for place in table.candidates("asset") if key_of(table.header[place]) not in _SHARED_BY_ASSETS]
    if sure:
        table.take("asset", [min(sure, key=lambda place: (not any(table.texts(place)), _has_repeats(table, place)))])
        return
    free = [place for place in range(len(table.header)) if place not in table.places.values()]
    possible = [place for place in free if _could_be_names(table, place)]
    possible.sort(key=lambda place: (_is_numbering(table, place), not heading_at(table, place).says_name))
    table.take("asset", possible[:1])


def _has_repeats(table: RecordTable, place: int) -> bool:
    names = list(filter(None, table.texts(place)))
    return len(set(names)) < len(names)


def _is_numbering(table: RecordTable, place: int) -> bool:
    numbers = table.peek(place)
    return bool((numbers >= 0).all()) and (numbers[0] <= 1 or runs_like_row_numbers(numbers))


def _could_be_names(table: RecordTable, place: int) -> bool:
    heading = heading_at(table, place)
    names = set(table.texts(place)) - {""}
    if 2 * len(names) <= table.size:
        return False
    if heading.says_name and not _NOT_A_NAME.search(key_of(heading.text)):
        return True
    if heading.topic is not Topic.UNKNOWN or _NOT_A_NAME.search(key_of(heading.text)):
        return False
    is_first = place == 0 and bool(heading.text)
    numbers = table.peek(place)
    if (numbers >= 0).any() and not (numbers < 0).any():
        return is_first and not (numbers % 1 > 0).any()
    return is_first or not table.holds_dates(place)
