"""Everything the product raises or warns about on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MOST_ERRORS = 30
"""More than this many in one file are not read by anyone."""
_LONGEST_KEY = 200


def shortened(text: str, most: int) -> str:
    """The text, cut if need be to `most` characters that end in dots."""
    return text if len(text) <= most else f"{text[: most - 3]}..."


class DelayTimeError(Exception):
    """The base of every error whose message is meant for the user."""


class InputError(DelayTimeError, ValueError):
    """A value breaks a rule.

    The message holds `{key}` where the key belongs, so that a reader of files can
    give the key's whole path.
    """

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message, key)
        self.message, self.key = message, key
        self.others: tuple[InputError, ...] = ()
        """The other things that are wrong with the same input."""

    def __str__(self) -> str:
        own = self.message
        if self.key:
            own = own.replace("{key}", shortened(self.key, _LONGEST_KEY), 1)
        return "\n".join([own, *map(str, self.others)])

    def under(self, table: str) -> "InputError":
        """The same error, seen from the table that holds the key."""
        moved = type(self)(self.message, f"{table}.{self.key}") if self.key else InputError(f"{table}: {self.message}")
        moved.others = tuple(error.under(table) for error in self.others)
        return moved


class UnknownKeyError(InputError):
    """There is no such key, so no value would do."""


class NotApplicableError(DelayTimeError, ValueError):
    """The formula or engine asked for does not cover this system or policy."""


class IdentificationError(DelayTimeError, ValueError):
    """The records cannot tell what was asked of them."""


class AccuracyError(DelayTimeError, ArithmeticError):
    """The promised accuracy cannot be reached, so no number is given."""


class DelayTimeWarning(UserWarning):
    """The input is legal, but probably not what was meant."""


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the file's name, if there is one, in front of any error raised inside."""
    try:
        yield
    except DelayTimeError as error:
        if not source or str(error).startswith(f"{source}:"):
            raise
        lines = str(error).split("\n") if getattr(error, "others", ()) else [str(error)]
        raise type(error)("\n".join(f"{source}: {line}" for line in lines)) from None


def together(errors: Iterable[InputError]) -> InputError:
    """The first of these errors, with the others attached."""
    first, *others = (each for error in errors for each in (error, *error.others))
    for each in others:
        each.others = ()
    first.others = tuple(others[:_MOST_ERRORS])
    return first
