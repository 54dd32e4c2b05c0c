"""The simple number that a spreadsheet's float stands for."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from pipebench.model.numbers import NOISE

EXCEL_DIGITS = 15

_PLAIN_DIGITS = 10  # noise fills the last of the 15 digits, so a result this short has none
# The hours between two serial dates of 15 digits are off by up to a quarter of this.
_DATE_NOISE = Fraction(1, 10**8)
# About how often a number with no simple form comes so close to so simple a fraction.
_CHANCE = Fraction(1, 1000)


def as_typed(number: float) -> Fraction:
    """The decimal that a spreadsheet shows in full: 0.1 + 0.2 is 0.3."""
    return Fraction(*Decimal(f"{number:.{EXCEL_DIGITS}g}").as_integer_ratio())


def as_computed(number: float) -> Fraction:
    """A formula's result without noise: 416.666666666667 is 1250/3, and 28.000000000291 is 28."""
    stored = as_typed(number)
    if stored == Fraction(f"{number:.{_PLAIN_DIGITS}g}"):
        return stored
    to_the_second = Fraction(round(stored * 3600), 3600)
    if abs(to_the_second - stored) <= _DATE_NOISE and abs(stored) < 10**6:
        return to_the_second
    for simple in _convergents(stored):
        error = abs(simple - stored)
        if error <= NOISE * abs(stored) and error * simple.denominator**2 <= _CHANCE:
            return simple
    return stored


def _convergents(number: Fraction) -> Iterator[Fraction]:
    """The convergents of a continued fraction: each is nearer than any simpler fraction."""
    top, bottom, last_top, last_bottom = 1, 0, 0, 1
    while number.denominator > 1:
        whole = math.floor(number)
        top, last_top = whole * top + last_top, top
        bottom, last_bottom = whole * bottom + last_bottom, bottom
        yield Fraction(top, bottom)
        number = 1 / (number - whole)
