import pytest

from pipebench import InputWarning, Order, Orders, Schedule, Tank, advance, replay
from pipebench.simulation.shortfalls import shortfalls
from tests.support.networks import one_pipe
from tests.support.random_orders import line

TANKS = [Tank("A", "diesel", 1000, 900, flow=1200), Tank("B", "diesel", 5000, 400, flow=-2400)]


def told(instance, schedule):
    return [(each.tank.area, *each[1:]) for each in shortfalls(replay(instance, schedule))]


def test_demand_goes_unserved_and_production_is_cut_day_by_day():
    assert told(line(tanks=TANKS, hours_into_day=12), Orders()) == [
        ("A", "cut", 0, 2, 500),
        ("B", "unserved", 0, 4, 800),
        ("A", "cut", 1, 12, 600),
        ("B", "unserved", 1, 12, 1200),
    ]


def test_what_was_lost_is_not_owed_afterwards():
    later, _ = advance(line(tanks=TANKS), Orders([Order("upper", 8, 10, 400, "diesel")]), hours=10)
    assert [tank.opening for tank in later.tanks] == [300, 600]


def test_drawing_what_is_not_there_is_told_unless_it_was_measured():
    instance = one_pipe(tanks=[Tank("B", "fuel", 900)])
    plan = Schedule([[2, 0, 0, 0, 0, 0]])
    assert told(instance, plan) == [("A", "overdrawn", 0, 0, 100)]
    with pytest.warns(InputWarning, match="draws 100 m³ of LCO at A and there is no such tank"):
        advance(instance, plan, 2)
    for measured in ({"metered": plan}, {"stocks": {("A", "LCO"): 0}}):
        assert [tank.opening for tank in advance(instance, plan, 2, **measured)[0].tanks] == [100]
