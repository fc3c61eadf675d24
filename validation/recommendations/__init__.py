"""A policy to recommend, with its budget and its uncertainty."""

from validation.recommendations.bootstrapping import Bootstrap, bootstrap
from validation.recommendations.budget import forecast, with_dates
from validation.recommendations.recommendation import Recommendation, recommend, yearly_period

__all__ = ["Bootstrap", "Recommendation", "bootstrap", "forecast", "recommend", "with_dates", "yearly_period"]
