"""Run blocks for a number of cycles, or until an interval is narrow enough."""

import math
from collections.abc import Callable

from delaytime import checks, limits
from delaytime.types import Progress
from simulator.blocks import Job, Tally
from simulator.cycles import Cycles
from simulator.engines import REPLICATIONS


class Run:
    """The blocks of a job, pooled in order."""

    def __init__(self, job: Job, progress: Progress | None) -> None:
        self.job, self.progress = job, progress
        self.blocks, self.cycles = 0, 0
        self.kept: list[Cycles] = []
        self.tally: Tally

    def extend_to(self, cycles: int, goal: float) -> None:
        """Run until `cycles` are done. Progress is reported as a share of `goal`."""
        for size in self.job.sizes(cycles - self.cycles):
            tally, kept = self.job.run(self.blocks, size)
            self.tally = self.tally + tally if self.blocks else tally
            self.blocks, self.cycles = self.blocks + 1, self.tally.cycles
            if kept is not None:
                self.kept.append(kept)
            if self.progress:
                self.progress(min(self.cycles / goal, 1))

    def extend_until(self, shortfall: Callable[[Tally], float], precision: float, most: int | None) -> None:
        """Run until `shortfall`, the factor by which the run seems too short, is at most 1."""
        target = min(max(self.job.block_size, 4096), most or limits.CYCLES)
        if self.job.replicated:
            target = REPLICATIONS * self.job.block_size
        self.extend_to(target, math.inf)
        while (factor := shortfall(self.tally)) > 1 and self.cycles < (most or math.inf):
            goal = min(1.05 * factor * self.cycles, most or math.inf)
            if goal > limits.CYCLES:
                rule = f"that needs about {goal:.1g} cycles, and the limit is {limits.CYCLES:.0e}"
                raise checks.refuse("precision", precision, rule)
            # Early estimates of the variance are rough, so look again before going far.
            self.extend_to(math.ceil(min(goal, 30 * self.cycles)), goal)
