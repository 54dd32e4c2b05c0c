from dataclasses import replace

import pytest

from pipebench import InputError, Instance, Pipe, Schedule, Tank, advance
from pipebench.rules import Maintenance, PassThrough
from tests.support.networks import PRODUCTS
from tests.support.rules import BUNKER, FUEL, LCO, breached, played

ALWAYS = PassThrough("B", "first", "second")
FIRST, SECOND = (
    Pipe("first", "A", "B", 100, ("fuel", "LCO")),
    Pipe("second", "B", "C", 100, ("bunker",)),
)


def line(*rows, pipes=(FIRST, SECOND)):
    """From A to C through B, which has no tank."""
    tanks = [
        Tank(area, product, maximum=10_000, opening=5_000) for area in "AC" for product in PRODUCTS
    ]
    return Instance("line", ("A", "B", "C"), PRODUCTS, pipes, tanks, 4, 4, rules=rows)


def test_what_leaves_one_pipe_enters_the_other_and_needs_no_tank():
    assert played(line(ALWAYS), [BUNKER, 0, BUNKER, FUEL], [LCO, 0, FUEL, BUNKER]).score.feasible
    assert played(line(ALWAYS), [-BUNKER, -LCO, 0, 0], [-LCO, -FUEL, 0, 0]).score.feasible


def test_another_product_or_a_pipe_that_moves_alone_is_a_breach():
    found = played(
        line(ALWAYS, PassThrough("B", "second", "first")), [FUEL, FUEL, 0, 0], [FUEL, 0, FUEL, 0]
    )
    assert [(breach.period, breach.message) for breach in found.breaches] == [
        (0, "first delivers LCO while second, in line, pumps fuel"),
        (1, "first delivers fuel while second, in line, stands"),
        (2, "first stands while second, in line, pumps fuel"),
    ]


def test_pipes_that_meet_head_to_head_run_opposite_ways():
    instance = line(ALWAYS, pipes=(FIRST, replace(SECOND, origin="C", destination="B")))
    assert breached(instance, [FUEL, 0, 0, 0], [-LCO, 0, 0, 0]) == []
    assert breached(instance, [0, FUEL, 0, 0], [0, LCO, 0, 0]) == [1]


def test_a_window_binds_the_periods_that_it_overlaps_and_moves_with_the_horizon():
    instance = line(replace(ALWAYS, from_hour=6, to_hour=12))
    assert breached(instance, [FUEL] * 4, [0] * 4) == [1, 2]
    idle = Schedule([[0] * 4] * 2)
    assert advance(instance, idle, 2)[0].rules == (replace(ALWAYS, to_hour=4),)
    assert advance(instance, idle, 3)[0].rules == ()
    assert advance(line(ALWAYS), idle, 3)[0].rules == (ALWAYS,)


def test_what_passes_through_does_not_use_a_tank_under_maintenance():
    down, rows = Maintenance(0, 16, area="B", product="LCO"), ([FUEL, 0, 0, 0], [LCO, 0, 0, 0])
    assert breached(line(down, ALWAYS), *rows) == []
    assert breached(line(down), *rows) == [0, 0]


@pytest.mark.parametrize(
    ("rows", "pipes", "cause"),
    [
        ([replace(ALWAYS, area="A")], [SECOND], "'second' joins B and C, not A"),
        ([ALWAYS], [replace(SECOND, lot=90)], "equal lots, and these have 100 and 90 m³"),
        (
            [ALWAYS, replace(ALWAYS, other="third")],
            [SECOND, replace(SECOND, name="third")],
            "'first' to a third pipe",
        ),
    ],
)
def test_pipes_that_cannot_be_in_line_are_refused(rows, pipes, cause):
    with pytest.raises(InputError, match=cause):
        line(*rows, pipes=(FIRST, *pipes))
