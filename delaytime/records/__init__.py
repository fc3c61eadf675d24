"""Maintenance records: the lives of components, from tables of lives or from logs of events."""

from delaytime.records.assets import Asset, read_assets
from delaytime.records.dates import date_after
from delaytime.records.lives import Histories, Records
from delaytime.records.reading import components_in, read_records
from delaytime.records.words import Ending

__all__ = ["Asset", "Ending", "Histories", "Records", "components_in", "date_after", "read_assets", "read_records"]
