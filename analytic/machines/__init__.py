"""The cost-rate of a machine whose parts do not affect each other."""

from analytic.machines.whole import machine_rates

__all__ = ["machine_rates"]
