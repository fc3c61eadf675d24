"""A policy to recommend, with its budget and its uncertainty."""

from delaytime.studies.recommendations.bootstrapping import Bootstrap, bootstrap
from delaytime.studies.recommendations.budget import forecast, with_dates
from delaytime.studies.recommendations.recommendation import Recommendation, recommend, yearly_period

__all__ = ["Bootstrap", "Recommendation", "bootstrap", "forecast", "recommend", "with_dates", "yearly_period"]
