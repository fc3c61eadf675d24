"""The random inputs of a simulation: streams of numbers, components' lives and the plant's stops."""

from simulator.sampling.components import UNIFORM, endless_lives, late_start, lives, pairs
from simulator.sampling.plant import Plant, plant_gaps
from simulator.sampling.streams import Draws, Source, Streams, one_by_one, settle_seed

__all__ = [
    "UNIFORM",
    "Draws",
    "Plant",
    "Source",
    "Streams",
    "endless_lives",
    "late_start",
    "lives",
    "one_by_one",
    "pairs",
    "plant_gaps",
    "settle_seed",
]
