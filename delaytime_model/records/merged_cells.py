"""Cells of a workbook that are merged down several rows. The file holds their value in the top row alone."""

import re
from collections import defaultdict
from typing import Any

_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")


def fill_down(rows: list[tuple[int, list[Any]]], sheet_xml: bytes) -> int:
    """Give each row the values that are merged down into it, and return how many cells were filled.

    The ranges come from the sheet's XML, because openpyxl does not give them in its fast, read-only mode.
    """
    starting_on = _ranges(sheet_xml)
    if not starting_on:
        return 0
    filled = 0
    reaching: dict[int, tuple[int, Any]] = {}  # the last line and the value, by column
    for line, cells in rows:
        reaching = {column: merged for column, merged in reaching.items() if merged[0] >= line}
        for column, (_, value) in reaching.items():
            cells += [None] * (column + 1 - len(cells))
            cells[column] = value
            filled += 1
        for column, last_line in starting_on.get(line, []):
            if column < len(cells) and cells[column] is not None:
                reaching[column] = (last_line, cells[column])
    return filled


def _ranges(sheet_xml: bytes) -> dict[int, list[tuple[int, int]]]:
    """The first column and the last line of each range, by its first line."""
    from openpyxl.utils import column_index_from_string

    starting_on = defaultdict(list)
    after_the_cells = max(sheet_xml.rfind(b"sheetData>"), 0)
    for letters, first, last in _RANGE.findall(sheet_xml, after_the_cells):
        if int(last) > int(first):
            starting_on[int(first)].append((column_index_from_string(letters.decode()) - 1, int(last)))
    return starting_on
