from pipebench import Order, Orders, Tank, replay
from pipebench.simulation.margins import margins
from tests.support.random_orders import line


def test_the_tank_with_the_fewest_hours_of_cover_comes_first():
    tanks = [
        Tank("A", "diesel", 9000, 8000, flow=240),
        Tank("B", "diesel", 9000, 1000, 500, flow=-2400),
        Tank("C", "jet", 100),
    ]
    played = replay(line(tanks=tanks), Orders([Order("upper", 2.5, 10, 400, "diesel")]))
    assert [(each.tank.area, *each[1:]) for each in margins(played)] == [
        ("B", "minimum", 250, 2.5, 2.5),
        ("A", "maximum", 975, 2.5, 97.5),
        ("C", "minimum", 0, 0, None),
    ]
