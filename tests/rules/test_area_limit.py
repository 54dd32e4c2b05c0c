from dataclasses import replace

from pipebench.rules import AreaLimit
from tests.support.networks import one_pipe
from tests.support.rules import breached


def three_pipes(*rows):
    instance = one_pipe(*rows, periods=3)
    return replace(instance, pipes=[replace(instance.pipes[0], name=name) for name in "PQR"])


def test_each_pipe_above_the_limit_is_a_breach_in_each_period():
    rows = [1, 1, 1], [0, 1, 1], [0, 0, 1]
    assert breached(three_pipes(AreaLimit("A", feeds=1)), *rows) == [1, 2, 2]
    assert breached(three_pipes(AreaLimit("B", receives=2)), *rows) == [2]
    assert breached(three_pipes(AreaLimit("B", feeds=0)), *rows) == []


def test_a_reversed_pipe_is_fed_by_its_destination():
    assert breached(
        three_pipes(AreaLimit("B", feeds=0, receives=1)), [1, 1, 0], [0, -1, 0], [0, 0, 0]
    ) == [1]
