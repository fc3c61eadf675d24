"""The alternatives for a machine. Each needs a search of its own, so most change all the parts at once."""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from delaytime.studies.stress_tests.variations import MORE_ERRORS, SHIFTS, Variation, further, matched, varied
from delaytime.studies.stress_tests.wear import other_wear
from delaytime.studies.stress_tests.wording import PRICED, more_or_less
from delaytime_model.description import STAGE_NAMES, Model, Rule, describe, gauges, typical_life
from delaytime_model.distributions import Distribution, Exponential, Gamma, Lognormal
from delaytime_model.machines import Mode, Part
from delaytime_model.opportunities import Poisson
from delaytime_model.support.errors import InputError
from delaytime_model.system import System
from delaytime_model.tasks import INSPECT

_NAMED_MODES = 3
"""The P-F intervals of so many modes, whose failures would cost most, are also halved one at a time."""
_MORE_COMMON_CAUSE = 0.05
_EVERY = {"defect": "every time to a defect", "delay": "every P-F interval"}
_PRICED = {name: PRICED[name] for name in ("inspection", "failure", "downtime")} | {"setup": "a set-up"}


def for_a_machine(system: System, policy: Rule) -> Iterator[Variation]:
    model = describe(system, policy)
    for name, words, key, change, only in _changes_of_lives(model):
        with suppress(InputError):
            parts = [_with_stage(part, key, change, only) for part in system.parts]
            yield Variation(name, words, replace(system, parts=parts))
    for measured in list(gauges(system))[:1]:
        for name, words, other in other_wear(measured.wear.process):
            with suppress(InputError):
                parts = [_with_stage(part, "degradation", other, None) for part in system.parts]
                yield Variation(name, words, replace(system, parts=parts))
    for (factor, by), (key, what) in product(SHIFTS, _PRICED.items()):
        words = f"{what} costs {more_or_less(factor)}"
        yield varied(f"costs: {key} {by}", words, system, f"costs.{key}", partial(operator.mul, factor))
    idle = {"false_negative": not any(mode.delay.mean for _, mode in model.modes)}
    idle["false_negative_failed"] = not model.has_hidden_failure
    for key, (more, name, words) in MORE_ERRORS.items():
        if not idle.get(key) and any(part.doing(INSPECT) for part in model.parts):
            share = f"a further {more:.0%}"
            yield varied(
                f"inspection: {share} {name}", words.format(share), system, f"inspection.{key}", partial(further, more)
            )
    words = f"a further {_MORE_COMMON_CAUSE:.0%} of the defects of redundant parts strike all their copies at once"
    yield Variation("more common cause", words, replace(system, parts=[*map(_with_more_common_cause, system.parts)]))
    if rate := system.opportunity_rate:
        yield Variation(
            "opportunities: Poisson", "shutdowns come at random", replace(system, opportunities=Poisson(rate=rate))
        )


Change = Callable[[Any], Any]


def _changes_of_lives(model: Model) -> Iterator[tuple[str, str, str, Change, str | None]]:
    """Each one's name, words, stage and change, and the mode that it is for if it is not for all."""
    for (factor, by), (key, subject) in product(SHIFTS, _EVERY.items()):
        words = f"{subject} is {more_or_less(factor, 'longer', 'shorter')}"
        yield f"{key}: scale {by}", words, key, operator.methodcaller("scaled", factor), None
    yield "defect: lognormal", f"{_EVERY['defect']} is lognormal", "defect", _as_lognormal, None
    yield "delay: more variable", f"{_EVERY['delay']} is much more variable", "delay", _more_variable, None
    warning = [(part, mode) for part, mode in model.modes if mode.delay.mean and not mode.wear]
    warning.sort(key=lambda pair: -pair[0].count * (pair[1].failure_cost or 0) / typical_life(pair[1]))
    for _, mode in warning[:_NAMED_MODES]:
        words = f"{STAGE_NAMES['delay']} of {mode.name} is half as long"
        yield f"delay of {mode.name}: −50%", words, "delay", operator.methodcaller("scaled", 0.5), mode.name


def _as_lognormal(stage: Distribution) -> Distribution:
    """Defects that come at random still do, since that is what common causes and Christer's plant rest on."""
    return matched(Lognormal, stage) if 0 < stage.cv < math.inf and not isinstance(stage, Exponential) else stage


def _more_variable(stage: Distribution) -> Distribution:
    return Gamma(mean=stage.mean, cv=2 * stage.cv or 0.5) if stage.mean > 0 and stage.cv < math.inf else stage


def _with_stage(part: Part, key: str, change: Change, only: str | None) -> Part:
    def changed(mode: Mode) -> dict[str, Any]:
        stage = getattr(mode, key)
        return {key: change(stage)} if only in (None, mode.name) and stage and getattr(stage, "mean", True) else {}

    if part.modes:
        modes = [replace(given, **changed(mode)) for given, mode in zip(part.modes, part.all_modes, strict=True)]
        return replace(part, modes=modes)
    fields = changed(part.all_modes[0])
    if part.defect_rate and "defect" in fields:
        fields = {} if fields["defect"] == part.all_modes[0].defect else {"defect_rate": 1 / fields["defect"].mean}
    return replace(part, **fields)


def _with_more_common_cause(part: Part) -> Part:
    with suppress(InputError):
        if (part.needed or part.count) < part.count:
            return replace(part, common_cause=min(part.common_cause + _MORE_COMMON_CAUSE, 1))
    return part
