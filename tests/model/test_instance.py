from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest

from pipebench import InputError, Tank
from pipebench.rules import Heating
from tests.support.networks import one_pipe


def test_the_digest_follows_the_problem_and_not_its_name_or_order():
    instance = one_pipe()
    assert (
        replace(instance, name="other", description="x", tanks=instance.tanks[::-1]).digest
        == instance.digest
    )
    assert replace(instance, periods=7).digest != instance.digest
    assert one_pipe(Heating(8)).digest != instance.digest


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"rules": [Heating(8, ["LC0"])]}, "unknown product 'LC0'; did you mean 'LCO'"),
        ({"areas": ["A", "B", "a"]}, "areas 3: 'a' is given twice"),
        ({"tanks": [Tank("A", "fuel", 1, daily_flows=[1, 2])]}, "2 flows for 1 days"),
        ({"periods": 10**12}, "past the limit of 10,000"),
        ({"periods": 0}, "at least one"),
    ],
)
def test_a_mistake_is_named(fields, message):
    with pytest.raises(InputError, match=message):
        replace(one_pipe(), **fields)


def test_the_clock():
    assert one_pipe(hours_into_day=20).clock(Fraction(25, 2)) == "day 2 08:30"
    assert one_pipe(start=datetime(2026, 12, 31, 20)).clock(Fraction(5)) == "2027-01-01 01:00"
