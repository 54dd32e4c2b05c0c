from pipebench.rules import InterfaceCost
from tests.support.networks import one_pipe
from tests.support.rules import BUNKER, FUEL, LCO, played


def test_a_pair_costs_the_same_either_way_and_others_keep_the_weight():
    instance = one_pipe(InterfaceCost("LCO", "fuel", 7))
    assert played(instance, [LCO, FUEL, BUNKER, 0, 0, 0]).score.fitness == 300 + 7 + 7 + 10**5
