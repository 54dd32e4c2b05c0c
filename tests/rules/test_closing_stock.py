from pipebench.rules import ClosingStock
from tests.support.networks import one_pipe
from tests.support.rules import FUEL, played


def test_each_cubic_metre_from_the_target_costs_the_weight():
    instance = one_pipe(
        ClosingStock("B", "fuel", 5250, weight=3), ClosingStock("A", "fuel", 4700.5)
    )
    score = played(instance, [FUEL, FUEL, 0, 0, 0, 0]).score  # B ends at 5,200 and A at 4,800
    assert (score.surcharge, score.fitness, score.feasible) == (3 * 50 + 99.5, 200 + 249.5, True)
