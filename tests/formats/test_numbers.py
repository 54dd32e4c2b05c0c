from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipebench import InputError
from pipebench.formats.numbers import decimal_mark, number_text, read_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[
            (text, Fraction(2801, 2))
            for text in ("1400.5", "1400,5", "1.400,5", "1,400.5", "1 400,50", "1400.500")
        ],
        *[
            (text, 1_400_000)
            for text in ("1.400.000", "1,400,000", "1\u202f400\u202f000", "1,4E+06")
        ],
        ("0.125", Fraction(1, 8)),
        ("−2,5", Fraction(-5, 2)),
        ("250/21", Fraction(250, 21)),
    ],
)
def test_either_decimal_mark_is_read(text, number):
    assert read_number(text) == number


@pytest.mark.parametrize("text", ["1.400", "1,400", " 1.400 "])
def test_a_mark_that_may_separate_thousands_is_never_guessed(text):
    with pytest.raises(InputError, match=r"ambiguous.*write 1400 or 1\.4$"):
        read_number(text)


@pytest.mark.parametrize(
    "text", ["", "-", ".", "1.4.0", "14 00", "1,40,0", "12 m³", "nan", "1/0", "1e999999999", "e5"]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError):
        read_number(text)


def test_the_other_numbers_of_a_file_settle_its_mark():
    assert read_number("1.400", decimal_mark(["7", "1.400", "0.5"])) == Fraction(7, 5)
    assert read_number("1.400", decimal_mark(["7", "1.400", "0,5"])) == 1400
    assert decimal_mark(["7", "1.400"]) is None
    assert decimal_mark(["0.5", "0,5"]) is None


@given(
    st.fractions(-(10**20), 10**20, max_denominator=10**20)
    | st.integers(-9999, 9999).map(lambda n: Fraction(n, 1000))
)
def test_what_is_written_is_read_back_exactly(number):
    assert read_number(number_text(number)) == number
