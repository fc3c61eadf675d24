"""Maintenance records: one row for each component, from a spreadsheet or a DataFrame."""

from delaytime.records.columns import Ending
from delaytime.records.reading import Records, read_records

__all__ = ["Ending", "Records", "read_records"]
