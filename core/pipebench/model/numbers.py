"""Exact numbers. Good schedules touch their limits, so rounding must never decide feasibility."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral

from pipebench.errors import InputError
from pipebench.model.limits import MAX_DIGITS

_TOO_LONG = 10**MAX_DIGITS
_LONGEST_DENOMINATOR = 10**24
NOISE = Fraction(1, 10**9)


def exact(value: object) -> Fraction:
    """Read a number, or text such as `12.5` or `250/21`. A float is the decimal that it prints."""
    try:
        number = _to_fraction(value)
    except OverflowError:
        number = Fraction(_TOO_LONG)
    except (ArithmeticError, ValueError):
        raise InputError(f"{str(value)[:40]!r} is not a number") from None
    if max(abs(number.numerator), number.denominator) >= _TOO_LONG:
        raise InputError(f"a number is past the limit of {MAX_DIGITS} digits")
    return number


def _to_fraction(value: object) -> Fraction:
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Integral) and not isinstance(value, bool):
        return Fraction(int(value))
    if "/" in (text := str(value)):
        return Fraction(text)
    decimal = Decimal(text)
    if not decimal.is_finite():
        raise ValueError(text)
    if abs(decimal.adjusted()) > MAX_DIGITS:  # 1e999999999 would take minutes to expand
        raise OverflowError
    return Fraction(decimal)


def shortened(number: Fraction) -> Fraction:
    """The number, or the nearest billionth if it is a very long fraction.

    A state that is carried on from day to day would otherwise gain digits without end.
    """
    return number if number.denominator <= _LONGEST_DENOMINATOR else round(number, 9)


def nearly_equal(one: Fraction | int, other: Fraction | int) -> bool:
    """Whether two stated numbers agree but for a spreadsheet's noise. Never for feasibility."""
    larger: Fraction | int = max(one, -one, other, -other)
    return -NOISE * larger <= one - other <= NOISE * larger


def plain(number: Fraction) -> int | float:
    """The number for JSON or a chart: an integer where it is one."""
    return number.numerator if number.denominator == 1 else float(number)


def readable(number: Fraction | float) -> str:
    """The number for a person: grouped thousands, two decimals at most, and 0 only if it is."""
    if isinstance(number, int | Fraction) and number.denominator == 1:
        return f"{number.numerator:,}"
    hundredths = round(abs(Fraction(number)) * 100)
    if number and not hundredths:
        return f"{float(number):.2g}"
    whole, part = divmod(hundredths, 100)
    return ("-" if number < 0 else "") + f"{whole:,}.{part:02}".rstrip("0").rstrip(".")


def told_apart(one: Fraction | int, other: Fraction | int) -> tuple[str, str]:
    """Two numbers for a message that says they differ, with enough decimals to show it."""
    first, second = readable(one), readable(other)
    if first != second:
        return first, second
    return f"{float(one):,.15g}", f"{float(other):,.15g}"


def common_unit(numbers: Iterable[Fraction]) -> Fraction:
    """The largest unit of which every number is a whole multiple."""
    distinct = set(numbers)
    numerator = math.gcd(*(number.numerator for number in distinct))
    return Fraction(numerator or 1, math.lcm(*(number.denominator for number in distinct)))
