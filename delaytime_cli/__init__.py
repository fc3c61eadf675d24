"""The name under which releases up to 0.2.0 offered the command line."""

from delaytime.cli import main

__all__ = ["main"]
