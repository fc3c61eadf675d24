"""The families of policy, and the set of policies that a search may return."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from delaytime import Policy
from delaytime.outcomes import TIE

NEVER = math.inf


class Point(NamedTuple):
    """A policy as the search moves it: unchecked, and cheap to copy and hash."""

    inspections: float = 0
    interval: float = NEVER
    opportunity_age: float = NEVER
    age_limit: float = NEVER
    ages: tuple[float, ...] = ()
    """Of freely placed inspections; then there is no interval."""

    @classmethod
    def of(cls, policy: Policy) -> "Point":
        ages = tuple(policy.inspection_ages or ())
        return cls(policy.inspections, policy.interval or NEVER, policy.opportunity_age, policy.age_limit, ages)

    def policy(self) -> Policy:
        start, limit = self.opportunity_age, self.age_limit
        if self.ages:
            return Policy(inspection_ages=self.ages, opportunity_age=start, age_limit=limit)
        return Policy(inspections=self.inspections, interval=self.interval, opportunity_age=start, age_limit=limit)

    @property
    def last(self) -> float:
        """The age at the last inspection."""
        if self.ages or not self.inspections:
            return self.ages[-1] if self.ages else 0.0
        return self.inspections * self.interval if self.inspections < NEVER else self.age_limit

    @property
    def complexity(self) -> tuple[int, float]:
        """How much there is to remember: the numbers in the rule, then the count of inspections."""
        counted = 0 < self.inspections < NEVER
        numbers = sum(age < NEVER for age in (self.interval, self.opportunity_age, self.age_limit))
        return numbers + counted + len(self.ages), self.inspections if counted else 0

    def get(self, name: str | int) -> float:
        """A variable by name, or a freely placed inspection by number."""
        return self.ages[name] if isinstance(name, int) else float(getattr(self, name))

    def put(self, name: str | int, value: float) -> "Point":
        if isinstance(name, int):
            return self._replace(ages=(*self.ages[:name], value, *self.ages[name + 1 :]))
        return self._replace(**{name: value})  # type: ignore[arg-type]


@dataclass(frozen=True)
class Space:
    """A family, narrowed by what the user demands. A variable that is None is free."""

    layout: str = "periodic"
    """ "periodic"; "ordered", KΔ ≤ S; "locked", S = MΔ and T = KΔ; or "free", inspections anywhere."""
    inspections: float | None = None
    interval: float | None = None
    opportunity_age: float | None = None
    age_limit: float | None = None
    most: float = NEVER
    """The user's cap on K."""
    step: float | None = None

    def narrowed(self, **fixed: float | str | None) -> "Space":
        """With more fixed, in a normal form: equal sets of policies then share one search."""
        space = replace(self, **fixed)  # type: ignore[arg-type]
        idle = space.layout == "ordered" and space.opportunity_age == NEVER
        return (
            replace(space, layout="periodic")
            if idle or (space.inspections == 0 and space.layout != "locked")
            else space
        )

    def inside(self) -> list["Space"]:
        """The simpler families that it contains. Their optima seed its search, so it never loses to them."""
        if self.layout == "free":
            return [self.narrowed(layout="periodic")]
        found = []
        if self.inspections != 0:  # even where that is not contained, it shows where S and T belong
            found.append(self.narrowed(layout="periodic", inspections=0, interval=None))
        if self.opportunity_age is None and self.layout != "locked":
            found.append(self.narrowed(opportunity_age=NEVER))
        if self.inspections == 0 and self.age_limit is None:
            found.append(self.narrowed(age_limit=NEVER))
        if self.inspections is None and self.most == NEVER and {self.opportunity_age, self.age_limit} <= {None, NEVER}:
            found.append(self.narrowed(layout="periodic", inspections=NEVER, opportunity_age=NEVER, age_limit=NEVER))
        if self.layout == "periodic" and self.inspections is None:
            found += [self.narrowed(layout="ordered"), self.narrowed(layout="locked")]
        return [space for space in found if space != self]

    def variables(self, point: Point) -> list[str | int]:
        """The ages of this point that can move on their own."""
        locked = self.layout == "locked"
        pinned = locked and any(age not in (None, NEVER) for age in (self.opportunity_age, self.age_limit))
        names = [] if pinned else ["interval"] if locked else ["interval", "opportunity_age", "age_limit"]
        return [*range(len(point.ages)), *(n for n in names if getattr(self, n) is None and point.get(n) < NEVER)]

    def moved(self, point: Point, name: str | int, value: float) -> Point:
        """The point with one variable changed, and with it whatever the family ties to that one."""
        if self.layout == "locked" and name == "interval":
            factor = value / point.interval
            return Point(point.inspections, value, point.opportunity_age * factor, point.age_limit * factor)
        if self.layout == "locked" and name == "inspections":
            return point._replace(inspections=value, age_limit=value * point.interval if value else NEVER)
        return point.put(name, value)

    def snap(self, age: float, least: int = 1) -> float:
        if self.step is None or age == NEVER:
            return age
        return float(f"{max(round(age / self.step), least) * self.step:.15g}")

    def repair(self, point: Point) -> Point | None:
        """A policy of this space near the point, or None if there is no obvious one."""
        count = min(point.inspections, self.most) if self.inspections is None else self.inspections
        interval = self.snap(point.interval) if self.interval is None else self.interval
        start = self.snap(point.opportunity_age, 0) if self.opportunity_age is None else self.opportunity_age
        limit = self.snap(point.age_limit) if self.age_limit is None else self.age_limit
        if point.ages:
            found = self._free(point.ages, start, limit)
        elif self.layout == "locked" and count and interval < NEVER:
            found = self._locked(count, interval, start)
        else:
            found = self._periodic(count, interval, start, limit)
        if found and self.opportunity_age is None and found.opportunity_age * (1 + TIE) >= found.age_limit:
            return found._replace(opportunity_age=NEVER)
        return found

    def _free(self, given: tuple[float, ...], start: float, limit: float) -> Point | None:
        ages: list[float] = []
        for age in sorted(map(self.snap, given)):
            if age > (ages[-1] if ages else 0) * (1 + 10 * TIE) and age <= (self.age_limit or NEVER):
                ages.append(age)
        if self.layout != "free" or len(ages) > self.most or self.inspections not in (None, len(ages)):
            return None
        return Point(len(ages), NEVER, start, max([limit, *ages]), tuple(ages))

    def _periodic(self, count: float, interval: float, start: float, limit: float) -> Point | None:
        if count == NEVER and self.inspections is None and limit < NEVER and interval < NEVER:
            count = math.floor(limit / interval * (1 - TIE))  # an inspection at T would be wasted
        ceilings = (self.age_limit, self.opportunity_age if self.layout == "ordered" else None)
        ceiling = min((age for age in ceilings if age is not None), default=NEVER)
        if 0 < count < NEVER and ceiling * (1 + TIE) < count * interval < NEVER:
            if self.interval is None:
                shorter = ceiling / count
                interval = self.snap(math.floor(shorter / self.step + TIE) * self.step) if self.step else shorter
            if not 0 < count * interval <= ceiling * (1 + TIE):
                count = math.floor(ceiling / interval * (1 + TIE)) if interval else 0
        if not count or interval == NEVER:
            count, interval = 0, NEVER
        if self.inspections not in (None, NEVER, count):
            return None
        point = Point(count, interval, start, limit)
        if self.layout == "locked":  # without inspections, only its limit of never doing anything
            return Point() if {self.opportunity_age, self.age_limit} <= {None, NEVER} else None
        if self.layout == "ordered" and start * (1 + TIE) < point.last:
            if self.opportunity_age is not None:
                return None
            start = self.snap(point.last)
        if self.age_limit is None:
            limit = max(limit, self.snap(point.last, 0), start if self.opportunity_age not in (None, NEVER) else 0)
        return Point(count, interval, start, limit)

    def _locked(self, count: float, interval: float, start: float) -> Point | None:
        limit, pinned = self.age_limit, self.opportunity_age not in (None, NEVER)
        if limit == NEVER and self.inspections is None:
            count = NEVER
        elif limit is not None and self.interval is not None and self.inspections is None:
            count = max(round(limit / interval), 1)
        elif limit is not None and limit < NEVER and self.interval is None and count < NEVER:
            interval = limit / count
        elif pinned and start > 0 and self.interval is None:
            interval = start / min(max(round(start / interval), 1), count)
        opens = min(max(round(start / interval), 1), count) * interval if start < NEVER else NEVER
        demands = ((count * interval, limit), (opens, self.opportunity_age), (interval, self.snap(interval)))
        if count > self.most or any(want is not None and not math.isclose(got, want) for got, want in demands):
            return None
        return Point(count, interval, start if pinned else self.snap(opens), limit or self.snap(count * interval))


FAMILIES = {
    "corrective": Space(inspections=0, opportunity_age=NEVER, age_limit=NEVER),
    "age": Space(inspections=0, opportunity_age=NEVER),
    "inspection": Space(inspections=NEVER, opportunity_age=NEVER, age_limit=NEVER),
    "opportunistic": Space(inspections=0, age_limit=NEVER),
    "opportunistic-age": Space(inspections=0),
    "hybrid": Space(opportunity_age=NEVER),
    "policy1": Space("ordered"),
    "policy2": Space("locked"),
    "general": Space("periodic"),
    "aperiodic": Space("free"),
}
