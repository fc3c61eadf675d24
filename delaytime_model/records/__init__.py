"""Maintenance records: the lives of components, from tables of lives or from logs of events."""

from delaytime_model.records.assets import Asset, AssetList, read_asset_list, read_assets
from delaytime_model.records.dates import date_after, iso_date
from delaytime_model.records.lives import Histories, Records
from delaytime_model.records.reading import components_in, read_records
from delaytime_model.records.words import Ending

__all__ = [
    "Asset",
    "AssetList",
    "Ending",
    "Histories",
    "Records",
    "components_in",
    "date_after",
    "iso_date",
    "read_asset_list",
    "read_assets",
    "read_records",
]
