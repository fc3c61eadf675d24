"""The values that `hold` names: its own, or those of the scenario."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from delaytime_model.distributions import Distribution
from delaytime_model.scenarios import Document, has_range, key_path, kind_of, stage_in
from delaytime_model.support import checks, quantities

_OTHER_NAMES = {"beta": "shape", "eta": "scale"}


class Held(NamedTuple):
    values: dict[str, float | Distribution]
    families: dict[str, Any]
    """What to fit for the defect and the delay. A number of the scenario's keeps its family."""
    kept: list[str]
    """The keys with ranges that the records are not to update."""


def held(tables: Document, hold: str | Sequence[str] | Mapping[str, Any], asked: Mapping[str, Any]) -> Held:
    found = Held({}, dict(asked), [])
    for given, value in _pairs(hold).items():
        stage, *rest = key_path(given)
        if stage not in asked or len(rest) > 1:
            raise checks.refuse("hold", given, "it must be defect, delay, or a number of one, such as defect.shape")
        name = _OTHER_NAMES.get(rest[0], rest[0]) if rest else ""
        key, table = ".".join(filter(None, (stage, name))), tables.get(stage)
        family = table.get("distribution") if isinstance(table, dict) else None
        if has_range(table):
            if value is not None:
                raise checks.refuse("hold", given, f"{stage} has ranges, so give that value with --set {key}=VALUE")
            found.kept.append(key)
            continue
        if value is None and family is not None:
            own = stage_in(tables, stage)
            found.families[stage] = _kept_family(stage, own.family, asked[stage], "is held")
            value = _number_of(own, given, name) if name else own
        elif value is None:
            value = table.get(rest[0]) if isinstance(table, dict) and rest else None
        if value is None:
            way_on = f"give it as in --hold {key}=2, or in the --scenario" if name else "give it in the --scenario"
            raise checks.refuse("hold", given, f"there is no value to keep; {way_on}")
        if name:
            value = quantities.number(key, value, kind_of([stage, name], family), str(tables.get("time_unit", "")))
        found.values[key] = value
    for stage in (stage for stage in asked if has_range(tables.get(stage))):
        found.values[stage] = own = stage_in(tables, stage)
        _kept_family(stage, own.family, asked[stage], "has ranges")
    for stage in asked.keys() & found.values.keys():
        found.families[stage] = "auto"
    return found


def _pairs(hold: str | Sequence[str] | Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(hold, Mapping):
        return dict(hold)
    texts = hold.split(",") if isinstance(hold, str) else [each for text in hold for each in str(text).split(",")]
    return {key.strip(): value.strip() or None for key, _, value in (text.partition("=") for text in texts)}


def _kept_family(stage: str, family: str, asked: Any, why: str) -> str:
    if not isinstance(asked, str) or checks.plain(asked) not in ("auto", checks.plain(family)):
        raise checks.refuse(stage, asked, f'the scenario\'s {stage} {why}, so it stays "{family}"; leave out --{stage}')
    return family


def _number_of(distribution: Distribution, key: str, name: str) -> float:
    known = [*distribution.parameters(), "mean", "cv", *(["rate"] if hasattr(distribution, "rate") else [])]
    value = getattr(distribution, name) if name in known else None
    if not isinstance(value, float) or "location" in known or len(distribution.parts()) > 1:
        rule = f"one number can be held only of a plain family that has it; hold the whole {key.partition('.')[0]}"
        raise checks.refuse("hold", key, f"{rule}, or choose from: {', '.join(dict.fromkeys(known))}")
    return value
