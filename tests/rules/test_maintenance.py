import pytest

from pipebench import InputError
from pipebench.rules import Maintenance
from tests.support.networks import one_pipe
from tests.support.rules import FUEL, LCO, breached


def test_a_lot_in_any_period_that_overlaps_the_window_is_a_breach():
    assert breached(one_pipe(Maintenance(7, 12, pipe="P")), [FUEL] * 6) == [1, 2]


def test_overlapping_windows_count_a_lot_once():
    assert breached(
        one_pipe(Maintenance(0, 8, pipe="P"), Maintenance(4, 9, pipe="P")), [FUEL] * 6
    ) == [0, 1, 2]


def test_a_tank_may_not_be_drawn_from():
    assert breached(
        one_pipe(Maintenance(0, 8, area="A", product="LCO")), [FUEL, LCO, LCO, 0, 0, 0]
    ) == [1]


def test_a_tank_may_not_receive_what_comes_out_of_the_pipe():
    instance = one_pipe(Maintenance(0, 99, area="B", product="LCO"))
    assert breached(instance, [LCO, FUEL, 0, FUEL, FUEL, 0]) == [3]
    assert breached(instance, [-LCO, -FUEL, -FUEL, 0, 0, 0]) == [0]


@pytest.mark.parametrize("names", [{}, {"area": "A"}, {"pipe": "P", "area": "A", "product": "LCO"}])
def test_a_window_is_for_one_pipe_or_one_tank(names):
    with pytest.raises(InputError, match="either a pipe"):
        Maintenance(0, 4, **names)
