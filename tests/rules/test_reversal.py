from pipebench.rules import Reversal
from tests.support.networks import one_pipe
from tests.support.rules import FUEL, LCO, breached

ONCE = Reversal(1, "LCO")


def test_the_first_direction_is_free():
    assert breached(one_pipe(), [0, -FUEL, -FUEL, 0, 0, 0]) == []
    assert breached(one_pipe(pipe={"last_direction": "forward"}), [0, -FUEL, -FUEL, 0, 0, 0]) == [1]


def test_a_pipe_turns_only_when_full_of_the_flushing_product():
    assert breached(one_pipe(ONCE), [LCO, LCO, 0, -FUEL, -FUEL, 0]) == []
    assert breached(one_pipe(ONCE), [FUEL, LCO, 0, -FUEL, -FUEL, 0]) == [3]


def test_turns_beyond_the_count_are_breaches():
    row = [LCO, LCO, -LCO, LCO, -LCO, 0]
    assert breached(one_pipe(ONCE), row) == [3, 4]
    assert breached(one_pipe(Reversal(3, "LCO"), pipe={"reversals": 1}), row) == [4]
    assert breached(one_pipe(), row) == [2, 3, 4]


def test_without_a_flushing_product_only_the_turns_are_counted():
    row = [FUEL, -LCO, FUEL, -FUEL, 0, LCO]
    assert breached(one_pipe(Reversal(2)), row) == [3, 5]
    assert breached(one_pipe(Reversal(6)), row) == []
