import pytest

from pipebench import Order, Orders, Schedule, Tank
from pipebench.simulation.risk import risk
from tests.support.networks import one_pipe
from tests.support.random_orders import line


def test_a_margin_of_half_the_greatest_error_is_lost_a_quarter_of_the_time():
    instance = one_pipe(tanks=[Tank("B", "fuel", 5000, 1050, flow=-1000)])
    (found,) = risk(instance, Schedule([[0] * 6]), flow_error=10)
    assert found.by_day == (pytest.approx(0.25, abs=0.04),)
    assert (found.below, found.above) == (found.by_day[0], 0)
    assert risk(instance, Schedule([[0] * 6]), flow_error=10) == [found]


def test_a_tank_that_is_filled_to_the_brim_overflows_whenever_the_pump_is_fast():
    tanks = [Tank("A", "diesel", 9000, 9000), Tank("B", "diesel", 100), Tank("C", "diesel", 2000)]
    orders = Orders(
        [Order("upper", 0, 4, 500, "diesel"), Order("lower", 0, 4, 500, fed_by="upper")]
    )
    port, *others = risk(line(tanks=tanks), orders, rate_error=5)
    assert (port.tank.area, port.above) == ("C", pytest.approx(0.5, abs=0.25))
    assert [each.by_day for each in others] == [(0,), (0,)]
    assert not any(each.by_day[0] for each in risk(line(tanks=tanks), orders, rate_error=0))
