"""Run blocks for a number of cycles, or until an interval is narrow enough."""

import math
from collections.abc import Callable
from dataclasses import replace

from delaytime import limits
from delaytime.support import checks
from delaytime.support.types import Progress
from delaytime.support.workers import Mapper
from simulator.engines import Cycles
from simulator.estimation.blocks import Job, Tally
from simulator.estimation.planning import LARGEST_SCRAMBLING, REPLICATIONS

_TASK_CYCLES = {"simpy": 2**13, "vector": 2**22, "sobol": 2**21}
"""About a tenth of a second: long enough to be worth sending to a worker."""


def _run_blocks(task: tuple[Job, range, int]) -> list[tuple[Tally, Cycles | None]]:
    """Some blocks, of which the last may be short."""
    job, blocks, last_size = task
    return [job.run(block, last_size if block == blocks[-1] else job.block_size) for block in blocks]


class Run:
    """The blocks of a job. They are pooled one by one in order, so that it cannot matter who ran them."""

    def __init__(self, job: Job, progress: Progress | None = None, mapper: Mapper = map) -> None:
        self.job, self.progress, self.mapper = job, progress, mapper
        self.blocks, self.cycles = 0, 0
        self.kept: list[Cycles] = []
        self.tally: Tally
        self.next_block = 0

    def extend_to(self, cycles: int, goal: float) -> None:
        """Run until `cycles` are done. Progress is reported as a share of `goal`."""
        job, size = self.job, self.job.block_size
        blocks = range(self.next_block, self.next_block - (self.cycles - cycles) // size)
        last = size if job.replicated else (cycles - self.cycles - 1) % size + 1  # replications must be alike
        each = 1 if self.mapper is map else max(min(_TASK_CYCLES[job.engine] // size, len(blocks) // 8, 128), 1)
        parts = (blocks[start : start + each] for start in range(0, len(blocks), each))
        tasks = ((job, part, last if part[-1] == blocks[-1] else size) for part in parts)
        for results in self.mapper(_run_blocks, tasks):
            for tally, kept in results:
                self.tally = self.tally + tally if self.blocks else tally
                self.blocks, self.cycles, self.next_block = self.blocks + 1, self.tally.cycles, self.next_block + 1
                if kept is not None:
                    self.kept.append(kept)
            if self.progress:
                self.progress(min(self.cycles / goal, 1))

    def extend_until(self, shortfall: Callable[[Tally], float], precision: float, most: int | None) -> None:
        """Run until `shortfall`, the factor by which the run seems too short, is at most 1."""
        size = self.job.block_size
        self.extend_to(
            REPLICATIONS * size if self.job.replicated else min(max(size, 4096), most or size + 4096), math.inf
        )
        while (factor := shortfall(self.tally)) > 1 and self.cycles < (most or math.inf):
            goal = min(1.05 * factor * self.cycles, most or math.inf)
            growing = self.job.engine == "sobol" and self.job.block_size < LARGEST_SCRAMBLING
            if (needed := min(goal, self.cycles * math.sqrt(factor) * 10) if growing else goal) > limits.CYCLES:
                rule = f"that needs about {needed:.1g} cycles or more, and the limit is {limits.CYCLES:.0e}"
                raise checks.refuse("precision", precision, rule)
            if not self._start_afresh(factor, most):
                # Early estimates of the variance are rough, so look again before going far.
                self.extend_to(math.ceil(min(goal, 30 * self.cycles)), goal)

    def _start_afresh(self, factor: float, most: int | None) -> bool:
        """Longer scramblings gain more than further ones do: their variance falls about as n^(−4/3)."""
        size, room = self.job.block_size, min(LARGEST_SCRAMBLING, (most or math.inf) / REPLICATIONS)
        if self.job.engine != "sobol" or factor < 3 or room < 2 * size:
            return False
        wanted = size * factor**0.75
        size = 2 ** math.floor(math.log2(min(max(wanted, 2 * size), room, 32 * size)))
        self.job, self.blocks, self.cycles = replace(self.job, block_size=size), 0, 0
        self.extend_to(REPLICATIONS * size, REPLICATIONS * max(size, min(wanted, (most or math.inf) / REPLICATIONS)))
        return True
