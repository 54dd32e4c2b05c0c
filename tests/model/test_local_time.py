"""Weeks, and the clocks of Lisbon, which go forward on 28 March 2027 and back on 31 October."""

from dataclasses import replace
from datetime import datetime

import pytest

from pipebench import (
    Flow,
    InputError,
    Order,
    Orders,
    Tank,
    advance,
    read_instance,
    read_schedule,
    replay,
    rules,
    score,
    write_instance,
    write_schedule,
)
from tests.support.networks import one_pipe
from tests.support.random_orders import line
from tests.support.rules import breached

SATURDAY = datetime(2027, 3, 27)


def days(count, *rows, start=SATURDAY, **fields):
    tanks = fields.pop("tanks", line().tanks)
    return replace(line(), periods=24 * count // 4, start=start, rules=rows, tanks=tanks, **fields)


def test_a_day_of_23_hours_has_its_whole_demand_and_ends_at_midnight():
    tanks = [Tank("B", "jet", 9000, 9000, daily_flows=[-240, -2300, -480, 0])]
    instance = days(3, tanks=tanks, time_zone="Europe/Lisbon")
    assert instance.clock(47) == "2027-03-29 00:00"
    assert replay(instance, Orders()).level_at("B", "jet", 44) == 9000 - 240 - 2000
    monday, _ = advance(instance, Orders(), hours=53)
    assert (monday.start, monday.hours_into_day) == (datetime(2027, 3, 29, 6), 6)
    assert monday.tanks[0].daily_flows == (-480, 0)


def test_a_tariff_follows_the_clock_and_the_week():
    peak = rules.PumpingTariff(18, 21, 1, weekdays=["Sun"])
    instance = days(3, peak, time_zone="Europe/Lisbon")
    cost = [
        score(instance, Orders([Order("upper", t, t + 1, 100, "diesel")])).surcharge
        for t in (18, 40, 41, 43, 44, 65)
    ]
    assert cost == [0, 0, 100, 100, 0, 0]


def test_the_hour_that_comes_twice_is_written_exactly_and_not_guessed(tmp_path):
    instance = days(1, start=datetime(2027, 10, 31), time_zone="Europe/Lisbon")
    orders = Orders([Order("upper", 1.5, 2.5, 100, "diesel"), Order("upper", 3, 5, 100, "diesel")])
    write_schedule(orders, instance, path := tmp_path / "x.csv")
    assert read_schedule(path, instance) == orders
    assert "2027-10-31 02:00,2027-10-31 04:00" in path.read_text()
    path.write_text(path.read_text().replace("hour 2.5", "2027-10-31 01:30"))
    with pytest.raises(InputError, match=r"line 2.*01:30 comes twice"):
        read_schedule(path, instance)


def test_weekly_flows_go_on_for_as_long_as_the_horizon_rolls():
    flows = [Flow("B", "jet", 0, -100), Flow("B", "jet", 0, -10, weekdays=["Sat", "Sun"])]
    instance, levels = days(2, flows=flows), []
    for _ in range(9):
        instance, _ = advance(instance, Orders(), 6, keep_horizon=True)
        levels.append(20_000 - instance.all_tanks[instance.tank_index("B", "jet")].opening)
    assert levels == [10, 20, 120, 220, 320, 420, 520, 530, 540]


def test_maintenance_repeats_on_its_weekdays():
    weekly = rules.Maintenance(0, 500, "P", weekdays=["Sun"], from_time=9, to_time=11)
    assert breached(one_pipe(weekly, periods=54, start=SATURDAY), [1] * 54) == [8, 50]
    with pytest.raises(InputError, match="weekdays: needs a date"):
        one_pipe(weekly)


@pytest.mark.parametrize("suffix", ["toml", "xlsx"])
def test_weeks_and_zones_are_read_back(tmp_path, suffix):
    weekly = rules.Maintenance(0, 500, "P", weekdays=["Sun"], from_time=22, to_time=2)
    flows = [Flow("B", "fuel", 30, -10, weekdays=["Mon", "Tue"])]
    instance = one_pipe(weekly, start=SATURDAY, time_zone="Europe/Lisbon", flows=flows)
    write_instance(instance, path := tmp_path / f"x.{suffix}")
    assert read_instance(path) == instance
    if suffix == "toml":
        text = path.read_text()
        assert "version = 2" in text
        assert "from_hour = 2027-03-28 07:00:00" in text
        path.write_text(text.replace('["Mon", "Tue"]', '"monday - Tuesday"'))
        assert read_instance(path) == instance
