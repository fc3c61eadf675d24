"""The general SimPy model, for all that goes beyond the paper's Fig. 1.

A `Component` deteriorates and keeps its books. A maintainer acts on it, by a table of tasks or by a user's strategy.
A `Socket` holds one component after another, and `run_line` runs several sockets on one clock.
"""

from simulator.extensions.books import DEFECTIVE_ACCOUNT, DOWNTIME_ACCOUNT, FAILURE_ACCOUNT, OTHER_ACCOUNTS, Books
from simulator.extensions.component import ENDLESS, MOST_EVENTS
from simulator.extensions.line import run_line
from simulator.extensions.log import Event, as_passed
from simulator.extensions.socket import Finished, Socket

__all__ = [
    "DEFECTIVE_ACCOUNT",
    "DOWNTIME_ACCOUNT",
    "ENDLESS",
    "FAILURE_ACCOUNT",
    "MOST_EVENTS",
    "OTHER_ACCOUNTS",
    "Books",
    "Event",
    "Finished",
    "Socket",
    "as_passed",
    "run_line",
]
