"""Number formats (ECMA-376 part 1, 18.8.30 and 18.8.31): how a cell shows the value it holds."""

import operator
import re
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Literal

from pipebench.formats.cells.dates import to_the_second
from pipebench.formats.cells.grid import Unusable
from pipebench.formats.numbers import number_text
from pipebench.formats.workbooks.noise import as_typed

DATE, CLOCK, DURATION, PERCENTAGE = "yyyy-mm-dd", "h:mm", "[h]:mm", "0%"

BUILT_IN = {
    number: code
    for code, numbers in {
        PERCENTAGE: (9, 10, 67, 68),
        DATE: (14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 55), 57, 58),
        "d/m/bbbb": (71, 72, 73, 74, 77, 81),
        # 34, 35, 55 and 56 are dates in Japan, but a clock's format lets a whole date through.
        CLOCK: (*range(18, 22), *range(32, 36), 55, 56, 75, 76),
        DURATION: (46, 79),
        "mm:ss": (45, 47, 78, 80),
    }.items()
    for number in numbers
}
"""The formats that a file names by number alone, East Asian and Thai too. The rest are plain."""

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|g/\w+|am/pm|a/p|e[+-]|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?) *\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_COLOUR = re.compile(r"\[(red|blue|green|magenta|cyan|yellow|color ?\d+)\]")
_MULTIPLE = re.compile(r"^(k|mm?|mil|thousands?|millions?)\b ?", re.IGNORECASE)
_DIGIT = "\0"  # stands for a digit of the value among a format's own text
_FIRST_YEAR = 366
_HALF_A_SECOND = 0.5 / 86_400


@dataclass(frozen=True)
class Display:
    """How one value is shown.

    Attributes:
        kind: What it is shown as. A `clock` wraps at midnight, and a `duration` does not.
        text: The format's own text beside a number, such as a unit.
        misleads: Whether a reader sees another value: one scaled, hidden or of the other sign.
    """

    kind: Literal["number", "percentage", "date", "clock", "duration"] = "number"
    text: str = ""
    misleads: bool = False

    def convert(self, number: float, epoch: datetime) -> object:
        """The date or time that a number of days is shown as, or else an `Unusable`."""
        if self.kind == "percentage":
            return Unusable(f"a percentage ({number * 100:.15g} %): give the amount itself")
        if self.kind == "duration" and abs(number) < 10**6:
            return to_the_second(number)
        if self.kind == "clock" and 0 <= number < 1 - _HALF_A_SECOND:
            return (datetime.min + to_the_second(number)).time()
        if _FIRST_YEAR < number < (datetime.max - epoch).days:
            return epoch + to_the_second(number)
        shown = number_text(as_typed(number))
        return Unusable(f"{shown} shown as a date or time: give the cell the format General")


_PLAIN = Display()


def display(code: str, value: float | str) -> Display:
    """How a format code shows a number or a text."""
    if code in ("General", ""):
        return _PLAIN
    for_numbers, for_text = _sections(code[:500])
    if isinstance(value, str):
        return Display() if for_text is None else _display(for_text, False)
    if value == 1 and re.fullmatch(r'("[^\W\d]+";*)+', code[:100]):
        return Display()  # a truth value, as in "yes";;"no"
    section = _choose(for_numbers, value)
    # Only a section that no other number reaches must supply its own minus sign.
    needs_sign = value < 0 and all(
        _choose(for_numbers, other) != section for other in (0, 1e-9, -value)
    )
    return _display(for_numbers[section] if for_numbers else ("0",), needs_sign)


_Section = tuple[str, ...]


@lru_cache(1024)
def _sections(code: str) -> tuple[list[_Section], _Section | None]:
    """The tokens of each section for numbers, and of the one for text."""
    sections: list[_Section] = [()]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append(())
        else:
            sections[-1] += (token,)
    for_text = sections.pop() if len(sections) > 3 or "@" in sections[-1] else None
    return sections[:3], for_text


def _choose(sections: list[_Section], number: float) -> int:
    """The index of the section that shows a number."""
    implied = (number > 0 or (number == 0 and len(sections) == 2), number < 0)
    for index, section in enumerate(sections[:-1]):
        stated = next(filter(None, map(_CONDITION.fullmatch, map(str.lower, section))), None)
        if _COMPARISONS[stated[1]](number, float(stated[2])) if stated else implied[index]:
            return index
    return len(sections) - 1


@lru_cache(1024)
def _display(section: _Section, needs_sign: bool) -> Display:
    tokens = [token.lower() for token in section]
    code = "".join(token for token in tokens if token[0] not in '"\\_*[')
    code = re.sub(r"general|g/\w+|@", "0", re.sub(r"(?<=s)[.,]0+|am/pm|a/p", "", code))
    if any(re.fullmatch(r"\[(h+|m+|s+)\]", token) for token in tokens):
        return Display("duration", misleads=not any(token[:2] == "[h" for token in tokens))
    if not re.search("[0#?]", code):
        if any(re.fullmatch(r"\[\$-(f400|x-systime)\]", token) for token in tokens):
            return Display("clock")
        if re.search("[hs]", code) and not re.search("[dy]", code):
            return Display("clock", misleads="h" not in code)  # 18:00 may be 18 minutes
        if re.search("[dmyeb]|aaa", code):
            return Display("date")
        return Display(misleads=True)
    shown = "".join(map(_shown, section))
    if "%" in shown or "％" in shown:  # noqa: RUF001
        return Display("percentage")
    if needs_sign:
        has_sign = re.search(rf"[-−–(▲△][^{_DIGIT}]*{_DIGIT}|{_DIGIT}\W*-\W*$", shown)
        is_sign_wrong = not has_sign and not any(map(_COLOUR.fullmatch, tokens))
    else:
        is_sign_wrong = bool(re.match(r"\s*[-−–(]", shown))
    is_scaled = bool(re.search(r"[0#?],+(?![,0#?])", code))  # each comma divides by 1000
    adds_digits = bool(re.search(rf"{_DIGIT}[\d.]+{_DIGIT}|{_DIGIT}[., ]?0|\d{_DIGIT}", shown))
    text = re.sub(rf"{_DIGIT}(.*{_DIGIT})?", " ", shown).strip(" -−–+()▲△")
    if is_scaled:  # the word makes up for the scale, so it is no part of the unit
        text = _MULTIPLE.sub("", text)
    return Display("number", text, is_sign_wrong or is_scaled or adds_digits)


def _shown(token: str) -> str:
    """The text that a token of a number's section puts in the cell."""
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    if token[0] == "[":  # only a currency, as in [$R$-416], is shown
        return token[2:-1].partition("-")[0] if token[1:2] == "$" else ""
    if token[0] in "_*" or token in ".,":
        return ""
    return _DIGIT if re.fullmatch(r"[0#?@]|general|g/\w+|e[+-]", token, re.I) else token
