from fractions import Fraction

import pytest

from pipebench import InputError
from pipebench.model.numbers import common_unit, exact, readable


@pytest.mark.parametrize(
    ("value", "expected"), [(0.1, Fraction(1, 10)), ("250/21", Fraction(250, 21)), ("1e3", 1000)]
)
def test_numbers_are_read_exactly(value, expected):
    assert exact(value) == expected


@pytest.mark.parametrize(
    "value", ["nan", float("inf"), "1/0", "1e999999999", "1e-999999999", 10**60, True, None, "x"]
)
def test_what_is_no_number_or_too_long_is_refused(value):
    with pytest.raises(InputError):
        exact(value)


@pytest.mark.parametrize(
    ("number", "text"),
    [(1000, "1,000"), (0, "0"), (Fraction(-2501, 2), "-1,250.5"), (Fraction(1, 3000), "0.00033")],
)
def test_a_readable_number_is_never_wrongly_zero(number, text):
    assert readable(number) == text


def test_common_unit():
    assert common_unit([Fraction(40), Fraction(250, 21), Fraction(0)]) == Fraction(10, 21)
