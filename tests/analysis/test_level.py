"""An algorithm against itself under other seeds: how often does the verdict name a winner?"""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from benchmarks.comparing import DESIGNS, false_winners
from tests.support.runs import compared, named, result, runs_of

INSTANCES = [named(f"I{number}", number) for number in range(6)]
FINE = [result(fitness) for fitness in range(1000)]


def names_a_winner(samples):
    """`samples` go by instance and then algorithm."""
    groups = (
        runs_of(f"copy {copy}", outcomes, instance, master_seed=copy)
        for instance, each in zip(INSTANCES, samples, strict=False)
        for copy, outcomes in enumerate(each)
    )
    return any(pair.winner for pair in compared(*groups).pairs)


@pytest.mark.parametrize("tied", [False, True])
def test_no_more_often_than_the_level(tied):
    """Every design of the benchmark: each within reach of the level, and all of them together, more
    tightly.
    """
    trials = 50
    winners = [false_winners(INSTANCES, design, trials, tied=tied) for design in DESIGNS]
    assert max(winners) <= stats.binom.ppf(0.999, trials, 0.05)
    assert 0 < sum(winners) <= 0.05 * trials * len(DESIGNS)


@pytest.mark.parametrize(("runs", "winners"), [(4, 0), (5, 1), (6, 2), (9, 20)])
def test_over_every_way_that_pairs_can_fall_the_one_sided_test_adds_only_a_sweep_of_five(
    runs, winners
):
    """By the binomial tables, two sides allow no loss in six pairs and one in nine."""
    plain = runs_of("a", [FINE[1]] * runs)
    falls = (runs_of("a+pass", fall) for fall in product((FINE[0], FINE[2]), repeat=runs))
    assert sum(bool(compared(plain, fall).winner) for fall in falls) == winners <= 0.05 * 2**runs


def test_over_every_way_to_deal_ten_results_it_is_8_in_252():
    """In the tables U ≤ 2 is significant for five and five: four splits on each side."""
    deals = [
        [[[FINE[n] for n in hand], [FINE[n] for n in range(10) if n not in hand]]]
        for hand in combinations(range(10), 5)
    ]
    assert sum(map(names_a_winner, deals)) == 8


def test_a_real_difference_is_found():
    draws = np.random.default_rng(0).integers(500, size=(50, 6, 2, 5)) + np.array([[0], [200]])
    assert sum(map(names_a_winner, np.array(FINE, object)[draws])) >= 45


def test_tests_against_a_baseline_keep_the_level():
    """Two rivals share one baseline's runs, so their tests are far from independent."""
    rng, named_winners = np.random.default_rng(0), 0
    for _ in range(400):
        samples = np.array(FINE, object)[rng.permutation(18).reshape(3, 6)]
        comparison = compared(*map(runs_of, "abc", samples), baseline="a")
        named_winners += any(pair.winner for pair in comparison.against_baseline.values())
    assert 0 < named_winners <= stats.binom.ppf(0.99, 400, 0.05)
