"""Parts that take the SimPy model beyond the paper."""

import math
from collections.abc import Callable, Iterator, Sequence

from delaytime import Action, InputError, Inspection, Outcome, Situation, Strategy, limits
from delaytime.support import checks
from simulator.clock import INSPECTION, ticks
from simulator.model import Process, Socket


def fallible_inspector(quality: Inspection, luck: Iterator[float]) -> Callable[[bool], bool | None]:
    """One who sometimes does not turn up, misses a defect, or sees one that is not there."""

    def report(defective: bool) -> bool | None:
        if next(luck) < quality.skipped:
            return None
        return next(luck) >= quality.false_negative if defective else next(luck) < quality.false_positive

    return report


def link(line: Sequence[Socket]) -> None:
    """Make each socket's failures the others' opportunities."""

    def stop_the_line(failed: Socket, date: int) -> None:
        for socket in line:
            if socket is not failed:
                socket.offer(date)

    for socket in line:
        socket.on_failure = stop_the_line


class GuidedSocket(Socket):
    """A socket that asks a `Strategy` what to do."""

    policy: Strategy

    def install(self, time_to_defect: float, delay: float) -> None:
        self.found, self.last_inspection, self.questions = False, 0.0, 0
        super().install(time_to_defect, delay)

    def at_inspection(self, age: float) -> Outcome | None:
        action = self.ask(self.policy.at_inspection, age, during_opportunity=False)
        if action is Action.REPLACE:
            return self.finding() if self.found else Outcome.AGE_LIMIT
        return self.finding() if action is Action.INSPECT and self.condemns(age, during_opportunity=False) else None

    def at_opportunity(self, age: float) -> None:
        action = self.ask(self.policy.at_opportunity, age, during_opportunity=True)
        if action is Action.REPLACE or (action is Action.INSPECT and self.condemns(age, during_opportunity=True)):
            self.require("opportunity")
            self.renew(Outcome.OPPORTUNITY, age)
        elif action is Action.WAIT:
            self.note(age, "opportunity_passed")

    def condemns(self, age: float, during_opportunity: bool) -> bool:
        """Inspect, and say whether the component is to be replaced now."""
        self.require("inspection")
        before, reported = self.inspections, super().at_inspection(age)
        if self.inspections > before:
            self.last_inspection = age
        if not reported:
            return False
        self.found = True
        answer = self.policy.on_finding(self.situation(age, during_opportunity))
        wait = checks.non_negative("the result of on_finding", answer, infinite=True)
        if 0 < wait < math.inf:
            self.processes.append(self.env.process(self.postpone(age + wait)))
        return wait == 0

    def postpone(self, until: float) -> Process:
        yield self.at(ticks(until * INSPECTION))
        self.renew(self.finding(), until)

    def finding(self) -> Outcome:
        return Outcome.DEFECT_FOUND if self.defective else Outcome.FALSE_ALARM

    def situation(self, age: float, during_opportunity: bool) -> Situation:
        return Situation(age, self.inspections, self.last_inspection, self.found, during_opportunity)

    def ask(self, question: Callable[[Situation], Action], age: float, during_opportunity: bool) -> Action:
        self.questions += 1
        if self.questions > 10 * limits.EVENTS_PER_CYCLE:
            raise InputError(f"one cycle of the policy has had {self.questions - 1:,} events, which is the limit.")
        action = question(self.situation(age, during_opportunity))
        checks.instance(f"the result of {question.__name__}", action, Action)
        return action

    def require(self, cost: str) -> None:
        if getattr(self.system.costs, cost) is None:
            raise InputError("{key} is missing; the policy incurs it, so it is needed.", f"costs.{cost}")
