"""Scenario files: their syntax, their tables, and the `Scenario` that they hold."""

from delaytime_model.scenarios.document import Document, key_path, normalise, override, parse, parse_value, value_at
from delaytime_model.scenarios.doubt import GROUPS, Doubt, Draw, correlation_tables
from delaytime_model.scenarios.exports import fit_command, is_export
from delaytime_model.scenarios.gallery import names as gallery_names
from delaytime_model.scenarios.gallery import text as gallery_text
from delaytime_model.scenarios.labels import key_in_words, number_in_words, per_time
from delaytime_model.scenarios.measures import is_whole, kind_of
from delaytime_model.scenarios.ranges import END_SCORE, Range, has_range, is_range
from delaytime_model.scenarios.scenario import (
    Alternative,
    Scenario,
    checked_alternatives,
    load_scenario,
    paper_case,
    plain_table,
    read_tables,
    save_scenario,
    save_tables,
    scenario_text,
    source_text,
    stage_in,
    tables_as_written,
    tables_text,
)
from delaytime_model.scenarios.schema import distribution as distribution_from_table
from delaytime_model.scenarios.schema import policy as policy_from_table

__all__ = [
    "END_SCORE",
    "GROUPS",
    "Alternative",
    "Document",
    "Doubt",
    "Draw",
    "Range",
    "Scenario",
    "checked_alternatives",
    "correlation_tables",
    "distribution_from_table",
    "fit_command",
    "gallery_names",
    "gallery_text",
    "has_range",
    "is_export",
    "is_range",
    "is_whole",
    "key_in_words",
    "key_path",
    "kind_of",
    "load_scenario",
    "normalise",
    "number_in_words",
    "override",
    "paper_case",
    "parse",
    "parse_value",
    "per_time",
    "plain_table",
    "policy_from_table",
    "read_tables",
    "save_scenario",
    "save_tables",
    "scenario_text",
    "source_text",
    "stage_in",
    "tables_as_written",
    "tables_text",
    "value_at",
]
