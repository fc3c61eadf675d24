"""The queues through which random numbers come in, and results go out."""

import numpy as np

from simulator.engines.compiled.constants import CAPACITY, MARGIN
from simulator.engines.compiled.jit import compiled
from simulator.engines.compiled.layout import Record


@compiled
def happens(socket: Record, chance: float) -> bool:
    """What is certain, or impossible, uses up no random number."""
    return take(socket.uniforms) < chance if 0 < chance < 1 else chance > 0


@compiled
def needs_attention(socket: Record) -> bool:
    fewest = min(waiting(socket.lives), waiting(socket.severe), waiting(socket.after_repairs), waiting(socket.gaps))
    fullest = max(socket.results.end, socket.charges.end)
    return bool(fewest == 0 or waiting(socket.uniforms) < MARGIN or fullest > CAPACITY - MARGIN)


@compiled
def waiting(queue: Record) -> int:
    return int(queue.end - queue.next)


@compiled
def take(queue: Record) -> float:
    queue.next += 1
    return float(queue.values[np.uint64(queue.next - 1)])


@compiled
def put(queue: Record, values: tuple[float, ...]) -> None:
    for value in values:
        queue.values[np.uint64(queue.end)] = value
        queue.end += 1
