"""A machine from an FMEA or RCM worksheet, which has a row for each failure mode."""

from delaytime.studies.worksheets.building import Worksheet, read_worksheet

__all__ = ["Worksheet", "read_worksheet"]
