import math
from itertools import pairwise

import pytest

from pipebench import PluginError
from pipebench.search.series import Series


@pytest.mark.parametrize("length", [1, 499, 500, 501, 12_345])
def test_a_long_series_is_thinned_evenly_and_keeps_both_ends(length):
    series = Series()
    for step in range(length):
        series.record("rate", step, -step)
    steps, values = zip(*series.points()["rate"], strict=True)
    assert (steps[0], steps[-1], values) == (0, length - 1, tuple(-step for step in steps))
    assert min(length, 250) <= len(set(steps)) == len(steps) <= 500
    assert len({after - before for before, after in pairwise(steps[:-1])}) <= 1


def test_a_value_that_is_not_finite_is_a_gap():
    series = Series()
    for step, value in enumerate([math.nan, 1, math.inf]):
        series.record("rate", step, value)
    assert series.points() == {"rate": ((1, 1.0),)}


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("0", "1", "not one number"),
        ("0", [1], "not one number"),
        ("a\nb", 1, "printable"),
        ("16", 1, "limit of 16"),
    ],
)
def test_what_cannot_be_stored_is_refused(name, value, message):
    series = Series()
    for number in range(16):
        series.record(str(number), 0, 0)
    with pytest.raises(PluginError, match=message):
        series.record(name, 0, value)
