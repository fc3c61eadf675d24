"""What the figures of all packages say in the same way: the colour of each outcome, and the unit of a cost-rate."""

from delaytime_model.outcomes import Outcome
from delaytime_model.support.figures import BLUE, GREEN, ORANGE, PURPLE, VERMILION, literal

OUTCOME_COLOURS: dict[str, str] = {
    Outcome.FAILURE: VERMILION,
    Outcome.DEFECT_FOUND: ORANGE,
    Outcome.OPPORTUNITY: GREEN,
    Outcome.AGE_LIMIT: BLUE,
    Outcome.FALSE_ALARM: PURPLE,
}


def cost_rate_label(unit: str) -> str:
    return f"cost per {literal(unit) or 'unit of time'}"
