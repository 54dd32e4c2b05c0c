"""Keeps a command from replacing a file that it uses with another kind of content.

A command claims its outputs before its long work, and reading claims each input. Of two claims
that clash, the second is refused.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from pipebench.errors import InputError

INSTANCE, NETWORK, SCHEDULE = "an instance", "a network", "a schedule"
REPORT, BACKUP = "a report", "a backup"


@dataclass(frozen=True)
class _Claim:
    path: Path
    content: str
    is_output: bool


_claims: ContextVar[list[_Claim] | None] = ContextVar("claims", default=None)


@contextmanager
def one_command() -> Iterator[None]:
    """Track claims within the block. Outside one, a Python program may write where it likes."""
    token = _claims.set([])
    try:
        yield
    finally:
        _claims.reset(token)


def reads(path: Path | str, content: str | None = None) -> None:
    """Claim an input. Without `content`, an earlier claim stands, or else it is just an input."""
    _claim(_Claim(Path(path), content or "an input", False), is_named=content is not None)


def writes(path: Path | str, content: str | None) -> None:
    """Claim an output. Without `content`, it is what it was claimed as before, or else a report."""
    _claim(_Claim(Path(path), content or REPORT, True), is_named=content is not None)


def _claim(new: _Claim, *, is_named: bool) -> None:
    if (claims := _claims.get()) is None:
        return
    claimed = {(old.path, old.is_output) for old in claims}
    if not is_named and (new.path, new.is_output) in claimed:
        return
    for old in claims:
        may_clash = old.content != new.content and (old.is_output or new.is_output)
        if may_clash and _is_same_file(old.path, new.path):
            other, output = (old, new) if new.is_output else (new, old)
            verb = "writes" if other.is_output else "reads"
            raise InputError(
                f"cannot write {output.content} to {output.path}: this command {verb} {other.path}"
                f" as {other.content}; choose another name"
            )
    claims.append(new)


def _is_same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one regular file. A device, such as a terminal, loses nothing."""
    try:
        return one.samefile(other) and one.is_file()
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
