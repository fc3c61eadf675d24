"""The parts of a whole machine, and their failure modes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from delaytime_model import limits
from delaytime_model.degradation import Degradation, check_alone
from delaytime_model.distributions import Distribution, Exponential, as_distribution
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.values import Value
from delaytime_model.upkeep import TABLES, Costs, Durations, Inspection

_STAGES = ("defect", "delay", "severe")
_INHERITED = (*_STAGES, "hidden_failure", "rank_correlation")
"""A mode takes these from its part unless it has its own."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Mode(Value):
    """One way in which a part fails, independently of its other ways. Whatever is left out is as for the part.

    Attributes:
        name: It must differ from that of every other part and mode.
        defect: The time X until a defect of this kind arises.
        delay: The time H from then until the failure.
        severe: A second defective stage, after the delay.
        hidden_failure: Whether the failure goes unnoticed until a task meets it.
        rank_correlation: Spearman's, between X and H.
        degradation: Measured wear, in place of `defect` and `delay`.
        costs: Only `failure`: the whole cost of the replacement after this failure.
    """

    name: str
    defect: Distribution | None = None
    delay: Distribution | None = None
    severe: Distribution | None = None
    hidden_failure: bool | None = None
    rank_correlation: float | None = None
    degradation: Degradation | None = None
    costs: Costs | None = None

    def __post_init__(self) -> None:
        _check_life(self)
        if self.costs is not None:
            checks.instance("costs", self.costs, Costs)
            for key in self.costs.to_dict().keys() - {"failure"}:
                raise InputError("{key} is for the part; a mode has only costs.failure.", f"costs.{key}")

    @property
    def mean_life(self) -> float:
        return sum(stage.mean for stage in (*self.stages, self.severe) if stage)

    @property
    def stages(self) -> tuple[Distribution | None, Distribution | None]:
        return self.degradation.stages if self.degradation else (self.defect, self.delay)


@dataclass(frozen=True, kw_only=True, repr=False)
class Part(Value):
    """What gets replaced. A replacement renews all its modes. Without `modes`, it is its own mode.

    Attributes:
        name: It must differ from that of every other part and mode.
        count: How many copies there are, all running and each with a life of its own.
        needed: How many of them must work; by default all.
        common_cause: The share of the rate of defects that strikes all good copies at one moment.
        defect_rate: In place of `defect`: defects arise at this rate, each with its own delay (Christer's plant).
        defect: The time X until a defect arises.
        delay: The time H from then until the failure.
        severe: A second defective stage, after the delay.
        hidden_failure: Whether a failure goes unnoticed until a task meets it.
        rank_correlation: Spearman's, between X and H.
        degradation: Measured wear, in place of `defect` and `delay`.
        costs: Its prices; by default the machine's. `opportunity` is by default `preventive`.
        inspection: How its inspections err; by default as the machine's do.
        durations: How long its replacements take; by default as long as the machine's.
        modes: Its ways to fail.
    """

    name: str
    count: int = 1
    needed: int | None = None
    common_cause: float = 0.0
    defect_rate: float | None = None
    defect: Distribution | None = None
    delay: Distribution | None = None
    severe: Distribution | None = None
    hidden_failure: bool | None = None
    rank_correlation: float | None = None
    degradation: Degradation | None = None
    costs: Costs | None = None
    inspection: Inspection | None = None
    durations: Durations | None = None
    modes: Sequence[Mode] = ()

    def __post_init__(self) -> None:
        _check_life(self)
        count = checks.whole("count", self.count, least=1, most=limits.COPIES)
        modes = tuple(checks.listed("modes", self.modes, least=0, most=limits.MODES))
        checks.assign(
            self, count=count, modes=modes, common_cause=checks.probability("common_cause", self.common_cause)
        )
        if self.needed is not None:
            checks.assign(self, needed=checks.whole("needed", self.needed, least=1))
            if self.needed > count:
                raise checks.refuse("needed", self.needed, f"it must not be more than count ({count})")
        for key, kind in TABLES.items():
            if getattr(self, key) is not None:
                checks.instance(key, getattr(self, key), kind)
        for index, mode in enumerate(modes):
            checks.instance(f"modes[{index}]", mode, Mode)
        if self.degradation and modes:
            raise InputError("{key} is for the mode that wears, since this part has modes.", "degradation")
        if self.defect_rate is not None:
            self._check_defect_rate()
        for index, mode in enumerate(self.all_modes):
            self._check_mode(mode, f"modes[{index}]." if modes else "")

    def _check_defect_rate(self) -> None:
        checks.assign(self, defect_rate=checks.positive("defect_rate", self.defect_rate))
        for key in self._given().keys() - {"name", "defect_rate", "delay", "costs", "inspection"}:
            raise InputError("{key} cannot be combined with defect_rate, whose defects are mended one by one.", key)
        for key in ("defective", "severe", "downtime"):
            if self.costs and getattr(self.costs, key):
                raise InputError("{key} cannot be combined with defect_rate; put it into the prices.", f"costs.{key}")

    def _check_mode(self, mode: Mode, place: str) -> None:
        for key in (key for key in _STAGES[:2] if getattr(mode, key) is None and not mode.degradation):
            raise InputError("{key} is missing.", f"{place}{key}")
        if not mode.mean_life:
            raise checks.refuse(f"{place}defect", mode.defect, "with a delay of 0 too, every life would have no length")
        if self.common_cause and (self.count == 1 or not isinstance(mode.defect, Exponential) or mode.rank_correlation):
            rule = "it needs a count above 1, and an exponential time to defect that is independent of the delay"
            raise checks.refuse("common_cause", self.common_cause, rule)

    @cached_property
    def all_modes(self) -> tuple[Mode, ...]:
        """Its modes, each with what it takes from the part. Under `defect_rate`, `defect` is the time between two."""
        own: dict[str, Any] = {key: getattr(self, key) for key in _INHERITED}
        if self.defect_rate:
            own["defect"] = Exponential(rate=self.defect_rate)
        modes = self.modes or [Mode(name=self.name, degradation=self.degradation)]
        keys = ([key for key in own if key == "hidden_failure" or not mode.degradation] for mode in modes)
        return tuple(
            replace(mode, **{key: own[key] for key in taken if getattr(mode, key) is None})
            for mode, taken in zip(modes, keys, strict=True)
        )

    def prices(self, defaults: Costs) -> Costs:
        """Its costs, with what it takes from the machine's."""
        given = {key: value for key, value in defaults.to_dict().items() if key not in ("setup", "downtime")}
        given |= self.costs.to_dict() if self.costs else {}
        return Costs(**{"opportunity": given.get("preventive"), **given})

    def missing_price(self, defaults: Costs) -> str:
        prices = self.prices(defaults)
        if prices.preventive is None:
            return "preventive"
        has_own = all(mode.costs and mode.costs.failure is not None for mode in self.all_modes)
        return "failure" if prices.failure is None and not has_own else ""


def _check_life(holder: Mode | Part) -> None:
    if not checks.plain(checks.text("name", holder.name)) or re.search(r"\[\d+\]$", holder.name):
        raise checks.refuse("name", holder.name, "it must not be empty, or end in a number in square brackets")
    for key in (key for key in _STAGES if getattr(holder, key) is not None):
        checks.assign(holder, **{key: as_distribution(key, getattr(holder, key))})
    if holder.degradation is not None:
        check_alone(holder)
    if holder.hidden_failure is not None and not isinstance(holder.hidden_failure, bool):
        raise checks.refuse("hidden_failure", holder.hidden_failure, "it must be true or false")
    if holder.rank_correlation is not None and abs(checks.real("rank_correlation", holder.rank_correlation)) > 1:
        raise checks.refuse("rank_correlation", holder.rank_correlation, "it must lie between -1 and 1")


def checked_parts(given: Sequence[Part]) -> tuple[Part, ...]:
    parts, names = tuple(checks.listed("parts", given, least=0, most=limits.MODES)), set()
    for index, part in enumerate(parts):
        checks.instance(f"parts[{index}]", part, Part)
        if part.costs and part.costs.setup:
            raise InputError("{key} is for the whole machine; give it at the top level.", f"parts[{index}].costs.setup")
        holders: dict[str, Mode | Part] = {f"parts[{index}].name": part}
        holders |= {f"parts[{index}].modes[{place}].name": mode for place, mode in enumerate(part.modes)}
        for key, holder in holders.items():
            if checks.plain(holder.name) in names:
                raise checks.refuse(key, holder.name, "every part and mode needs a name of its own")
            names.add(checks.plain(holder.name))
    checks.whole("the number of modes", sum(len(part.all_modes) for part in parts), most=limits.MODES)
    every_one = sum(part.count * len(part.all_modes) for part in parts)
    checks.whole("the number of modes over all copies", every_one, most=limits.MODES_OF_ALL_COPIES)
    return parts
