"""Figures when some of the model's numbers are ranges."""

from delaytime.studies.doubt.averaging import (
    Figures,
    both_over,
    figures_over,
    final_draws,
    is_quick,
    mean_performance,
    saving_of,
)
from delaytime.studies.doubt.budgets import mean_forecast

__all__ = [
    "Figures",
    "both_over",
    "figures_over",
    "final_draws",
    "is_quick",
    "mean_forecast",
    "mean_performance",
    "saving_of",
]
