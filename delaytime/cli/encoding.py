"""Print on a console or pipe whose encoding lacks some of our signs: each becomes a word or a plain equivalent."""

import codecs
import io
import unicodedata

_HANDLER = "delaytime_spell_out"
_ASCII = "delaytime_ascii"
"""ASCII under another name. Click takes a stream that is called ASCII for a mistake, and writes UTF-8 to it."""
_EQUIVALENTS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("·∗•", "*"),
    "±": "+/-",
    "×": "x",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "→": "->",
    "…": "...",
    "∞": "inf",
    "€": "EUR",
    "£": "GBP",
    "ß": "ss",
    "λ": "lambda",  # Unicode spells it "lamda"
    "Λ": "Lambda",
}
_POSITIONS = {"<super>": "^", "<sub>": "_"}
"""Without these marks, 10² would become 102."""


def spell_out_on(stream: object) -> None:
    """Make a stream spell out whatever it cannot encode."""
    if not isinstance(stream, io.TextIOWrapper):
        return
    encoding = stream.encoding
    if codecs.lookup(encoding).name == "ascii":
        encoding = _ASCII
    stream.reconfigure(encoding=encoding, errors=_HANDLER)


def as_printed(text: str, encoding: str) -> str:
    """The text as such a stream shows it, so that the columns of a table can be measured."""
    return text.encode(encoding, _HANDLER).decode(encoding)


def _spelt_out(sign: str) -> str:
    """A sign in ASCII."""
    if sign.isascii():
        return sign
    if sign in _EQUIVALENTS:
        return _EQUIVALENTS[sign]
    name, category = unicodedata.name(sign, ""), unicodedata.category(sign)
    base = unicodedata.normalize("NFKD", sign)[0]
    position = unicodedata.decomposition(sign).partition(" ")[0]
    if position in _POSITIONS and category != "So":
        return _POSITIONS[position] + _spelt_out(base)
    if category.startswith(("L", "Z")) and base != sign:  # a letter with an accent, or a special space
        return _spelt_out(base)
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[-1].lower()
    if name.startswith("GREEK CAPITAL LETTER"):
        return name.split()[-1].capitalize()
    if name.startswith("BOX DRAWINGS"):
        return _box_line(name)
    if category.startswith(("S", "P", "N")):
        return f"[{name.lower()}]"
    return sign.encode("ascii", "backslashreplace").decode()


def _box_line(name: str) -> str:
    if " AND " in name:
        return "+"
    if name.endswith(("VERTICAL", "UP", "DOWN")):
        return "|"
    return "-"


def _handle(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    signs = error.object[error.start : error.end]
    return "".join(map(_spelt_out, signs)), error.end


def _find_codec(name: str) -> codecs.CodecInfo | None:
    if name != _ASCII:
        return None
    plain = codecs.lookup("ascii")
    return codecs.CodecInfo(
        plain.encode,
        plain.decode,
        incrementalencoder=plain.incrementalencoder,
        incrementaldecoder=plain.incrementaldecoder,
        name=_ASCII,
    )


codecs.register_error(_HANDLER, _handle)
codecs.register(_find_codec)
