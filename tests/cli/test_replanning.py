"""The morning's routine, at the command line."""

from pathlib import Path

import pytest

import pipebench
from pipebench import Schedule, Tank
from tests.support.networks import one_pipe
from tests.support.plans import depot

ADVANCE = (
    "instance",
    "advance",
    "plan.csv",
    "--instance",
    "today.toml",
    "--periods",
    2,
    "--keep-horizon",
)


@pytest.fixture
def cli(cli):
    pipebench.write_instance(depot(), "today.toml")
    pipebench.write_schedule(Schedule([[1, 0, 1, 0, 1, 0]]), depot(), "plan.csv")
    return cli


def test_two_commands_take_in_a_gauge_and_change_only_what_it_needs(cli):
    Path("gauges.csv").write_text("Area;Product;Stock\ndepot;fuel;100\nPlant;fuel;\n")
    done = cli(*ADVANCE, "--stocks", "gauges.csv", "--to", "next.xlsx", "--schedule-to", "rest.csv")
    assert "fuel at Depot 200 100 -100 Not gauged, and so as planned: 1 of 2" in " ".join(
        done.out.split()
    )
    flags = "--from", "rest.csv", "--keep-hours", 8, "--seconds", 1, "--to", "new.csv", "--json"
    found = cli("solve", "--instance", "next.xlsx", *flags).json
    assert (found["schedule"]["lots"], found["fitness"], found["lower_bound"]) == (
        [[1, 0, 1, 1, 1, 1]],
        500,
        None,
    )
    assert (found["changes"]["pipe_periods"], found["changes"]["price"]) == (1, 100_000)
    assert (found["objective"]["name"], found["objective"]["value"]) == (
        "the fitness plus the price of the changes",
        100_500,
    )
    again = cli(
        "evaluate", "new.csv", "--instance", "next.xlsx", "--against", "rest.csv", "--json"
    ).json
    assert again["changes"] == found["changes"] | {"price": None}


def test_evaluate_shows_changes_and_arrivals_in_words_and_on_the_chart(cli):
    pipebench.write_schedule(Schedule([[1, 0, 0, 1, 0, 0]]), depot(), "new.json")
    out = cli("evaluate", "new.json", "--instance", "today.toml", "--against", "plan.csv").out
    assert "1 P  Plant → Depot 1··1··\n               was   1·1\n" in out
    assert "Changes from the plan: 1 order dropped, 1 order moved, in 3 pipe-periods." in out
    words = " ".join(out.split())
    assert "moved 1 P fuel day 1 08:00 to day 1 12:00 100 day 1 12:00 to day 1 16:00 100" in words
    assert "Depot fuel 100 day 1 12:00 day 1 16:00 P" in words
    assert "Depot fuel 0 900 300 -100" in words


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Depo,fuel,1", "unknown area 'Depo'"),
        ("Depot,fuel,1\nDepot,fuel,2", "fuel at Depot is given twice"),
        ("Depot,fuel,full", "'full' is not a number"),
        (",fuel,1", "the area is missing"),
    ],
)
def test_a_mistake_in_the_gauges_is_placed_and_nothing_is_written(cli, rows, message):
    Path("gauges.csv").write_text(f"area,product,stock\n{rows}\n")
    done = cli(*ADVANCE, "--stocks", "gauges.csv", "--to", "next.toml")
    assert (done.status, Path("next.toml").exists()) == (2, False)
    assert "gauges.csv, line " in done.err
    assert message in done.err


def test_rolling_past_the_last_flow_by_day_is_warned_of(cli):
    pipebench.write_instance(
        one_pipe(
            tanks=[Tank("A", "fuel", 900, 900), Tank("B", "fuel", 900, 900, daily_flows=[-60])]
        ),
        "today.toml",
    )
    warning = "fuel at B has no flow for the days from day 2 00:00, so the last one, -60 m³ a day"
    assert warning in cli(*ADVANCE, "--to", "next.toml").err
