"""What takes the SimPy model beyond the paper's Fig. 1, and the socket that runs one cycle after another."""

from simulator.extensions.component import DEFECTIVE_ACCOUNT, DOWNTIME_ACCOUNT, ENDLESS, FAILURE_ACCOUNT, MOST_EVENTS
from simulator.extensions.line import run_line
from simulator.extensions.log import Event
from simulator.extensions.socket import Books, Socket
from simulator.extensions.tasks import Table

__all__ = [
    "DEFECTIVE_ACCOUNT",
    "DOWNTIME_ACCOUNT",
    "ENDLESS",
    "FAILURE_ACCOUNT",
    "MOST_EVENTS",
    "Books",
    "Event",
    "Socket",
    "Table",
    "run_line",
]
