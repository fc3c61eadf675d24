"""Run blocks for a number of cycles, or until an interval is narrow enough."""

import math
from collections.abc import Callable
from dataclasses import replace

from delaytime_model import limits
from delaytime_model.support import checks
from delaytime_model.support.types import Progress
from delaytime_model.support.workers import Mapper
from simulator.engines import Cycles
from simulator.estimation.blocks import Job, Tally
from simulator.estimation.mixing import starts_new
from simulator.estimation.planning import LARGEST_SCRAMBLING, REPLICATIONS, longest_replication

_TASK_CYCLES = {"simpy": 2**13, "compiled": 2**19, "vector": 2**22, "sobol": 2**21}
"""About a tenth of a second: long enough to be worth sending to a worker."""
_MOST_BLOCKS_IN_A_TASK = 128
_FEWEST_TASKS = 8
_FIRST_LOOK = 4096
"""The cycles of a run to a precision before it first judges its variance."""
_OVERSHOOT = 1.05
"""A run to a precision aims a little long, so that it seldom has to go on once more."""
_LARGEST_STEP = 30
"""Early estimates of the variance are rough, so a run looks again after growing by this factor."""
_LENGTHENING = 4
"""The factor by which replications that have not met are lengthened."""
_WORTH_A_NEW_START = 3
"""A run that is short by this factor loses little by starting again with longer replications."""


def _run_blocks(task: tuple[Job, range, int]) -> list[tuple[Tally, Cycles | None]]:
    """Some blocks, of which the last may be short."""
    job, blocks, last_size = task
    return [job.run(block, last_size if block == blocks[-1] else job.block_size) for block in blocks]


class Run:
    """The blocks of a job. They are pooled one by one in order, so that it cannot matter who ran them."""

    tally: Tally
    from_new: Tally
    """In a plant with memory, the replications that started with everything new."""

    def __init__(self, job: Job, progress: Progress | None = None, mapper: Mapper = map) -> None:
        self.job, self.progress, self.mapper = job, progress, mapper
        self.first_block = self.next_block = self.cycles = 0
        self.kept: list[Cycles] = []

    def complete(self, cycles: int) -> None:
        """Run this many cycles, and more if the plant has not forgotten its start by then."""
        self.extend_to(cycles, cycles)
        self._lengthen_until_met()

    def extend_until(self, shortfall: Callable[[Tally], float], precision: float, most: int | None) -> None:
        """Run until `shortfall`, the factor by which the run seems too short, is at most 1."""
        size, ceiling = self.job.block_size, most or math.inf
        first = REPLICATIONS * size if self.job.replicated else min(max(size, _FIRST_LOOK), ceiling)
        self.extend_to(int(first), math.inf)
        while self._lengthen_until_met() and (factor := shortfall(self.tally)) > 1 and self.cycles < ceiling:
            goal = min(_OVERSHOOT * factor * self.cycles, ceiling)
            self._require_within_limit(goal, factor, precision)
            if longer := self._longer_size(factor, ceiling):
                self._start_afresh(longer, goal)
            else:
                self.extend_to(math.ceil(min(goal, _LARGEST_STEP * self.cycles)), goal)

    def extend_to(self, cycles: int, goal: float) -> None:
        """Run until `cycles` are done. Progress is reported as a share of `goal`."""
        job, size, missing = self.job, self.job.block_size, cycles - self.cycles
        blocks = range(self.next_block, self.next_block + math.ceil(missing / size))
        last_size = size if job.replicated else (missing - 1) % size + 1  # replications must be alike
        each = 1
        if self.mapper is not map:
            each = max(min(_TASK_CYCLES[job.engine] // size, len(blocks) // _FEWEST_TASKS, _MOST_BLOCKS_IN_A_TASK), 1)
        parts = (blocks[start : start + each] for start in range(0, len(blocks), each))
        tasks = ((job, part, last_size if part[-1] == blocks[-1] else size) for part in parts)
        for results in self.mapper(_run_blocks, tasks):
            for tally, kept in results:
                self._pool(tally, kept)
            if self.progress:
                self.progress(min(self.cycles / goal, 1))

    def _pool(self, tally: Tally, kept: Cycles | None) -> None:
        first = self.next_block == self.first_block
        self.tally = tally if first else self.tally + tally
        if self.job.rhythm and starts_new(self.next_block):
            self.from_new = tally if first else self.from_new + tally
        self.cycles = self.tally.cycles
        self.next_block += 1
        if kept is not None:
            self.kept.append(kept)

    def _start_afresh(self, size: int, goal: float) -> None:
        """Forget the blocks so far, and run the fewest replications of this size on new random numbers."""
        self.job, self.cycles = replace(self.job, block_size=size), 0
        while self.job.rhythm and not starts_new(self.next_block):
            self.next_block += 1
        self.first_block = self.next_block
        self.extend_to(REPLICATIONS * size, max(goal, REPLICATIONS * size))

    def _lengthen_until_met(self) -> bool:
        """Lengthen the replications of a plant with memory as far as is needed and allowed. Say if that was enough."""
        if not self.job.rhythm:
            return True
        longest = longest_replication(self.job)
        was_suspect = False
        while self.job.block_size < longest:
            is_suspect = self.tally.mixing is not None and self.tally.mixing.is_suspect
            # The first length to pass has only just passed, so a plant that has shown its memory gets one step more.
            if not (is_suspect or was_suspect or self.tally.mixing is None):
                break
            was_suspect = is_suspect
            self._start_afresh(min(_LENGTHENING * self.job.block_size, longest), self.cycles)
        return self.tally.mixing is not None and not self.tally.mixing.has_failed

    def _longer_size(self, factor: float, most: float) -> int | None:
        """The size of new replications, if a run that is short by `factor` gains by longer ones rather than more."""
        size = self.job.block_size
        if not self.job.replicated or factor < _WORTH_A_NEW_START:
            return None
        longest = LARGEST_SCRAMBLING if self.job.engine == "sobol" else longest_replication(self.job)
        room = min(longest, most / REPLICATIONS)
        if room < 2 * size:
            return None
        if self.job.engine != "sobol":  # the bias of the start falls with the length, but not with the number
            return int(min(min(_OVERSHOOT * factor, _LARGEST_STEP) * self.cycles / REPLICATIONS, room))
        wanted = size * factor**0.75  # a scrambling's variance falls about as n^(−4/3)
        return 1 << math.floor(math.log2(min(max(wanted, 2 * size), room, REPLICATIONS * size)))

    def _require_within_limit(self, goal: float, factor: float, precision: float) -> None:
        needed = goal
        if self.job.engine == "sobol" and self.job.block_size < LARGEST_SCRAMBLING:
            needed = min(goal, 10 * self.cycles * math.sqrt(factor))  # at the very best
        if needed > limits.CYCLES:
            rule = f"that needs about {needed:.1g} cycles or more, and the limit is {limits.CYCLES:.0e}"
            raise checks.refuse("precision", precision, rule)
