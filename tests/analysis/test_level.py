"""An algorithm against itself under other seeds: how often does the verdict name a winner?"""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from tests.support.runs import compared, infeasible, named, result, runs_of

INSTANCES = [named(f"I{number}", number) for number in range(6)]
FINE = [result(fitness) for fitness in range(1000)]
OUTCOMES = {
    "all different": FINE,
    "mostly the optimum": [FINE[0]] * 27 + FINE[1:3],
    "often infeasible or failed": [*FINE[:4], result(infeasible(0)), result(infeasible(9)), "crashed"],
}


def names_a_winner(samples):
    """`samples` go by instance and then algorithm."""
    groups = (
        runs_of(f"copy {copy}", outcomes, instance, master_seed=copy)
        for instance, each in zip(INSTANCES, samples, strict=False)
        for copy, outcomes in enumerate(each)
    )
    return " beats " in compared(*groups).verdict


@pytest.mark.parametrize(
    ("outcomes", "instances", "copies", "runs"),
    [
        ("all different", 1, 2, 5),
        ("all different", 1, 4, 8),
        ("all different", 1, 2, 30),
        ("all different", 6, 2, 5),
        ("all different", 3, 3, 4),
        ("mostly the optimum", 1, 2, 40),
        ("often infeasible or failed", 3, 2, 6),
    ],
)
def test_no_more_often_than_the_level(outcomes, instances, copies, runs):
    trials, rng, choices = 600, np.random.default_rng(0), OUTCOMES[outcomes]
    draws = rng.integers(len(choices), size=(trials, instances, copies, runs))
    winners = sum(map(names_a_winner, np.array(choices, object)[draws]))
    assert winners <= stats.binom.ppf(0.99, trials, 0.05)


def test_over_every_way_to_deal_ten_results_it_is_8_in_252():
    """The tables give U ≤ 2 as significant for five and five, which four splits reach on each side."""
    deals = [
        [[[FINE[n] for n in hand], [FINE[n] for n in range(10) if n not in hand]]]
        for hand in combinations(range(10), 5)
    ]
    assert sum(map(names_a_winner, deals)) == 8


def test_a_real_difference_is_found():
    draws = np.random.default_rng(0).integers(500, size=(50, 6, 2, 5)) + np.array([[0], [200]])
    assert sum(map(names_a_winner, np.array(FINE, object)[draws])) >= 45
