"""Mistakes in a file and warnings about it, each with its place."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, TypeVar

from pipebench.errors import InputError
from pipebench.errors import InputWarning as InputWarning

P = TypeVar("P")

MOST_MISTAKES = 1000
_LONGEST = 300
_unread: ContextVar[list[str] | None] = ContextVar("unread", default=None)


class FileError(InputError):
    """Every mistake in a file, each a place and a message. As text, it gives the first few."""

    def __init__(self, source: str, mistakes: Sequence[tuple[str, str]]) -> None:
        super().__init__(source, mistakes)
        self.source, self.mistakes = source, mistakes

    @property
    def lines(self) -> list[str]:
        return [_line(self.source, place, message) for place, message in self.mistakes]

    def __str__(self) -> str:
        first, *others = self.lines
        if len(others) < 2:
            return "\n".join(self.lines)
        places = list(dict.fromkeys(place for place, _ in self.mistakes[1:] if place))
        at = f", at {'; '.join(places[:5])}{'; …' if len(places) > 5 else ''}" if places else ""
        return f"{first}\nand {len(others):,} more mistakes{at}"


def warn(source: str, place: str, message: str) -> None:
    """Warn about a place in a file. A command prints the warning on standard error."""
    warnings.warn(InputWarning(_line(source, place, message)), stacklevel=2)


@contextmanager
def unread_parts() -> Iterator[list[str]]:
    """Collect the sheets and columns that readers pass over within the block."""
    parts = list[str]()
    token = _unread.set(parts)
    try:
        yield parts
    finally:
        _unread.reset(token)


def note_unread(part: str) -> None:
    """Say that a sheet or a column is not read, for `unread_parts`."""
    if (parts := _unread.get()) is not None:
        parts.append(part)


def _line(source: str, place: str, message: str) -> str:
    shortened = message if len(message) <= _LONGEST else f"{message[:_LONGEST]}…"
    return f"{source}, {place}: {shortened}" if place else f"{source}: {shortened}"


class Findings(list[tuple[P, str]], Generic[P]):
    """The mistakes so far, so that a reader can go on and report them all at once."""

    @property
    def full(self) -> bool:
        return len(self) >= MOST_MISTAKES

    @contextmanager
    def at(self, place: P) -> Iterator[None]:
        """Note an `InputError` of the block as a mistake at this place."""
        try:
            yield
        except InputError as error:
            self.append((place, str(error)))


def check_version(stated: object, current: int) -> None:
    """Raise `InputError` unless this pipebench reads that version of a format."""
    if type(stated) is not int or stated < 1:
        raise InputError(f"the version must be a whole number, such as {current}")
    if stated > current:
        raise InputError(
            f"the file is of a newer version than {current}, which this pipebench reads: upgrade it"
        )
