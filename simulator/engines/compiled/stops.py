"""The one step of the vector engine that cannot be vectorised."""

from math import inf

import numpy as np

from delaytime_model.support.types import Array
from simulator.engines.compiled.constants import LATE
from simulator.engines.compiled.jit import entry_point


@entry_point
def take_stops(
    gaps: Array, stop: float, cycle: int, opens: float, pause: float, deadlines: Array, lengths: Array, stops: Array
) -> tuple[float, int]:
    """Go on through some cycles as far as these gaps reach; return the age at the last stop, and in which cycle.

    A cycle takes the first stop from the age `opens` on, if that comes by its deadline. `stops` starts as NaN.
    """
    for gap in gaps:
        stop += gap
        while cycle < len(stops) and (stop >= opens or stop > deadlines[cycle] or not np.isnan(stops[cycle])):
            if np.isnan(stops[cycle]):
                stops[cycle] = stop if stop >= opens else inf
                lengths[cycle] = stop + pause if stop <= deadlines[cycle] else lengths[cycle]
            if stop <= lengths[cycle] * LATE:
                break
            stop -= lengths[cycle]
            cycle += 1
    return stop, cycle
