"""Headings that are not a table's keys: those of remarks, and those that are misspelt."""

import re
import unicodedata
from collections.abc import Collection
from difflib import SequenceMatcher

from pipebench.formats.text import fold

REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
UNITS = ("unit", "units", "uom", "unit_of_measure", "unidade", "unidad")

# `status` is 0.73 like `start`. A key that has its column is less in doubt.
_LIKE_ABSENT, _LIKE_PRESENT = 0.75, 0.85


def meant_key(heading: str, keys: Collection[str], present: Collection[str]) -> str | None:
    """The key that a heading misspells, shortens or adds words to. `present` have their column."""
    unaccented = unicodedata.normalize("NFKD", fold(heading)).encode("ascii", "ignore").decode()
    words = re.findall(r"[a-z0-9]+", unaccented)
    typed = "_".join(words)
    likeness = {
        key: SequenceMatcher(None, typed, key).ratio() for key in keys if not key[-1].isdigit()
    }
    for key in sorted(likeness, key=likeness.__getitem__, reverse=True):
        if likeness[key] >= (_LIKE_PRESENT if key in present else _LIKE_ABSENT):
            return key
        is_shortened = ("_" not in key or len(words) == 1) and any(
            len(word) > 2 and key.startswith(word) for word in words
        )
        is_changed = sorted(typed) == sorted(key) or f"_{key}_" in f"_{typed}_"
        if key not in present and (is_shortened or is_changed):
            return key
    return None
