from pipebench import load_instance, read_schedule, replay
from pipebench.simulation.instructions import instructions
from tests.simulation.test_replay_by_volume import PLANS


def test_each_station_is_told_what_to_do_in_order_of_time():
    instance = load_instance("small")
    found = instructions(replay(instance, read_schedule(PLANS / "small.csv", instance)), 12)
    assert [(e.station, 60 * e.hours, e.action, e.batch, e.volume) for e in found] == [
        ("Refinery", 0, "start", "B2", 1500),
        ("Refinery", 180, "switch", "B3", 5750),
        ("Depot", 0, "take off", "B1", 1200),
        ("Depot", 0, "start, fed by upper", "B1", 800),
        ("Depot", 240, "stop receiving", None, None),
        ("Depot", 240, "change rate, fed by upper", "B1", 5250),
        ("Port", 0, "receive", "B1", 1850),
        ("Port", 366, "switch tank", "B2", 1500),
        ("Port", 546, "switch tank", "B3", 2700),
        ("Port", 600, "start blending", None, 2000),
    ]
