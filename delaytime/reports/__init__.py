"""The report: a recommendation and its evidence as one HTML page."""

from delaytime.reports.page import render

__all__ = ["render"]
