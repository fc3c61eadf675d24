"""The report: a recommendation and its evidence as one HTML page."""

from delaytime.reports.reporting import report, save_report

__all__ = ["report", "save_report"]
