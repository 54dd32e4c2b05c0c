from pathlib import Path

import pytest

from pipebench import Plan, Tank, read_instance, write_instance, write_schedule
from tests.support.networks import one_pipe

ADVANCE = "instance advance plan.csv --instance day.toml --to next.toml --metered meters.csv"


@pytest.fixture(autouse=True)
def morning(cli):
    """The plan pumps 25 m³/h all day. The pump tripped for five hours, and then ran slow."""
    instance = one_pipe(tanks=[Tank("A", "fuel", 5000, 3000), Tank("B", "fuel", 5000, 1000)])
    write_instance(instance, "day.toml")
    write_schedule(Plan([[1] * 6]), instance, "plan.csv")
    rows = "P,fuel,day 1 00:00,day 1 02:00,", "P,fuel,day 1 07:00,day 1 12:00,100"
    Path("meters.csv").write_text("\n".join(["pipe,product,start,end,volume", *rows]))
    Path("gauges.csv").write_text("area,product,stock\nB,fuel,1140")


def test_meters_take_the_place_of_the_plan_and_gauges_show_what_they_leave_unexplained(cli):
    done = cli(
        *ADVANCE.split(), "--at", "day 1 13:30", "--model", "volumes", "--stocks", "gauges.csv"
    )
    later, lines = read_instance("next.toml"), [line.split() for line in done.out.splitlines()]
    assert [tank.opening for tank in later.tanks] == [2850, 1140]
    assert later.pipes[0].standing_hours == 1.5
    assert ["P", "fuel", "337.5", "150", "-187.5"] in lines
    assert ["fuel", "at", "B", "1,337.5", "1,150", "1,140", "-10"] in lines
    assert "in all: -10 m³ of fuel." in done.out


def test_lots_that_cannot_hold_what_happened_offer_the_other_model(cli):
    done = cli(*ADVANCE.split(), "--periods", "3")
    assert done.status == 2
    assert "is by lots, and cannot hold what was pumped" in done.err
    assert "give --model volumes" in done.err
    assert not Path("next.toml").exists()


def test_a_plan_that_draws_what_is_not_there_is_refused(cli):
    write_schedule(Plan([[2, 0, 0, 0, 0, 0]]), read_instance("day.toml"), "plan.csv")
    done = cli(*ADVANCE.split()[:-2], "--periods", "2")
    assert done.status == 2
    assert "plan.csv: the plan cannot have been carried out" in done.err
    assert not Path("next.toml").exists()
