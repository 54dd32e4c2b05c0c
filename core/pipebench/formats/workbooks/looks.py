"""What a cell's format makes of its number."""

import re
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import Literal, Self

from pipebench.formats.cells.dates import to_the_second
from pipebench.formats.cells.grid import Unusable
from pipebench.formats.numbers import number_text
from pipebench.formats.text import fold
from pipebench.formats.workbooks.noise import as_typed

STRUCK = "the cell is struck through, and is read all the same"
MISLEADING = "the cell's format shows another number than it holds; what it holds is read"
FOREIGN = "the cell's format shows another unit, but it is read in m³ and hours"

OTHER_UNIT = re.compile(
    r"\b(bbls?|k?bpd|barrels?|barris|gal|t|tons?|kg|l|lit(re|er|ro)s?|ft3|k|mil|km3|min)\b"
)

_NO_CODE = re.compile(
    r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]'
)  # quoted, escaped, padding, colours and locales
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*;')
_COLOUR = re.compile(r"\[(red|blue|green|magenta|cyan|yellow|color ?\d+)\]")
_FIRST_YEAR = 366


@dataclass(frozen=True)
class Look:
    """How a cell shows what it holds. A `clock` wraps at midnight, and a `duration` does not."""

    kind: Literal["number", "percentage", "date", "clock", "duration"] = "number"
    doubt: str | None = None
    hides_sign: bool = False
    struck: bool = False

    @classmethod
    def of(cls, number_format: str, struck: bool) -> Self:
        """The look of one of Excel's format codes."""
        sections = [section[:-1] for section in _SECTION.findall(fold(number_format[:500]) + ";")]
        code = _NO_CODE.sub("", sections[0]).replace("general", "0")
        if re.search(r"\[[hms]+\]", code):
            return cls("duration", struck=struck)
        if re.search(r"[dmyhs]", code):
            return cls(
                "clock" if re.search("[hs]", code) and not re.search("[dy]", code) else "date",
                struck=struck,
            )
        if "%" in sections[0]:
            return cls("percentage", struck=struck)
        is_scaled = re.search(r"[0#?],+(?![,0#?])", _NO_CODE.sub("", ";".join(sections)))
        is_invisible = len(sections) > 1 and not sections[0]
        doubt = MISLEADING if is_scaled or is_invisible else None
        if not doubt and OTHER_UNIT.search(
            re.sub(r"[\\\d#?](?<!ft3)(?<!km3)|\[[^\]]*\]", "", sections[0])
        ):
            doubt = FOREIGN
        hides_sign = (
            len(sections) > 1
            and not re.search(r"[-−(]", sections[1])
            and not _COLOUR.search(sections[1])
        )
        return cls("number", doubt, hides_sign, struck)

    def shown(self, number: float, epoch: datetime) -> object:
        """A number of days, or a share, as what the format makes of it."""
        if self.kind == "percentage":
            return Unusable(
                f"a percentage ({number_text(as_typed(number * 100))} %): give the amount itself"
            )
        if self.kind == "duration" and abs(number) < 10**6:
            return to_the_second(number)
        if self.kind == "clock" and 0 <= number < 1 - Fraction(1, 2 * 86_400):
            return (epoch + to_the_second(number)).time()
        if _FIRST_YEAR < number < (datetime.max - epoch).days:
            return epoch + to_the_second(number)
        return Unusable(
            f"{number_text(as_typed(number))} shown as a date or time: give the cell the format General"
        )
