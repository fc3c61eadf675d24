"""What is known beforehand, and so is held and not estimated: a whole distribution, or some of its numbers."""

from collections.abc import Iterator, Mapping, Sequence

from analytic.fitting.parameters import HELD, parameter_names
from delaytime_model.distributions import Distribution, Empirical, Fixed, as_distribution
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import number

_STAGES = ("defect", "delay")
Families = Sequence[tuple[str, ...]]


class Held:
    def __init__(self, given: Mapping[str, float | Distribution]) -> None:
        self.values: dict[str, float | Distribution] = {}
        for key, value in given.items():
            stage, _, name = key.partition(".")
            if stage not in _STAGES or "." in name:
                rule = "it must be defect, delay, or a number of one of them, such as defect.shape"
                raise checks.refuse("hold", key, rule)
            if name and stage in given:
                raise checks.refuse("hold", key, f"the whole of {stage} is held already")
            self.values[key] = _number(key, value) if name else _distribution(key, value)

    @property
    def items(self) -> tuple[tuple[str, float | Distribution], ...]:
        return tuple(self.values.items())

    @property
    def delay_is_zero(self) -> bool:
        return self.values.get("delay") == Fixed(value=0)

    def concerns(self, stage: str) -> bool:
        return any(key.partition(".")[0] == stage for key in self.values)

    def families(self, stage: str, asked: Families, *, is_auto: bool, notes: list[str]) -> list[tuple[str, ...]]:
        """Those of the families that were asked for which have the held numbers."""
        if stage in self.values:
            return [(HELD,)]
        names = [key.partition(".")[2] for key in self.values if key.startswith(f"{stage}.")]
        if not names:
            return list(asked)
        possible: list[tuple[str, ...]] = [each for each in asked if len(each) == 1 and parameter_names(each[0], names)]
        if not possible or (len(possible) < len(asked) and not is_auto):
            family = "+".join(next(each for each in asked if each not in possible))
            which = "no family has" if is_auto else f'"{family}" cannot be given by'
            raise InputError(f"{{key}} names {' and '.join(names)} of {stage}, which {which}.", "hold")
        if is_auto and not set(names) <= {"mean", "cv"}:  # a shape means something else in each family
            notes.append(f"The held {' and '.join(names)} is taken as that of a {possible[0][0]} {stage}.")
            return possible[:1]
        return possible

    def notes(self) -> Iterator[str]:
        for key, value in self.values.items():
            what = f"mean {number(value.mean)}" if isinstance(value, Distribution) else f"at {number(value)}"
            yield f"{key} is held ({what}), so the intervals leave out any doubt about it."


def _number(key: str, value: object) -> float:
    return checks.real(key, value) if key.endswith((".mu", ".low")) else checks.positive(key, value)


def _distribution(key: str, value: object) -> Distribution:
    found = as_distribution(key, value)
    unfit = (Empirical, Fixed) if key == "defect" else (Empirical,)
    if any(isinstance(part, unfit) for _, part in found.parts()):
        rule = "that distribution has no density, so records have no likelihood under it. Give a continuous one"
        raise checks.refuse("hold", key, rule)
    return found
