"""Which column of a worksheet holds what."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from delaytime_model.support import checks, units
from delaytime_model.support.errors import InputError

_COST = r"(cost|costs|price|consequence cost)"
_PATTERNS = {
    "setup_cost": rf"(set ?up|stop|stoppage) {_COST}",
    "downtime_cost": rf"down ?time {_COST}.*|{_COST} of down ?time.*",
    "opportunity_cost": rf"(opportunity|shutdown)( replacement)? {_COST}",
    "failure_cost": rf"(failure|breakdown|corrective|unplanned|cm)( repair| replacement| maintenance)? {_COST}|"
    rf"{_COST} (of |per |if |on )?(a )?(failure|failed|breakdown)|consequence cost",
    "planned_cost": rf"((planned|preventive|preventative|scheduled|pm)( repair| replacement| maintenance)?|replacement|"
    rf"repair|renewal) {_COST}|{_COST} (of |if )?(planned|preventive|replacement)( repair| replacement)?",
    "task_cost": rf"(task|inspection|test|visit|check) {_COST}|{_COST} (of|per) (task|inspection|test|visit|check)",
    "delay": r"(mean )?(p ?f|p to f|pf)( interval| time| period)?|(mean )?delay( time)?|warning( time| period)?",
    "scale": r"(weibull )?(characteristic life|eta|scale|η)",
    "shape": r"(weibull )?(shape|beta|β)( parameter| factor)?",
    "rate": r"failure rate|lambda|λ",
    "mtbf": r"mtbf|mean time between failures?",
    "life": r"(mean |average |expected |typical |service |useful )?(life|lifetime)|mttf|mean time to (failure|defect)",
    "detection": r"(probability of |chance of )?detection( probability| chance| rate)?|pod|(task )?effectiveness",
    "interval": r"(task |inspection |test |initial |current )?(interval|frequency|periodicity)|every|how often",
    "task": r"(proposed |current |maintenance |recommended |scheduled )?(task|action|strategy)( description| type)?",
    "hidden": r"hidden( failure)?",
    "evident": r"evident( failure)?",
    "count": r"count|qty|quantity|copies|number (installed|fitted|off)|no off",
    "needed": r"(number )?(needed|required)",
    "mode": r"(potential )?(failure )?mode( description)?|failure mechanism",
    "part": r"(part|component|item|maintainable item)( name| description)?",
    "unit": r"(time )?units?( of time)?",
}
_SECOND_CHOICES = {"part": r"equipment|asset|sub ?system|assembly", "mode": r"(failure )?cause|failure"}
ROLES = tuple(_PATTERNS)
LIVES = ("life", "scale", "mtbf", "rate")
CURRENCY = re.compile(r"[€£$¥]|\b(?:EUR|GBP|USD|CHF|SEK|NOK|DKK|CAD|AUD|BRL|JPY|INR|ZAR|PLN)\b")


def _words(heading: str) -> str:
    """A heading without its unit, its currency and its punctuation."""
    text = CURRENCY.sub(" ", re.sub(r"[(\[].*?([)\]]|$)", " ", unicodedata.normalize("NFKC", heading[:200])))
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
    while len(words) > 1 and (units.unit_named(words[-1]) or words[-1] in ("in", "per", "eur", "usd", "gbp", "pct")):
        words.pop()
    return " ".join(words)


def _role_of(heading: str, patterns: Mapping[str, str]) -> str | None:
    return next((role for role, pattern in patterns.items() if re.fullmatch(pattern, _words(heading))), None)


def recognised(header: list[str]) -> int:
    return sum(_role_of(heading, _PATTERNS) is not None for heading in header)


def places_of(header: Sequence[str], named: Mapping[str, str]) -> dict[str, int]:
    """The place of each role's column. The user's own answers come first, and "none" leaves a role empty."""
    named = {checks.choice("a role in --column", role, ROLES): name for role, name in named.items()}
    places = {
        role: header.index(checks.choice(f"the column for {role}", name, header))
        for role, name in named.items()
        if name.lower() != "none"
    }
    for patterns in (_PATTERNS, _SECOND_CHOICES):
        free = [place for place in range(len(header)) if place not in places.values()]
        for role in [role for role in patterns if role not in places and role not in named]:
            found = [place for place in free if _role_of(header[place], patterns) == role]
            if len(found) > 1:
                names = " and ".join(f'"{header[place]}"' for place in found)
                raise InputError(f"the columns {names} could each be the {role}; choose with --column {role}=HEADING.")
            places.update(zip([role], found, strict=False))
    missing = [role for role in ("part", "failure_cost", "planned_cost") if role not in places]
    if not places.keys() & set(LIVES):
        missing.append("life")
    if missing:
        flags = " ".join(f"--column {role}=HEADING" for role in missing)
        raise InputError(f"no column is recognised as the {' or the '.join(missing)}; add it, or name it with {flags}.")
    return places
