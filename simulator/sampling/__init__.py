"""The random inputs of a simulation: streams of numbers, components' lives and the plant's stops."""

from simulator.sampling.components import UNIFORM, endless_lives, lives
from simulator.sampling.hazards import HazardTable
from simulator.sampling.plant import Plant, plant_gaps
from simulator.sampling.streams import Draws, Source, Streams, one_by_one, settle_seed
from simulator.sampling.supplies import Supplies, repairs, shared, supplies

__all__ = [
    "UNIFORM",
    "Draws",
    "HazardTable",
    "Plant",
    "Source",
    "Streams",
    "Supplies",
    "endless_lives",
    "lives",
    "one_by_one",
    "plant_gaps",
    "repairs",
    "settle_seed",
    "shared",
    "supplies",
]
