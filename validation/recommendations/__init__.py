"""A policy to recommend, with its budget and its uncertainty."""

from validation.recommendations.bootstrapping import Bootstrap, bootstrap
from validation.recommendations.budget import forecast
from validation.recommendations.recommendation import Recommendation, recommend

__all__ = ["Bootstrap", "Recommendation", "bootstrap", "forecast", "recommend"]
