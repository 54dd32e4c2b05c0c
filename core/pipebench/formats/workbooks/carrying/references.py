"""Makes formulas follow the rows that have moved, as a spreadsheet program does."""

import re
from collections.abc import Mapping
from typing import Any

from openpyxl.formula import Tokenizer

from pipebench.formats.workbooks.carrying.revision import Revision

_REFERENCE = re.compile(
    r"(?P<sheet>.+!)?(?P<left>\$?[A-Z]{0,3}\$?)(?P<top>\d+)"
    r"(?:(?P<right>:\$?[A-Z]{0,3}\$?)(?P<bottom>\d+))?",
    re.IGNORECASE,
)
_LAST_ROW = 1_048_576


def follow_rows(book: Any, revisions: Mapping[str, Revision]) -> None:
    """Rewrite every formula and named range of an openpyxl workbook. `revisions` are by sheet."""
    by_name = {name.casefold(): revision for name, revision in revisions.items()}
    for page in book.worksheets:
        for cell in (cell for row in page.iter_rows() for cell in row if cell.data_type == "f"):
            if isinstance(cell.value, str):
                cell.value = _followed(cell.value, page.title, by_name)
            elif getattr(cell.value, "text", None):  # an array formula
                cell.value.text = _followed(cell.value.text, page.title, by_name)
    for owner in (book, *book.worksheets):
        for name in owner.defined_names.values():
            name.attr_text = _followed(f"={name.attr_text}", "", by_name)[1:]


def _followed(formula: str, home: str, revisions: Mapping[str, Revision]) -> str:
    """A reference to one row follows it. A longer range keeps its rows, and gains those added."""
    tokens, has_changed = Tokenizer(formula).items, False
    for token in tokens:
        found = _REFERENCE.fullmatch(token.value) if token.subtype == "RANGE" else None
        if not found:
            continue
        sheet = found["sheet"] or ""
        name = sheet[:-1].removeprefix("'").removesuffix("'").replace("''", "'") or home
        if not (revision := revisions.get(name.casefold())):
            continue
        top: int | None
        top, bottom = int(found["top"]), int(found["bottom"] or found["top"])
        if top == bottom:
            top = revision.moved(top)
            bottom = top or 0
        else:
            top += revision.added if top > revision.last else 0
            bottom = min(bottom + revision.added, _LAST_ROW) if bottom >= revision.last else bottom
        end = f"{found['right']}{bottom}" if found["right"] else ""
        followed = f"{sheet}{found['left']}{top}{end}" if top else "#REF!"
        token.value, has_changed = followed, has_changed or followed != token.value
    return "=" + "".join(token.value for token in tokens) if has_changed else formula
