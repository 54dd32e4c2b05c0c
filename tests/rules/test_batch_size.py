from pipebench.rules import BatchSize
from tests.support.networks import one_pipe
from tests.support.rules import BUNKER, FUEL, LCO, breached


def test_a_short_batch_is_a_breach_when_the_next_begins():
    # 100 of fuel continues the linefill, 200 of LCO is below 250, and the bunker is still open.
    assert breached(one_pipe(BatchSize(250)), [FUEL, LCO, LCO, 0, BUNKER, 0]) == [4]


def test_a_pause_does_not_end_a_batch():
    assert breached(one_pipe(BatchSize(300)), [LCO, 0, LCO, 0, LCO, BUNKER]) == []


def test_a_stated_open_batch_counts_with_its_volume_so_far():
    instance = one_pipe(BatchSize(250), pipe={"open_batch": 60}, periods=3)
    assert breached(instance, [LCO, 0, 0]) == [0]
    assert breached(instance, [FUEL, LCO, 0]) == [1]
    assert breached(instance, [FUEL, FUEL, LCO]) == []


def test_the_largest_minimum_that_applies_counts():
    instance = one_pipe(BatchSize(200, pipe="P"), BatchSize(300, product="LCO"))
    assert breached(instance, [BUNKER, BUNKER, LCO, LCO, FUEL, 0]) == [4]
