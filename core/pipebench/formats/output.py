"""Writing files so that a failure loses nothing, and users' text stays text."""

import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from fractions import Fraction
from functools import partial
from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.claims import BACKUP, REPORT, writes
from pipebench.formats.mistakes import warn
from pipebench.formats.numbers import number_text
from pipebench.formats.text import MAX_FILE_BYTES

OWN_WORKBOOK = b"written by pipebench"
"""The comment that ends the archive of our workbooks. A program that saves one again drops it."""

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_FORMULA = re.compile(r"'*\s*[=+\-@]")

_drafts: ContextVar[dict[Path, Path]] = ContextVar("drafts")  # each with the path it is meant for


def check_writable(path: Path | str, content: str | None = REPORT) -> None:
    """Raise `InputError` if `path` cannot be written, or must not be.

    A command asks before its long work. `content` is what the file is to hold.
    """
    path = Path(path)
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")
    # A file is replaced by a draft beside it, so its folder must be writable too.
    if path.is_file() and not os.access(path.resolve().parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only")
    if path.is_file() and (
        path.resolve().suffix == ".py" or _part(path, 0, 16) == b"SQLite format 3\0"
    ):
        raise InputError(
            f"cannot write {path}: it holds a plugin or stored runs; choose another name"
        )
    writes(path, content)
    if backup := _backup_of(path):
        writes(backup, BACKUP)


def _backup_of(path: Path) -> Path | None:
    """Where to keep a workbook that another program has saved, and so may hold somebody's work."""
    target = path.resolve()
    if not target.is_file() or not (size := target.stat().st_size):
        return None
    if not {path.suffix.lower(), target.suffix.lower()} & {*WORKBOOK_SUFFIXES}:
        return None
    is_ours = _part(target, max(0, size - len(OWN_WORKBOOK)), len(OWN_WORKBOOK)) == OWN_WORKBOOK
    return None if is_ours else path.with_stem(f"{path.stem}.pipebench-backup")


def _part(path: Path, offset: int, length: int) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        file.seek(offset)
        return file.read(length)
    return b""


def write_atomically(path: Path | str, content: bytes | str) -> None:
    """Replace a file in one step, so that it is never found half written. Text is UTF-8."""
    check_writable(path, None)
    data, path = content.encode() if isinstance(content, str) else content, Path(path)
    with all_or_nothing(), _naming(path):
        if path.exists() and not path.is_file():  # a device or a named pipe must not be replaced
            path.write_bytes(data)
            return
        draft = path.resolve().with_name(f".pipebench-{secrets.token_hex(8)}")
        _drafts.get()[draft] = path
        draft.write_bytes(data)


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Hold back the files that are written in this block, and put them in place if all succeed."""
    if _drafts.get(None) is not None:  # the enclosing block will do that
        yield
        return
    drafts: dict[Path, Path] = {}
    token = _drafts.set(drafts)
    try:
        yield
        with ExitStack() as undo:
            for count, (draft, path) in enumerate(drafts.items(), 1):
                with _naming(path):
                    _put_in_place(draft, path, undo if count < len(drafts) else None)
            undo.pop_all()
    finally:
        _drafts.reset(token)
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()


def _put_in_place(draft: Path, path: Path, undo: ExitStack | None) -> None:
    target, backup = path.resolve(), _backup_of(path)
    if backup:
        backup.unlink(missing_ok=True)  # if it is a link, what it points to stays
        shutil.copy2(target, backup)
    restore: Callable[[], object] = target.unlink
    if target.exists():
        shutil.copymode(target, draft)
        if undo:
            restore = partial(target.write_bytes, target.read_bytes())
    draft.replace(target)
    if undo:
        undo.callback(restore)
    if backup:
        warn(str(path), "", f"the workbook that was there is kept as {backup}")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_readable(path: Path | str, content: bytes | str) -> None:
    """Write a file that pipebench will read again, unless it would be too large for that."""
    data = content.encode() if isinstance(content, str) else content
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} would be past the limit of {MAX_FILE_BYTES >> 20} MB for a file")
    write_atomically(path, data)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV. Text that a spreadsheet would take for a formula gets an apostrophe."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that `csv_text` gave it."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def _csv_cell(value: object) -> object:
    if isinstance(value, Fraction):
        return number_text(value)
    if not isinstance(value, str):
        return value
    # The writer would not quote a lone \r, which starts a row in Excel.
    text = re.sub(r"\r\n?", "\n", value)
    return f"'{text}" if _FORMULA.match(text) else text
