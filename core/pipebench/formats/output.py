"""Writing files so that a failure loses nothing, and users' text stays text."""

import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.numbers import number_text
from pipebench.formats.text import MAX_FILE_BYTES

_FORMULA = re.compile(r"'*\s*[=+\-@]")


def check_writable(path: Path | str) -> None:
    """Raise `InputError` if `path` cannot be written. A command asks before its long work."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def write_atomically(path: Path | str, content: bytes | str) -> None:
    """Replace a file in one step, so that it is never found half written. Text is written as UTF-8."""
    check_writable(path)
    data, path = content.encode() if isinstance(content, str) else content, Path(path)
    if path.exists() and not path.is_file():  # a device or a named pipe must not be replaced
        path.write_bytes(data)
        return
    target = path.resolve()
    draft = target.with_name(f".pipebench-{secrets.token_hex(8)}")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


def write_readable(path: Path | str, content: bytes | str) -> None:
    """Write a file that pipebench will read again, unless it would be too large for that."""
    data = content.encode() if isinstance(content, str) else content
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} would be past the limit of {MAX_FILE_BYTES >> 20} MB for a file")
    write_atomically(path, data)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV. Text that a spreadsheet would take for a formula gets an apostrophe; numbers stay as they are."""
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
    text = re.sub(r"\r\n?", "\n", value)  # the writer would not quote a lone \r, which starts a row in Excel
    return f"'{text}" if _FORMULA.match(text) else text
