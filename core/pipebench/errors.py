"""The errors that pipebench raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class PipebenchError(Exception):
    """An error whose message is written for the user."""


class InputError(PipebenchError, ValueError):
    """A mistake in a name, a value or a file that the user gave."""


class InputWarning(UserWarning):
    """A file may not be read as its author meant, or one of theirs was kept as a backup."""


class PluginError(PipebenchError):
    """A plugin broke the contract of its kind."""


def unknown(what: str, name: str, choices: Iterable[str]) -> str:
    """Say that `name` is no `what`, with the nearest right spelling or else the choices."""
    spellings = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(name[:200].casefold(), spellings, n=1):
        return f"unknown {what} {name!r}; did you mean {spellings[nearest[0]]!r}?"
    listed = ", ".join(list(spellings.values())[:12]) + (", …" if len(spellings) > 12 else "")
    return f"unknown {what} {name!r}; " + (
        f"choose from {listed}" if listed else "there is none to choose from"
    )
