"""The syntax of scenario files: text to nested tables, and overrides of single keys."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from delaytime_model import limits
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, UnknownKeyError

Document = dict[str, Any]

_TOO_DEEP = f"tables and lists are nested more than {limits.NESTING} deep, which is the limit."
# Each pattern must take time in proportion to the text. So a string need not be closed, a word is matched only from
# its start, and what has been matched is never given back (`*+`, `++`).
_QUOTED = r'"(?:[^"\\\n]|\\.)*+"?'
_LONG_QUOTED = r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,3}' + r"|'''(?:[^']|'(?!''))*+'{0,3}"
_STRING_OR_COMMENT = re.compile(rf"{_LONG_QUOTED}|{_QUOTED}|'[^'\n]*+'?|#.*")
_STRING_OR_HARD_SPACE = re.compile(rf"{_QUOTED}|[\u00a0\u202f]")
_COMMA_AFTER_KEY = re.compile(r"""(?<![\w.])([\w.]++)["']?\s*+[=:]\s*+([-+]?\d[\d.]*+,\d+)""")
_LIST_OF_NUMBERS = re.compile(r"""(?<!\w)(\w++)["']?\s*+[=:]\s*+\[([-+\d\s,;]*+)\]""")
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{limits.NESTING}}}")
_PREAMBLE = 10_000
"""How far to look past comments for the brace that starts a JSON file."""
_SYNONYMS = (("beta", "shape"), ("eta", "scale"), ("sd", "cv"), ("mu", "median"), ("detection", "false_negative"))
_SYNONYM_OF = dict(_SYNONYMS) | {usual: other for other, usual in _SYNONYMS}
"""Two keys that set the same thing. Overriding one removes the other."""


def parse(text: str) -> Document:
    """Read tables from TOML or JSON. The text says which: only JSON can start with a brace."""
    # Editors and web pages put in spaces that look plain but are not.
    text = _STRING_OR_HARD_SPACE.sub(lambda match: match[0] if match[0][0] == '"' else " ", text)
    _refuse_commas_in_lists(text)
    is_json = re.sub(r"(?m)^\s*(//|#).*", "", text[:_PREAMBLE]).lstrip().startswith(("{", "/*"))
    try:
        return normalise(json.loads(text, object_pairs_hook=_table) if is_json else _toml(text))
    except InputError:
        raise
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        raise _syntax_error(text, str(error), "JSON" if is_json else "TOML") from None


def _toml(text: str) -> Document:
    # The parser keeps every beginning of a dotted key, so a very long one would fill the memory.
    if _DEEP_KEY.search(_STRING_OR_COMMENT.sub("text", text)):
        raise InputError(_TOO_DEEP)
    return tomllib.loads(text)


def _syntax_error(text: str, problem: str, language: str) -> InputError:
    message = f"this is not valid {language}: {problem}"
    where = re.search(r"line (\d+)", problem)
    lines = text.split("\n")
    if not where or int(where[1]) > len(lines):
        return InputError(f"{message}.")
    line = lines[int(where[1]) - 1].strip()
    comma = _COMMA_AFTER_KEY.search(line)
    if comma:
        rule = checks.comma_rule(line[comma.start(2) :])
        return InputError(f"line {where[1]}: {comma[1][:60]} is {comma[2][:60]}; {rule}.")
    if line:
        message += f": {line[:80]}"
    if language == "JSON" and re.search(r"(^|\s)(//|/\*|#)", line):
        return InputError(f"{message}. JSON allows no comment; remove it, or write the file as TOML.")
    if re.search("[“”‘’„]", line):
        return InputError(f'{message}. Write straight quotation marks (").')
    return InputError(f"{message}.")


def _refuse_commas_in_lists(text: str) -> None:
    """[1,5, 2,5] is valid syntax for four numbers, but its spacing shows that two were meant."""
    bare = _STRING_OR_COMMENT.sub(lambda match: "" if match[0][0] == "#" else match[0], text)
    for key, items in _LIST_OF_NUMBERS.findall(bare):
        groups = re.split(r",\s+|;\s*", items.strip())
        commas = [group.strip(",").count(",") for group in groups]
        if len(groups) > 1 and max(commas) == 1:
            raise checks.refuse(key, f"[{items.strip()}]", checks.DECIMAL_COMMA)


def _normal_key(key: object) -> str:
    return re.sub(r"[\s-]+", "_", str(key).strip()).lower()


def _table(pairs: Iterable[tuple[Any, Any]]) -> Document:
    table: Document = {}
    for key, value in pairs:
        name = _normal_key(key)
        if name in table:
            raise InputError("{key} is given twice; keep one.", name)
        table[name] = value
    return table


def normalise(table: Mapping[str, Any]) -> Document:
    """A copy whose keys are in lower case with underscores."""

    def copy(value: Any, depth: int) -> Any:
        if depth > limits.NESTING:
            raise InputError(_TOO_DEEP)
        if isinstance(value, Mapping):
            return _table((key, copy(item, depth + 1)) for key, item in value.items())
        if isinstance(value, list | tuple):
            return [copy(item, depth + 1) for item in value]
        return value

    return dict(copy(table, 0))


def parse_value(key: str, text: str) -> Any:
    """A value typed on the command line: TOML, or else plain text."""
    _refuse_commas_in_lists(f"{key} = {text}")
    try:
        return _toml(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def key_path(key: str) -> list[str]:
    """The steps of a dotted key."""
    steps = [_normal_key(part) for part in re.split(r"[.\[\]]+", key) if part.strip()]
    if not 0 < len(steps) <= limits.NESTING:
        raise InputError(f'"{key[:60]}" is not a key; write one like costs.failure.')
    return steps


def value_at(document: Document, key: str) -> Any:
    """What a dotted key holds; None if it is absent."""
    value: Any = document
    for step in key_path(key):
        if isinstance(value, list) and step.isdecimal() and int(step) < len(value):
            value = value[int(step)]
        elif isinstance(value, dict):
            value = value.get(step)
        else:
            return None
    return value


def override(document: Document, changes: Mapping[str, Any]) -> Document:
    """A copy with dotted keys set: `costs.failure`, `defect.components[0].scale`. None removes a key."""
    document = normalise(document)
    for key, value in changes.items():
        steps = key_path(key)
        holder: Any = document
        for step in steps[:-1]:
            place = _place(holder, step, key)
            holder = holder[place] if isinstance(holder, list) else holder.setdefault(place, {})
        holder_key = _place(holder, steps[-1], key)
        if value is None and isinstance(holder, dict):
            holder.pop(holder_key, None)
        else:
            holder[holder_key] = value
        if isinstance(holder, dict) and f"{key.rpartition('.')[0]}.{_SYNONYM_OF.get(steps[-1])}" not in changes:
            holder.pop(_SYNONYM_OF.get(steps[-1]), None)
    return normalise(document)


def _place(holder: Any, step: str, key: str) -> Any:
    if isinstance(holder, dict):
        return step
    if not isinstance(holder, list):
        raise UnknownKeyError(f'{{key}} cannot be set; what stands before "{step}" is not a table.', key)
    if not (step.isdecimal() and int(step) < len(holder)):
        raise UnknownKeyError(f"{{key}} cannot be set; that list's entries are numbered 0 to {len(holder) - 1}.", key)
    return int(step)


def _is_whole(key: str, table: Any) -> bool:
    """Whether a table describes its subject afresh, so that keys of the old one must not linger."""
    fresh = {"rate", "gaps", "period"} if key == "opportunities" else {"distribution"}
    return not isinstance(table, dict) or not table or bool(fresh & table.keys())


def merge(document: Document, changed: Document) -> Document:
    """A copy with the changes laid over it, table by table. Their keys may be dotted."""
    flat: dict[str, Any] = {}
    for key, table in changed.items():
        if _is_whole(key, table):
            flat[key] = table
        else:
            flat |= {f"{key}.{name}": value for name, value in table.items()}
    return override(document, flat)


def changes(old: Document, new: Document) -> Document:
    """What `merge` needs in order to turn one document into the other."""
    changed: Document = {}
    for key in old | new:
        if old.get(key) == new.get(key):
            continue
        if _is_whole(key, new.get(key)):
            changed[key] = new.get(key)
        else:  # an old key that is not set again is left at None, which removes it
            changed[key] = dict.fromkeys(old.get(key, ())) | new[key]
    return changed
