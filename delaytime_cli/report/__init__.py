"""The report: a recommendation and its evidence as one HTML page."""

from delaytime_cli.report.page import render

__all__ = ["render"]
