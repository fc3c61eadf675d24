"""Measured wear in a description: its modes, the alarms that a policy sets, and what it cannot go with."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from delaytime_model.degradation import Degradation
from delaytime_model.description.parts import Mode, Part
from delaytime_model.policy import Alarm, Policy
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.system import System
from delaytime_model.tasks import REPAIR


class Gauge(NamedTuple):
    """One mode whose wear is measured."""

    name: str
    """That of the mode; empty for a component."""
    key: str
    """Where its alarm is written."""
    wear: Degradation

    def alarm(self, level: float) -> Alarm:
        return Alarm(self.name, level, self.wear.unit)


def mode_of(holder: Any, **more: Any) -> Mode:
    """The mode that a system, or a mode of a machine, describes."""
    wear = holder.degradation
    defect, delay = holder.stages
    return Mode(
        defect, delay, holder.severe, holder.rank_correlation or 0.0, bool(holder.hidden_failure), wear=wear, **more
    )


def gauges(system: System) -> Iterator[Gauge]:
    if system.degradation:
        yield Gauge("", "degradation.alarm", system.degradation)
    for index, part in enumerate(system.parts):
        for place, mode in enumerate(part.all_modes):
            if mode.degradation:
                owner = f"parts[{index}].modes[{place}]" if part.modes else f"parts[{index}]"
                yield Gauge(mode.name, f"{owner}.degradation.alarm", mode.degradation)


def with_alarms(system: System, policy: object) -> System:
    """The system with the alarms that a policy sets. One for a mode whose wear is not measured has no effect."""
    if not isinstance(policy, Policy) or not policy.alarms:
        return system
    levels = {each.mode: each.level for each in policy.alarms}
    parts = [
        replace(part, modes=[_set(mode, mode.name, levels) for mode in part.modes])
        if part.modes
        else _set(part, part.name, levels)
        for part in system.parts
    ]
    return replace(system, parts=parts) if parts else _set(system, "", levels)


def _set(holder: Any, name: str, levels: Mapping[str, float]) -> Any:
    if holder.degradation is None or name not in levels:
        return holder
    return replace(holder, degradation=replace(holder.degradation, alarm=levels[name]))


def check_tasks_under_wear(part: Part) -> None:
    """Neither a minimal repair nor a defect that an inspection causes says what the reading then is."""
    for terms in part.tasks if any(mode.wear for mode in part.modes) else ():
        if terms.task.do == REPAIR:
            raise InputError("{key} is a repair, which has no meaning under measured wear; replace instead.", terms.key)
        if terms.induces:
            raise checks.refuse(f"{terms.key}.induces", terms.induces, "that has no meaning under measured wear")
