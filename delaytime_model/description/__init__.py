"""The one description of a scenario: parts, each with failure modes, under a table of tasks.

`describe` translates every spelling into it. The formulas, the engines and the studies read nothing else.
"""

from delaytime_model.description.consistency import checked, has_cost_rate, oddities, require_cost_rate, warn
from delaytime_model.description.coverage import Coverage, Feature, Setting, is_block_replacement
from delaytime_model.description.cycle_ends import infinite_variance, unbounded_by
from delaytime_model.description.machine_forms import Form, common_period, form_of
from delaytime_model.description.machines import alone, duties_of, unlike_copies
from delaytime_model.description.model import Model
from delaytime_model.description.paper_form import PaperForm, Role, takes_opportunities
from delaytime_model.description.parts import (
    DEFECTIVE,
    FAILED,
    GOOD,
    SEVERE,
    STAGE_NAMES,
    STAGES,
    Duty,
    Machine,
    MachineTask,
    Mode,
    OwnRules,
    Part,
    Terms,
    typical_life,
    typical_time,
)
from delaytime_model.description.spellings import (
    Rule,
    describe,
    describe_system,
    has_own_term,
    is_a_table,
    is_in_the_papers_words,
    shared_paper_form,
    unlike_the_families,
    with_own_terms_changed,
)
from delaytime_model.description.wear import Gauge, gauges, with_alarms

__all__ = [
    "DEFECTIVE",
    "FAILED",
    "GOOD",
    "SEVERE",
    "STAGES",
    "STAGE_NAMES",
    "Coverage",
    "Duty",
    "Feature",
    "Form",
    "Gauge",
    "Machine",
    "MachineTask",
    "Mode",
    "Model",
    "OwnRules",
    "PaperForm",
    "Part",
    "Role",
    "Rule",
    "Setting",
    "Terms",
    "alone",
    "checked",
    "common_period",
    "describe",
    "describe_system",
    "duties_of",
    "form_of",
    "gauges",
    "has_cost_rate",
    "has_own_term",
    "infinite_variance",
    "is_a_table",
    "is_block_replacement",
    "is_in_the_papers_words",
    "oddities",
    "require_cost_rate",
    "shared_paper_form",
    "takes_opportunities",
    "typical_life",
    "typical_time",
    "unbounded_by",
    "unlike_copies",
    "unlike_the_families",
    "warn",
    "with_alarms",
    "with_own_terms_changed",
]
