from pipebench.rules import Heating
from tests.support.networks import one_pipe
from tests.support.rules import FUEL, LCO, breached

RULE = Heating(8, ["LCO"])


def test_each_idle_period_that_ends_past_the_limit_is_a_breach():
    # The stand reaches 4, 8, 12 and 16 hours; pumping starts it again.
    assert breached(one_pipe(RULE), [0, 0, 0, 0, FUEL, 0]) == [2, 3]


def test_only_a_pipe_that_is_full_of_lco_may_stand():
    assert breached(one_pipe(RULE), [LCO, LCO, 0, 0, 0, 0]) == []
    assert breached(one_pipe(RULE), [0, LCO, 0, 0, 0, 0]) == [4, 5]


def test_the_time_stood_before_counts():
    assert breached(one_pipe(RULE, pipe={"standing_hours": 1}, periods=3), [0, 0, FUEL]) == [1]


def test_a_row_for_the_pipe_overrides_one_for_all():
    assert breached(one_pipe(Heating(20, pipe="P"), RULE), [0] * 6) == [5]
