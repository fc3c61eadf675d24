"""The luck of maintenance: whether a task goes ahead, and what an inspection sees."""

from collections.abc import Iterator
from dataclasses import dataclass

from delaytime_model.description import Terms


@dataclass(frozen=True)
class Inspector:
    """One who sometimes does not turn up, misses a defect, sees one that is not there, or causes one."""

    uniforms: Iterator[float]

    def turns_up(self, terms: Terms) -> bool:
        return self._happens(terms.chance)

    def reports(self, terms: Terms, state: int) -> bool:
        return self._happens(terms.reports[state])

    def does_harm(self, terms: Terms) -> bool:
        return self._happens(terms.induces)

    def _happens(self, chance: float) -> bool:
        """What is certain, or impossible, uses up no random number."""
        return next(self.uniforms) < chance if 0 < chance < 1 else chance > 0
