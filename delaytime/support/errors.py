"""Everything the product raises or warns about on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class DelayTimeError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(DelayTimeError, ValueError):
    """A value breaks a rule.

    The message holds `{key}` where the key belongs, so that a reader of files can
    give the key's whole path.
    """

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message, key)
        self.message, self.key = message, key

    def __str__(self) -> str:
        key = self.key if len(self.key) <= 200 else f"{self.key[:197]}..."
        return self.message.replace("{key}", key, 1) if self.key else self.message

    def under(self, table: str) -> "InputError":
        """The same error, seen from the table that holds the key."""
        if not self.key:
            return InputError(f"{table}: {self.message}")
        return type(self)(self.message, f"{table}.{self.key}")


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
        named = type(error)(f"{source}: {error}")
        raise named from None
