from pipebench.rules import PumpingCost
from tests.support.networks import one_pipe
from tests.support.rules import FUEL, LCO, played


def test_the_most_specific_cost_takes_the_place_of_the_volume_weight():
    instance = one_pipe(PumpingCost(0.5, "P", "LCO"), PumpingCost(3, "P"), PumpingCost(9))
    assert played(instance, [FUEL, FUEL, LCO, 0, 0, 0]).score.fitness == 200 * 3 + 100 * 0.5 + 10**5
