"""Numbers as text: written exactly, and read with either decimal mark but never by a guess."""

import re
from collections.abc import Iterable
from datetime import datetime
from fractions import Fraction

from pipebench.errors import InputError
from pipebench.model.limits import MAX_DIGITS
from pipebench.model.numbers import exact

_MOST_PLACES = 30
# A true minus sign, and the full-width signs and digits of East Asian keyboards.
_PLAIN_FORMS = {ord("−"): "-"} | {0xFEE0 + ord(each): each for each in "+,-./0123456789"}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WHOLE_OR_RATIO = re.compile(r"[+-]?\d+(/\d+)?")
_BY_MARK = {
    mark: re.compile(
        rf"[+-]?(\d*([{mark}]\d*)?([eE][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}([{group} '_]\d{{3}})+([{mark}]\d*)?)"  # thousands take no exponent
    )
    for mark, group in (".,", ",.")
}


def decimal_text(number: Fraction) -> str | None:
    """The shortest decimal that is exactly this number, if there is one."""
    if number.denominator == 1:
        return str(number)
    if 10**_MOST_PLACES % number.denominator:
        return None
    whole, part = divmod(int(abs(number) * 10**_MOST_PLACES), 10**_MOST_PLACES)
    return ("-" if number < 0 else "") + f"{whole}.{part:0{_MOST_PLACES}}".rstrip("0")


def number_text(number: Fraction) -> str:
    """A decimal or else a ratio. `1.125` is written `1.1250`, which nobody takes for 1,125."""
    text = decimal_text(number) or str(number)
    return f"{text}0" if _EITHER_WAY.fullmatch(text) else text


def cell_text(value: object) -> str:
    """Any value of a cell as text."""
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(":00")
    return number_text(value) if isinstance(value, Fraction) else str(value)


def readings(text: str) -> dict[str, Fraction]:
    """What the text stands for with a decimal point, and with a decimal comma, by that mark."""
    text = " ".join(text.split()).translate(_PLAIN_FORMS)
    if len(text) > 3 * MAX_DIGITS:
        raise InputError(f"{text[:20]!r}… is no number, or past the limit of {MAX_DIGITS} digits")
    if _WHOLE_OR_RATIO.fullmatch(text):
        return dict.fromkeys(_BY_MARK, exact(text))
    marks = _fitting_marks(text)
    if not marks or not re.search(r"\d", text):
        raise InputError(f"{text[:40]!r} is not a number")
    return {mark: exact(re.sub(rf"[^\deE+{mark}-]", "", text).replace(",", ".")) for mark in marks}


def read_number(text: str, mark: str | None = None) -> Fraction:
    """The number that a text stands for. `mark` is the file's decimal mark, if that is known."""
    found = readings(text)
    if len(values := set(found.values())) == 1:
        return values.pop()
    if mark is None:
        raise ambiguous(text)
    return found[mark]


def ambiguous(text: str) -> InputError:
    small, large = map(number_text, sorted(readings(text).values(), key=abs))
    return InputError(
        f"{text.strip()} is ambiguous, as its mark may separate thousands: write {large} or {small}"
    )


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that a file's numbers agree on, if any of them shows one."""
    shown = {marks[0] for marks in map(_fitting_marks, texts) if len(marks) == 1}
    return shown.pop() if len(shown) == 1 else None


def _fitting_marks(text: str) -> list[str]:
    return [mark for mark, pattern in _BY_MARK.items() if pattern.fullmatch(text)]
