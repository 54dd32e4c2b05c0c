"""Text as people really save it, and names as they really type them."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from pipebench.errors import InputError, unknown
from pipebench.formats.claims import reads

MAX_FILE_BYTES = 32 * 2**20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNIT = re.compile(r"([(\[](m3|h|hours)|(?<=rate) ?[(\[]m3/h|(?<=day) ?[(\[]m3/d(ay)?)[)\]]$")


def read_bytes(path: Path | str) -> bytes:
    """A file's contents, unless it is past the limit on size."""
    reads(path)
    try:
        size = Path(path).stat().st_size if Path(path).is_file() else 0
        with Path(path).open("rb") as file:
            # A named pipe has no size.
            data = b"" if size > MAX_FILE_BYTES else file.read(size or MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_FILE_BYTES >> 20} MB for a file")
    return data


def read_text(path: Path | str) -> str:
    """The text of a file in UTF-8, -16, -32 or Windows-1252, with every line end as `\\n`."""
    data = read_bytes(path)
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: this is not text in one known encoding; save it as UTF-8"
        ) from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return tidy(re.sub(r"\r{1,2}\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a")))


def from_system(text: str) -> str:
    """A file's name or an argument as text, with the accents that an ASCII locale left as bytes."""
    return text if text.isprintable() else os.fsencode(text).decode(errors="replace")


def tidy(text: str) -> str:
    """Text with its accents composed, and each no-break space as a space."""
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode()
    except UnicodeDecodeError:
        if re.search(rb"[\xc2\xc3][\x80-\xbf]", data):  # partly UTF-8, which would be garbled
            raise
        return data.decode("cp1252")


def fold(name: str) -> str:
    """A name without its letter case, stray spaces, and the way that its accents are composed."""
    return " ".join(unicodedata.normalize("NFKC", name).replace("\u200b", "").casefold().split())


def fold_key(key: object) -> str:
    """A key or heading as it is spelt here: `Flow rate (m³/h)` is `flow_rate`."""
    return "_".join(_UNIT.sub("", fold(str(key))).replace("-", " ").split())


class Names:
    """The names of one kind of thing, to be found however they were typed."""

    def __init__(self, what: str, names: Iterable[str]) -> None:
        self._what = what
        self._names = dict.fromkeys(names)
        self._folded = {fold(name): name for name in self._names}

    def find(self, typed: str) -> str:
        """The declared spelling of a name. Raises `InputError` for an unknown one."""
        if typed in self._names:
            return typed
        if (name := self._folded.get(fold(typed))) is None:
            raise InputError(
                self._comma_list(typed) or unknown(self._what, typed[:80], self._names)
            )
        return name

    def _comma_list(self, typed: str) -> str | None:
        """The message for an unknown name, if it or a declared one may be a list with commas."""
        first = fold(typed.partition(",")[0])
        for name in self._names:
            listed = name if "," in name else typed
            if "," in listed and first in map(fold, name.split(",")):
                remedy = f"if {listed[:80]!r} is a list, put semicolons in place of its commas"
                return f"unknown {self._what} {typed[:80]!r}; {remedy}"
        return None
