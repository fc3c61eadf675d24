"""What takes the SimPy model beyond the paper's Fig. 1, and the socket that runs one cycle after another."""

from simulator.extensions.inspection import Inspector
from simulator.extensions.line import run_line
from simulator.extensions.log import Event
from simulator.extensions.socket import Socket

__all__ = ["Event", "Inspector", "Socket", "run_line"]
