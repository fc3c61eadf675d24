"""The random inputs of a simulation: streams of numbers, components' lives and the plant's stops."""

from simulator.sampling.components import UNIFORM, endless_lives, lives, severe_stage
from simulator.sampling.hazards import HazardTable, hazard_table
from simulator.sampling.plant import Plant, plant_gaps
from simulator.sampling.sockets import SocketInputs, shared, socket_inputs
from simulator.sampling.streams import Draws, Source, Streams, one_by_one, settle_seed

__all__ = [
    "UNIFORM",
    "Draws",
    "HazardTable",
    "Plant",
    "SocketInputs",
    "Source",
    "Streams",
    "endless_lives",
    "hazard_table",
    "lives",
    "one_by_one",
    "plant_gaps",
    "settle_seed",
    "severe_stage",
    "shared",
    "socket_inputs",
]
