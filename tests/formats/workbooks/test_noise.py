import math
from datetime import datetime, timedelta
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipebench.formats.workbooks.noise import as_computed


@given(st.integers(-(10**6), 10**6), st.integers(1, 1000))
def test_a_quotient_is_its_fraction(top, bottom):
    assert as_computed(top / bottom) == Fraction(top, bottom)


@given(st.datetimes(datetime(2020, 1, 1), datetime(2060, 1, 1)), st.integers(0, 10**7))
def test_hours_between_serial_dates_are_whole_seconds(start, seconds):
    start = start.replace(microsecond=0)
    serials = (
        (start + timedelta(seconds=each) - datetime(1899, 12, 30)) / timedelta(1)
        for each in (0, seconds)
    )
    first, last = (float(f"{serial:.15g}") for serial in serials)
    assert as_computed((last - first) * 24) == Fraction(seconds, 3600)


@pytest.mark.parametrize(
    "text", ["1234567.891", "1000000.001", "1e-10", "0.3333333", "1234567890123.5"]
)
def test_a_decimal_stays_as_it_is(text):
    assert as_computed(float(text)) == Fraction(text)


def test_a_number_with_no_simple_form_keeps_its_digits():
    assert as_computed(1000 * math.pi) == Fraction("3141.59265358979")
    assert as_computed(0.1 + 0.2 - 0.3) == 0
