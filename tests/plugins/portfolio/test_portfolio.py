"""Small cases with one right answer, each proved or reached long before its time is up."""

from dataclasses import replace

import pipebench
from pipebench import Pipe, Schedule, Tank
from pipebench.rules import Heating, Incompatible, Maintenance, Reversal
from tests.support.networks import one_pipe


def roomy(area, *products):
    return [Tank(area, product, 5000, 2000) for product in products]


def test_it_finds_a_seal():
    tanks = [
        *roomy("A", "LCO", "bunker"),
        *roomy("B", "fuel", "LCO"),
        Tank("B", "bunker", 900, 500, flow=-600),
    ]
    result = pipebench.solve(
        one_pipe(Incompatible("fuel", "bunker"), tanks=tanks), seconds=20, fixed_directions=True
    )
    assert [lot for lot in result.best.schedule.lots[0] if lot] == [2, 3, 3, 3]
    assert (result.status, result.lower_bound) == ("optimal", 2 * 10**5 + 400)


def test_it_flushes_with_lco_before_a_long_stand():
    instance = one_pipe(Heating(8, ["LCO"]), Maintenance(12, 40, pipe="P"), periods=10)
    played = pipebench.replay(
        instance, pipebench.solve(instance, seconds=3, fixed_directions=True).best.schedule
    )
    assert (played.score.feasible, played.linefill(0, 3)) == (True, ("LCO", "LCO"))


def test_it_turns_a_pipe_round_where_only_that_is_feasible():
    demands = [
        Tank("B", "fuel", 900, daily_flows=[-200, 0]),
        Tank("A", "bunker", 900, 0, daily_flows=[0, -100]),
    ]
    tanks = [*roomy("A", "fuel", "LCO"), *roomy("B", "LCO", "bunker"), *demands]
    instance = one_pipe(Reversal(1, "LCO"), tanks=tanks, periods=12)
    result = pipebench.solve(instance, seconds=4)
    assert [lot for lot in result.best.schedule.lots[0] if lot] == [2, 2, -3, -3, -3]
    assert (result.status, result.bound_assumes) == ("optimal", ())
    assert pipebench.solve(instance, seconds=4, fixed_directions=True).status == "infeasible"


def test_it_reverses_a_pipe_only_for_gain():
    instance = one_pipe(tanks=[*roomy("B", "fuel"), Tank("A", "fuel", 900, flow=-100)])
    assert pipebench.solve(instance, seconds=20).best.schedule == Schedule(
        [[1, 0, 0, 0, 0, 0]], [1]
    )
    with_a_twin = replace(instance, pipes=(*instance.pipes, Pipe("Q", "B", "A", 100, ["fuel"])))
    for jobs in (1, 2):
        result = pipebench.solve(with_a_twin, seconds=4, jobs=jobs)
        assert (result.best.schedule, result.status) == (
            Schedule([[0] * 6, [1, 0, 0, 0, 0, 0]]),
            "optimal",
        )
