"""A budget by the formulas, as a mean over the draws from a scenario's ranges."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from delaytime_model.forecasts import Forecast
from delaytime_model.scenarios import GROUPS
from delaytime_model.support.values import FrozenMap

_TOTALS = (
    "undiscounted_cost",
    "equivalent_annual_cost",
    "expected_renewals",
    "expected_failures",
    "expected_inspections",
)
_OF_A_PERIOD = ("cost", "cumulative_cost", "renewals", "failures")


def mean_forecast(forecasts: Sequence[Forecast]) -> Forecast:
    """Its `error_estimate` is the relative standard error of the mean cost."""

    def means(results: Sequence[Any], names: Sequence[str]) -> dict[str, Any]:
        return {name: float(np.mean([getattr(each, name) for each in results])) for name in names}

    first, totals = forecasts[0], np.reshape([each.expected_cost for each in forecasts], (GROUPS, -1)).mean(axis=1)
    alike = zip(*(each.periods for each in forecasts), strict=True)
    replacements = {
        name: float(np.mean([each.replacements[name] for each in forecasts])) for name in first.replacements
    }
    return replace(
        first,
        **means(forecasts, _TOTALS),
        expected_cost=float(totals.mean()),
        periods=tuple(replace(periods[0], **means(periods, _OF_A_PERIOD)) for periods in alike),
        replacements=FrozenMap(replacements),
        error_estimate=float(totals.std(ddof=1) / math.sqrt(GROUPS) / (totals.mean() or 1)),
    )
