"""Which files a command reads and writes, so that it never replaces an input with another kind of content.

A command claims its outputs before its long work, and reading claims each input. Whichever comes second is refused.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from pipebench.errors import InputError

INSTANCE, NETWORK, SCHEDULE, REPORT, BACKUP = (
    "an instance",
    "a network",
    "a schedule",
    "a report",
    "a backup",
)


@dataclass(frozen=True)
class _Claim:
    path: Path
    content: str
    is_output: bool


_claims: ContextVar[list[_Claim] | None] = ContextVar("claims", default=None)


@contextmanager
def one_command() -> Iterator[None]:
    """Outside such a block nothing is claimed: a Python program may write where it likes."""
    token = _claims.set([])
    try:
        yield
    finally:
        _claims.reset(token)


def reads(path: Path | str, content: str | None = None) -> None:
    """Claim an input. Without `content`, it is what it was claimed as before, or else nothing that a command writes."""
    _claim(_Claim(Path(path), content or "an input", False), is_named=content is not None)


def writes(path: Path | str, content: str | None) -> None:
    """Claim an output. Without `content`, it is what it was claimed as before, or else a report."""
    _claim(_Claim(Path(path), content or REPORT, True), is_named=content is not None)


def _claim(new: _Claim, *, is_named: bool) -> None:
    if (claims := _claims.get()) is None:
        return
    if not is_named and any(
        (old.path, old.is_output) == (new.path, new.is_output) for old in claims
    ):
        return
    for old in claims:
        if (
            old.content != new.content
            and (old.is_output or new.is_output)
            and _is_same_file(old.path, new.path)
        ):
            other, output = (old, new) if new.is_output else (new, old)
            verb = "writes" if other.is_output else "reads"
            raise InputError(
                f"cannot write {output.content} to {output.path}: this command {verb} {other.path} as {other.content};"
                " choose another name"
            )
    claims.append(new)


def _is_same_file(one: Path, other: Path) -> bool:
    """Under any spelling, link or letter case. A device, such as a terminal, holds nothing to lose."""
    try:
        return one.samefile(other) and one.is_file()
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
