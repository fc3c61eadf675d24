"""What each engine covers."""

from delaytime_model.description import Coverage, Feature

_PAPER_IN_A_POISSON_PLANT = frozenset({Feature.DURATIONS, Feature.DEFECTIVE_COST, Feature.DEPENDENCE})
_ANY_PLANT = frozenset({Feature.CALENDAR, Feature.RENEWAL_STOPS})
_WEAR = frozenset({Feature.WEAR, Feature.WEAR_AND_MORE})
_GENERAL = frozenset(
    {
        Feature.HIDDEN_FAILURE,
        Feature.OTHER_TASKS,
        Feature.SEVERE_STAGE,
        Feature.INDUCED_DEFECTS,
        Feature.BLOCK,
        Feature.OTHER_CLOCKS,
        Feature.GAP,
        Feature.WAIT,
        Feature.REPAIRS,
        Feature.LINE,
        Feature.MACHINE,
        Feature.INTERACTION,
    }
)

SOBOL = Coverage("the sobol engine", _PAPER_IN_A_POISSON_PLANT | {Feature.IMPERFECT_INSPECTION})
VECTOR = Coverage("the vector engine", SOBOL.features | _ANY_PLANT | _WEAR | {Feature.RECORDS, Feature.AGED})
COMPILED = Coverage("the compiled engine", VECTOR.features | _GENERAL)
SIMPY = Coverage("the simpy engine", COMPILED.features - {Feature.AGED} | {Feature.OWN_RULES, Feature.LOG})
ENGINES = {"sobol": SOBOL, "vector": VECTOR, "compiled": COMPILED, "simpy": SIMPY}
"""The engines by name, from the fastest."""

PAPER_FIGURE = Coverage("the paper's figure", _PAPER_IN_A_POISSON_PLANT | _ANY_PLANT | _WEAR)
"""`model.py`, which the simpy engine runs where it can. Elsewhere it runs the general model."""

_OTHER_WAY = "keep the cycles or the event log instead"
MAINTENANCE_LOG = Coverage("a maintenance log", VECTOR.features | {Feature.LINE}, _OTHER_WAY)
MAINTENANCE_RECORDS = Coverage(
    "maintenance records",
    MAINTENANCE_LOG.features - {Feature.IMPERFECT_INSPECTION},
    f"for imperfect inspection use maintenance_log(), and otherwise {_OTHER_WAY}",
)
