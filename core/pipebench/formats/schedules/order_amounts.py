"""An order's length, rate and volume, of which any two give the third.

A cell such as `1.400` has two readings. The one that agrees with the other cells counts.
"""

from fractions import Fraction

from pipebench.errors import InputError
from pipebench.formats.cells.values import as_number
from pipebench.formats.numbers import ambiguous, number_text, readings
from pipebench.model.numbers import readable, told_apart


def lots_in(cell: object, lot: Fraction) -> int:
    """The periods of an order of lots that has a volume and no end."""
    stated = _readings(cell)
    nearest = {volume: round(volume / lot) for volume in stated}
    counts = {lots for volume, lots in nearest.items() if lots > 0 and _is_lots(volume, lot, lots)}
    if len(counts) == 1:
        return counts.pop()
    if len(stated) > 1:
        raise ambiguous(str(cell))
    volume = stated.pop()
    fewer = max(1, volume // lot)
    choices = f"{number_text(lot * fewer)} or {number_text(lot * (fewer + 1))}"
    whole = f"no whole number of lots of {number_text(lot)}"
    raise InputError(f"{number_text(volume)} m³ is {whole}: choose {choices}")


def check_lots(cell: object, lot: Fraction, lots: int) -> None:
    """Raise `InputError` unless the volume is that of so many lots."""
    stated = _readings(cell)
    if any(_is_lots(volume, lot, lots) for volume in stated):
        return
    given = f"the times give {number_text(lot * lots)} m³ ({lots} × {number_text(lot)})"
    if len(stated) > 1:
        raise InputError(f"{given}, and {ambiguous(str(cell))}")
    remedy = "change the times or the volume, or leave it blank"
    raise InputError(f"{given}, not {number_text(stated.pop())}: {remedy}")


def amount(cell: object) -> Fraction:
    """A rate or a volume that nothing else can confirm."""
    number = as_number(cell)
    if number <= 0:
        raise InputError(f"must be above 0, not {readable(number)}")
    return number


def confirmed_rate(hours: Fraction, rate: object, volume: object) -> Fraction:
    """The rate of an order that states all three. Its volume may have been rounded."""
    rates = {
        each
        for each in _readings(rate)
        if any(_is_rounding(stated, each * hours) for stated in _readings(volume))
    }
    if len(rates) == 1 and min(rates) > 0:
        return rates.pop()
    given, stated = told_apart(amount(rate) * hours, amount(volume))
    raise InputError(
        f"{readable(hours)} h at {readable(amount(rate))} m³/h give {given} m³, not {stated}: "
        "leave one of the end, the rate and the volume blank"
    )


def _readings(cell: object) -> set[Fraction]:
    return set(readings(cell).values()) if isinstance(cell, str) else {as_number(cell)}


def _is_lots(volume: Fraction, lot: Fraction, lots: int) -> bool:
    """A spreadsheet may have rounded a long one."""
    return abs(volume - lot * lots) <= lot / 10**5


def _is_rounding(stated: Fraction, volume: Fraction) -> bool:
    """Whether a number is the volume to its last digit."""
    places = next((places for places in range(6) if 10**places % stated.denominator == 0), 6)
    return abs(stated - volume) <= Fraction(1, 2 * 10**places)
