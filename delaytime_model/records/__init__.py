"""Maintenance records: the lives of components, from tables of lives or from logs of events."""

from delaytime_model.records.asset_readings import EARLIER_READINGS
from delaytime_model.records.assets import Asset, AssetList, read_asset_list, read_assets
from delaytime_model.records.attributes import Attribute
from delaytime_model.records.columns import ROLES, is_bookkeeping, is_condition
from delaytime_model.records.dates import date_after, iso_date
from delaytime_model.records.lives import Histories, Records, as_repaired, of_mode, rescaled, subset
from delaytime_model.records.numerals import decimal_mark, is_absent, signed_number
from delaytime_model.records.reading import components_in, read_lives_or_readings, read_records
from delaytime_model.records.sheets import Sheet, read_sheet
from delaytime_model.records.table import checked_decimal
from delaytime_model.records.wear_paths import Readings
from delaytime_model.records.words import Ending

__all__ = [
    "EARLIER_READINGS",
    "ROLES",
    "Asset",
    "AssetList",
    "Attribute",
    "Ending",
    "Histories",
    "Readings",
    "Records",
    "Sheet",
    "as_repaired",
    "checked_decimal",
    "components_in",
    "date_after",
    "decimal_mark",
    "is_absent",
    "is_bookkeeping",
    "is_condition",
    "iso_date",
    "of_mode",
    "read_asset_list",
    "read_assets",
    "read_lives_or_readings",
    "read_records",
    "read_sheet",
    "rescaled",
    "signed_number",
    "subset",
]
