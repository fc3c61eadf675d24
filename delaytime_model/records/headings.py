"""What a heading speaks of. It is judged word by word, since plants word their headings freely."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from delaytime_model.records.columns import key_of, role_of
from delaytime_model.support import checks, units


class Topic(Enum):
    AGE = auto()
    INSTALLATION = auto()
    REPLACEMENT = auto()
    INSPECTION = auto()
    REMOVAL = auto()
    IRRELEVANT = auto()
    """It is about the future, a price or a person, as in "Next inspection" and "Replacement cost"."""
    UNKNOWN = auto()


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_EVENTS = {
    Topic.INSPECTION: re.compile(
        r"insp$|inspe[ckz]|ispez|(re|proof)?test(ed)?$|check(ed)?$|exam|survey|proof$|.*pr(ü|ue)f(ung|t|datum)|"
        r"contr[oô]le$|kontroll"
    ),
    Topic.REPLACEMENT: re.compile(
        r"repl$|replac|renew|(ex)?change(d|out|over)?$|swap|overhaul|rebuil|refit|refurb|reinstall|.*tausch|.*wechsel|"
        r"ersetzt|rempla[cç]|changement$|reemplaz|sustitu|sostitu|substitu|vervang"
    ),
    Topic.INSTALLATION: re.compile(r"inst$|instal|fitted$|fitting$|fitment$|commission|einbau|eingebaut|inbetrieb"),
    Topic.REMOVAL: re.compile(r"remov|decommission|scrap(ped)?$|retire|dispos|withdraw|sold$|abandon"),
}
_FAILURE = re.compile(r"fail|break|broke|burst|fault")
_IRRELEVANT = _set(
    "next due planned plan scheduled target expected forecast proposed recommended interval frequency every limit "
    "remaining left max maximum design cost price value by reason power capacity warranty record created updated "
    "modified export exported printed nächste nächster prochain prochaine próxima próximo prossima volgende"
)
_AGE = _set("age ages alter âge edad età eta leeftijd idade alder ålder ikä")
_ABOUT_THE_AGE = _set("unit units uom group band class")
_SINCE = _set("since ago seit depuis desde sinds")
_LAST = _set("last latest recent previous letzte letzter dernier dernière último última ultimo ultima laatste")
_DATE = _set("date dt on year month datum fecha data am")
_FILLER = _set(
    "the of at in en em i is as to was most current present now today time service operating running run elapsed "
    "calendar total approx new out clean asset component part equipment unit item"
)
_JOINED = re.compile(
    r"(last|next|dateof|date|current|asset|(?:hours|days|weeks|months|years|time)(?:since|in)?|age(?:at|in)?|"
    r"install(?:ation|ed)?|replace(?:ment|d)|inspect(?:ion|ed))"
    r"(?=last|date|repl|insp|inst|test|check|chang|over|fitt|serv|age$|on$|now$|today$|(?:hour|day|week|month|year)s$)"
)
"""These words are split off the front of a heading that is written in one piece, such as LASTREPLACED."""
_SCALES = re.compile(r"k|x|tsd|thousands?|hundreds?|millions?|10{2,}|0{3,}|working|business")
"""With one of these, as in "Age (1000 h)" or "Age (working days)", a unit is not the one that we know."""
_PLAIN_STARTS = _set(
    "since inservice inservicesince inservicedate dateinservice inservicefrom inserviceon inserviceyear yearinservice "
    "putinservice enteredservice servicestart servicestartdate startdate startupdate laid yearlaid datelaid"
)
_PLAIN_ENDS = _set("outofservice outofservicedate dateoutofservice inserviceuntil endofservice serviceend")
_NAME = _set("asset tag equipment machine serial id name ref reference code no nr number item")
_JOINING_WORDS = (("as",), ("and",), ("with",), ("for",), ("by",))
_LONGEST = 200


@dataclass(frozen=True)
class Heading:
    """A heading as words in lower case. Those in brackets are kept apart."""

    text: str
    words: tuple[str, ...]
    bracketed: tuple[str, ...]

    def has(self, words: frozenset[str]) -> bool:
        return not words.isdisjoint(self.words + self.bracketed)

    @property
    def events(self) -> set[Topic]:
        return {topic for topic, pattern in _EVENTS.items() if any(map(pattern.match, self.words))}

    @property
    def topic(self) -> Topic:
        events = self.events
        if not _IRRELEVANT.isdisjoint(self.words):
            return Topic.IRRELEVANT
        if events == {Topic.INSPECTION}:
            return Topic.IRRELEVANT if "first" in self.words else Topic.INSPECTION
        if Topic.INSPECTION in events:
            return Topic.UNKNOWN
        if self._is_time_in_service() and self.words[-1] not in _ABOUT_THE_AGE:
            return Topic.AGE
        if Topic.REPLACEMENT in events or (Topic.INSTALLATION in events and self.has(_LAST)):
            return Topic.REPLACEMENT
        if Topic.INSTALLATION in events or key_of(self.text) in _PLAIN_STARTS:
            return Topic.INSTALLATION
        if events or key_of(self.text) in _PLAIN_ENDS:
            return Topic.REMOVAL
        return Topic.UNKNOWN

    @property
    def says_failure(self) -> bool:
        return any(map(_FAILURE.match, self.words))

    def _is_time_in_service(self) -> bool:
        if self.events or "new" in self.words:
            return self.says_since and self.says_span
        return self.says_age or (self.says_span and "service" in self.words and not self.says_since)

    @property
    def says_age(self) -> bool:
        return not _AGE.isdisjoint(self.words)

    @property
    def says_since(self) -> bool:
        return self.has(_SINCE)

    @property
    def says_last(self) -> bool:
        return self.has(_LAST)

    @property
    def says_date(self) -> bool:
        return not self.says_span and self.has(_DATE)

    @property
    def says_span(self) -> bool:
        """Whether it speaks of a length of time, as "Days since" does and "Year installed" does not."""
        measures = [word for word in self.words + self.bracketed if word not in _DATE and len(word) > 1]
        return self.says_age or any(map(units.unit_named, measures)) or ("time" in self.words and not self.has(_DATE))

    @property
    def says_name(self) -> bool:
        return self.has(_NAME) or role_of(self.text) == "asset"

    @property
    def is_plain(self) -> bool:
        """Whether every word is one that we know, as in "Date of last test" but not in "Test pressure"."""
        return all(_is_known(word) or units.unit_named(word) for word in self.words)

    @property
    def unit(self) -> str | None:
        """The unit that it states, if we know it."""
        found = {units.unit_in_any_language(word) for word in self._unit_words()} - {None}
        return found.pop() if len(found) == 1 else None

    @property
    def is_scaled(self) -> bool:
        return any(map(_SCALES.fullmatch, self.bracketed + self.words[1:]))

    @property
    def possible_unit(self) -> str:
        """The words that stand where a unit would."""
        return " ".join(self._unit_words())

    def _unit_words(self) -> list[str]:
        """The words in brackets and after the subject, and any unit before it. "Age of bearing" has none."""
        subjects = [place for place, word in enumerate(self.words) if word in _AGE or _is_event(word)]
        subject = max(subjects, default=0)
        before, after = self.words[: subject + 1], self.words[subject + 1 :]
        leading = [word for word in before if len(word) > 1 and units.unit_named(word)]
        if before and not self.says_age and units.unit_in_any_language(before[0]):
            leading = [before[0], *leading]
        if after[:1] == ("of",):
            after = after[2:]
        others = [word for word in after + self.bracketed if not word.isdigit()]
        return [*leading, *(word for word in others if units.unit_named(word) or not _is_known(word))]


def _is_event(word: str) -> bool:
    return any(pattern.match(word) for pattern in _EVENTS.values())


def _is_known(word: str) -> bool:
    return _is_event(word) or any(word in words for words in (_AGE, _SINCE, _LAST, _DATE, _FILLER))


@lru_cache(1024)
def heading_of(text: str) -> Heading:
    tidy = unicodedata.normalize("NFKC", text[:_LONGEST])
    bracketed = " ".join(re.findall(r"[(\[][^)\]]*", tidy))
    return Heading(text, _words(re.sub(r"[(\[][^)\]]*", " ", tidy)), _words(bracketed))


def _words(text: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", text).lower()
    words = []
    for word in re.findall(r"[^\W\d_]+|\d+", spaced):
        while match := _JOINED.match(word):
            words += re.split(r"(since|in|at|of)$", match[1])
            word = word[match.end() :]
        words.append(word)
    return tuple(filter(None, words))


def header_score(named: Mapping[str, str], cells: list[str]) -> int:
    """How much a row looks like the header of an asset list. A title has one cell, and so scores less."""
    asked = set(map(checks.plain, named.values())) - {"none"}
    headings = [heading_of(cell) for cell in cells if cell]
    given = sum(checks.plain(each.text) in asked for each in headings)
    topics = {each.topic for each in headings} - {Topic.UNKNOWN, Topic.IRRELEVANT}
    roles = {role_of(each.text) for each in headings}
    times = max(len(topics), int(not roles.isdisjoint({"age", "entry", "date"})))
    has_name = any(each.says_name for each in headings)
    if not times and not given:
        return int("asset" in roles)
    if len(headings) == 1 or any(cell[:1].isdigit() for cell in cells):  # a row of data has a number or a date
        return 1
    is_a_sentence = any(each.words[:1] in _JOINING_WORDS for each in headings)  # a title with a comma in it
    return 1 if is_a_sentence else 1 + given + times + has_name
