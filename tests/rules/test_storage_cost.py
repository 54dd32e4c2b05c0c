from pipebench.rules import StorageCost
from tests.support.networks import one_pipe
from tests.support.rules import FUEL, played


def test_each_period_is_charged_on_its_closing_level():
    # Three half days at 2 a day, on 5,000, 5,100 and 5,100 m³.
    instance = one_pipe(StorageCost(2, "B", "fuel"), periods=3, period_hours=12)
    assert played(instance, [0, FUEL, 0]).score.surcharge == 15_200
