"""Units of time, and the few other units in which an age is measured."""

import re
import unicodedata

DAYS = {
    "second": 1 / 86400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 365.25 / 12,
    "year": 365.25,
}
"""The length of each unit of time."""
_KILOMETRES = {"km": 1.0, "mile": 1.609344}
_SPELLINGS = {
    "second": "s sec secs second seconds",
    "minute": "min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d day days",
    "week": "wk wks week weeks",
    "month": "mo mos mth mths month months",
    "year": "y yr yrs year years",
    "km": "km kms kilometre kilometres kilometer kilometers",
    "mile": "mi mile miles",
    "cycle": "cycle cycles",
}
_UNIT_OF = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_FOREIGN_SPELLINGS = {
    "second": "sek sekunden secondes segundos secondi seconden sekunder",
    "minute": "minuten minutos minuti minuter minutter",
    "hour": "std stunde stunden betriebsstunden heure heures hora horas ore uur uren timme timmar timer tuntia",
    "day": "tage tagen jour jours día días dia dias giorno giorni dag dagen dagar dage dager dygn døgn päivää",
    "week": "woche wochen semaine semaines semana semanas settimana settimane weken vecka veckor uge uger uke uker "
    "viikkoa",
    "month": "monat monate monaten mois mes mês meses mese mesi maand maanden mnd månad månader måned måneder "
    "kuukautta",
    "year": "jahr jahre jahren ans année années annee annees año años ano anos anno anni jaar jaren år vuotta",
}
"""German, French, Spanish, Portuguese, Italian, Dutch and the Nordic languages. "Tag" and "time" are English too."""
_FOREIGN_UNIT_OF = {spelling: unit for unit, spellings in _FOREIGN_SPELLINGS.items() for spelling in spellings.split()}


def unit_named(word: str) -> str | None:
    return _UNIT_OF.get(word.strip().lower().rstrip("."))


def unit_in_any_language(word: str) -> str | None:
    """The unit that a word names, in English or in another common European language."""
    return unit_named(word) or _FOREIGN_UNIT_OF.get(unicodedata.normalize("NFC", word).strip().lower().rstrip("."))


def unit_in(heading: str) -> str | None:
    """The unit that a heading such as "Age (days)" or "run_hours" names. One letter counts only at the end."""
    for bracketed in re.findall(r"[(\[](?:in |en |em |i )?(\w+)\.?[)\]]", heading[:200]):
        if not unit_named(bracketed) and unit_in_any_language(bracketed):
            return unit_in_any_language(bracketed)
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", heading[:200])
    if len(words) == 1:
        return unit_named(words[0]) if len(words[0]) > 1 else None
    candidates = [word for word in words if len(word) > 3] + words[-1:]
    for word in reversed(candidates):
        unit = unit_named(word)
        if unit:
            return unit
    return None


def factor(source: str, target: str) -> float | None:
    """What a number in one unit is multiplied by to be in the other; None if they measure different things."""
    for sizes in (DAYS, _KILOMETRES):
        if source in sizes and target in sizes:
            return sizes[source] / sizes[target]
    return 1.0 if source == target else None


def plural(word: str) -> str:
    """The plural of a unit that we know by that very word. Any other word is left as the user wrote it."""
    if word == "km" or unit_named(word) != word:
        return word
    return f"{word}s"


def years_in(time_unit: str) -> float | None:
    """How many of these units make a year; None if it is no unit of time that we know."""
    return factor("year", unit_named(time_unit) or "")
