"""Scenario files: their syntax, their tables, and the `Scenario` that they hold."""

from delaytime.scenarios.document import Document, key_path, normalise, override, parse, parse_value
from delaytime.scenarios.gallery import names as gallery_names
from delaytime.scenarios.gallery import text as gallery_text
from delaytime.scenarios.scenario import (
    Alternative,
    Scenario,
    checked_alternatives,
    load_scenario,
    paper_case,
    read_tables,
    save_scenario,
    scenario_text,
)

__all__ = [
    "Alternative",
    "Document",
    "Scenario",
    "checked_alternatives",
    "gallery_names",
    "gallery_text",
    "key_path",
    "load_scenario",
    "normalise",
    "override",
    "paper_case",
    "parse",
    "parse_value",
    "read_tables",
    "save_scenario",
    "scenario_text",
]
