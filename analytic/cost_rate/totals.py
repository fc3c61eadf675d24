"""The array in which expected values over a cycle are passed around.

It has the shape (2, rows, policies): values and then their absolute errors, with a row for each `Row`.
"""

from enum import IntEnum

import numpy as np

from delaytime_model.support.types import Array

VALUE, ERROR = 0, 1
"""The two layers of the array."""
SMALLEST_TOTAL = 1e-12
"""Totals below this are held to the absolute error that this one is allowed."""


class Row(IntEnum):
    """The totals, as rows of an array. The outcomes come last, in the order of `Outcome`."""

    LENGTH = 0
    """In service: without the time that the replacement takes."""
    DEFECTIVE = 1
    INSPECTIONS = 2
    FAILURE = 3
    DEFECT_FOUND = 4
    OPPORTUNITY = 5
    AGE_LIMIT = 6
    FALSE_ALARM = 7


ROWS = len(Row)
OUTCOMES = slice(Row.FAILURE, ROWS)
"""The rows that hold the probabilities of the outcomes."""


def error_scales(values: Array, smallest: float = SMALLEST_TOTAL) -> Array:
    """What each total's error is relative to. The floor of a time is a share of the cycle, so that units cancel."""
    length = values[Row.LENGTH]
    scales: Array = np.maximum(values, smallest)
    scales[Row.LENGTH] = length
    scales[Row.DEFECTIVE] = np.maximum(values[Row.DEFECTIVE], smallest * length)
    return scales


def sum_by_policy(terms: Array, owner: Array, policies: int) -> Array:
    """Totals from terms of shape (2, rows, terms), where `owner` is the index of each term's policy."""
    size = 2 * terms.shape[1] * policies
    places = np.arange(0, size, policies)[:, None] + owner
    return np.bincount(places.ravel(), terms.ravel(), size).reshape(2, -1, policies)
