"""Exponential weights that turn expected values into present values and Laplace transforms."""

import math
from typing import NamedTuple


class LaplaceWeights(NamedTuple):
    """Weigh all that happens by exp(−time × age − defective × time spent defective − inspection × inspections).

    `time` alone is a discount rate. Derivatives in all three give the second moments of a cycle.
    """

    time: float = 0.0
    defective: float = 0.0
    inspection: float = 0.0

    def at_inspection(self, reports: float, skipped: float) -> tuple[float, float]:
        """The weights of a report and of none, at an inspection that is due and reports with this probability."""
        if_performed = math.exp(-self.inspection)
        if if_performed == 1:
            return reports, 1 - reports
        performed_without_report = 1 - skipped - reports
        return reports * if_performed, skipped + performed_without_report * if_performed


UNWEIGHTED = LaplaceWeights()
