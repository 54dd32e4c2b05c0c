from datetime import datetime

import pytest

from pipebench import InputError, Schedule, advance, score
from pipebench.rules import PumpingCost, PumpingTariff
from tests.support.networks import one_pipe
from tests.support.rules import FUEL, LCO, played

PEAK = PumpingTariff(18, 21, 8)


def surcharges(*rows, product=FUEL, **fields):
    """What a lone lot of 100 m³ costs more in each of a day's six periods."""
    instance = one_pipe(*rows, **fields)
    return [
        played(instance, [product * (at == period) for at in range(6)]).score.surcharge
        for period in range(6)
    ]


def test_a_lot_pays_for_the_share_of_its_period_within_the_window():
    assert surcharges(PEAK) == [0, 0, 0, 0, 400, 200]


def test_a_window_may_run_through_midnight_and_a_period_over_several_days():
    assert surcharges(PumpingTariff(22, 6, 2)) == [200, 100, 0, 0, 0, 100]
    assert surcharges(PEAK, period_hours=48) == [100] * 6


def test_the_time_of_day_follows_the_start():
    assert surcharges(PEAK, start=datetime(2027, 1, 4, 17, 30)) == [600, 0, 0, 0, 0, 0]
    assert surcharges(PEAK, hours_into_day=14) == [0, 600, 0, 0, 0, 0]


def test_the_most_specific_row_counts_at_each_moment_on_top_of_the_pumping_cost():
    rows = PumpingTariff(20, 24, 1, product="LCO"), PEAK, PumpingCost(3)
    assert surcharges(*rows, product=LCO) == [200, 200, 200, 200, 600, 300]
    assert surcharges(*rows) == [200, 200, 200, 200, 600, 400]


def test_the_peak_keeps_its_time_of_day_when_the_instance_advances():
    rest = advance(one_pipe(PEAK), Schedule([[0, 0, 0, 0, FUEL, 0]]), 3)
    assert score(*rest).surcharge == 400


@pytest.mark.parametrize(
    ("times", "cause"), [((18, 25), "from 0 to 24"), ((7, 7), "empty"), ((24, 0), "empty")]
)
def test_a_window_that_is_no_part_of_a_day_is_refused(times, cause):
    with pytest.raises(InputError, match=cause):
        PumpingTariff(*times, 1)
