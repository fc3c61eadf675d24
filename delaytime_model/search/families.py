"""The families of policy, and the set of policies that a search may return."""

from dataclasses import dataclass, replace

from delaytime_model.search.points import NEVER, Point, Variable

__all__ = ["FAMILIES", "Point", "Space"]


@dataclass(frozen=True)
class Space:
    """A family, narrowed by the user's constraints. A variable that is None is free."""

    layout: str = "periodic"
    """ "periodic"; "ordered", KΔ ≤ S; "locked", S = MΔ and T = KΔ; or "free", inspections anywhere."""
    inspections: float | None = None
    interval: float | None = None
    opportunity_age: float | None = None
    age_limit: float | None = None
    most: float = NEVER
    """The user's cap on K."""
    step: float | None = None
    """The planning step, of which every age must be a multiple."""

    def narrowed(self, **fixed: float | str | None) -> "Space":
        """With more fixed, in a normal form: equal sets of policies then share one search."""
        space = replace(self, **fixed)  # type: ignore[arg-type]
        nothing_to_order = space.layout == "ordered" and space.opportunity_age == NEVER
        nothing_to_place = space.inspections == 0 and space.layout != "locked"
        return replace(space, layout="periodic") if nothing_to_order or nothing_to_place else space

    @property
    def may_never_replace(self) -> bool:
        """Whether both S and T may be "never"."""
        return {self.opportunity_age, self.age_limit} <= {None, NEVER}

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
        if self.inspections is None and self.most == NEVER and self.may_never_replace:
            found.append(self.narrowed(layout="periodic", inspections=NEVER, opportunity_age=NEVER, age_limit=NEVER))
        if self.layout == "periodic" and self.inspections is None:
            found += [self.narrowed(layout="ordered"), self.narrowed(layout="locked")]
        return [space for space in found if space != self]

    def variables(self, point: Point) -> list[Variable]:
        """The ages of this point that can move on their own."""
        if self.layout != "locked":
            names = ["interval", "opportunity_age", "age_limit"]
        else:  # S and T are multiples of Δ, so fixing either of them holds Δ too
            names = ["interval"] if self.may_never_replace else []
        free = [name for name in names if getattr(self, name) is None and point.get(name) < NEVER]
        return [*range(len(point.ages)), *free]

    def moved(self, point: Point, name: Variable, value: float) -> Point:
        """The point with one variable changed, and with it whatever the family ties to that one."""
        if self.layout == "locked" and name == "interval":
            factor = value / point.interval
            return Point(point.inspections, value, point.opportunity_age * factor, point.age_limit * factor)
        if self.layout == "locked" and name == "inspections":
            return point._replace(inspections=value, age_limit=value * point.interval if value else NEVER)
        return point.put(name, value)

    def snap(self, age: float, least: int = 1) -> float:
        """The nearest multiple of the planning step, of at least `least` steps."""
        if self.step is None or age == NEVER:
            return age
        steps = max(round(age / self.step), least)
        return float(f"{steps * self.step:.15g}")  # so that three steps of 0.1 are 0.3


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
