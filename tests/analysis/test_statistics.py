import math
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pipebench.analysis.statistics import (
    Signs,
    friedman,
    holm,
    instances_for_friedman,
    median_bounds,
    midranks,
    rank_sum,
    rank_test,
    sign_test,
    smallest_p,
)

tied_samples = st.lists(st.integers(0, 3), min_size=1, max_size=5)


def wins_of(first, second):
    return sum((a < b) + (a == b) / 2 for a in first for b in second)


def every_split(first, second):
    both = first + second
    for chosen in combinations(range(len(both)), len(first)):
        yield wins_of(
            [both[i] for i in chosen], [value for i, value in enumerate(both) if i not in chosen]
        )


def two_sided(observed, everything):
    everything = np.array(list(everything))
    return min(1, 2 * min((everything <= observed).mean(), (everything >= observed).mean()))


def test_the_chorioamnion_example_of_hollander_and_wolfe():
    """Nonparametric Statistical Methods, example 4.1: U = 35 of 50, and a one-sided p of 0.1272."""
    at_term = [0.80, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46]
    early = [1.15, 0.88, 0.90, 0.74, 1.21]
    assert rank_test([rank_sum(early, at_term)]) == pytest.approx((35 / 50, 2 * 0.1272), abs=1e-4)


def test_a_clean_sweep_by_five_runs_is_two_of_the_252_splits():
    assert rank_test([rank_sum([1, 2, 3, 4, 5], [6, 7, 8, 9, 10])]) == pytest.approx((1, 2 / 252))
    assert smallest_p([(5, 5)]) == pytest.approx(2 / 252)


@given(tied_samples, tied_samples)
def test_with_ties_the_p_value_is_that_of_counting_every_split(first, second):
    effect, p = rank_test([rank_sum(first, second)])
    assert effect == pytest.approx(wins_of(first, second) / (len(first) * len(second)))
    assert p == pytest.approx(two_sided(wins_of(first, second), every_split(first, second)))
    assert p >= smallest_p([(len(first), len(second))]) - 1e-12


def test_strata_are_split_each_on_its_own_and_weighted_by_one_over_their_size_plus_one():
    small, large = ([1], [2, 2]), ([1, 2, 2, 5], [2, 4, 6])  # weights of 1/4 and 1/8
    splits = (2 * a + b for a, b in product(every_split(*small), every_split(*large)))
    expected = two_sided(2 * wins_of(*small) + wins_of(*large), splits)
    assert rank_test([rank_sum(*small), rank_sum(*large)])[1] == pytest.approx(expected)


def test_one_run_on_each_instance_is_the_sign_test():
    strata = [rank_sum([0], [1])] * 9 + [rank_sum([1], [0])]
    assert rank_test(strata) == pytest.approx((0.9, stats.binomtest(9, 10).pvalue))


@pytest.mark.parametrize(
    ("sizes", "method"), [((15, 15), "exact"), ((3, 100), "exact"), ((40, 55), "asymptotic")]
)
def test_without_ties_it_agrees_with_scipy(sizes, method):
    rng = np.random.default_rng(1)
    first, second = rng.normal(size=sizes[0]), rng.normal(0.4, size=sizes[1])
    expected = stats.mannwhitneyu(first, second, method=method).pvalue
    assert rank_test([rank_sum(first, second)])[1] == pytest.approx(expected)


@pytest.mark.parametrize("misses", range(1, 12))
def test_many_runs_that_nearly_all_tie_get_about_the_p_of_fishers_test(misses):
    """With four misses in 200 runs scipy's normal approximation gives 0.044, where the truth is
    0.12.
    """
    exact = stats.fisher_exact([[100, 0], [100 - misses, misses]]).pvalue
    p = rank_test([rank_sum([0] * 100, [0] * (100 - misses) + [1] * misses)])[1]
    assert p == pytest.approx(exact, abs=0.02)
    assert (p <= 0.05) == (exact <= 0.05)


@pytest.mark.parametrize("size", [1, 5, 500])
def test_equal_samples_do_not_differ(size):
    assert rank_test([rank_sum([7] * size, [7] * size)]) == (0.5, 1)


def test_holm_multiplies_by_the_tests_left_and_never_lets_a_larger_p_overtake():
    # Sorted: 4 × 0.005, 3 × 0.01, 2 × 0.03, and 1 × 0.04 raised to 0.06.
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.7, 0.6]) == [1, 1]


@pytest.mark.parametrize(
    ("size", "lower_rank", "coverage"),
    [
        (2, 1, 0.5),
        (5, 1, 0.9375),
        (6, 1, 0.9688),
        (10, 2, 0.9785),
        (20, 6, 0.9586),
        (30, 10, 0.9572),
        (100, 40, 0.9648),
    ],
)
def test_the_interval_of_a_median_is_that_of_the_binomial_tables(size, lower_rank, coverage):
    assert median_bounds(size, 0.95) == pytest.approx((lower_rank - 1, coverage), abs=1e-4)


def test_friedman_on_the_rounding_first_base_example_of_hollander_and_wolfe():
    """Example 7.1: 22 players and three methods, with ties. The statistic is 11.14, and p is
    0.0038.
    """
    times = """5.40 5.50 5.55  5.85 5.70 5.75  5.20 5.60 5.50  5.55 5.50 5.40  5.90 5.85 5.70
        5.45 5.55 5.60  5.40 5.40 5.35  5.45 5.50 5.35  5.25 5.15 5.00  5.85 5.80 5.70
        5.25 5.20 5.10  5.65 5.55 5.45  5.60 5.35 5.45  5.05 5.00 4.95  5.50 5.50 5.40
        5.45 5.55 5.50  5.55 5.55 5.35  5.45 5.50 5.55  5.50 5.45 5.25  5.65 5.60 5.40
        5.70 5.65 5.55  6.30 6.30 6.25"""
    rows = np.array(times.split(), float).reshape(-1, 3)
    outcome = friedman([midranks(row) for row in rows])
    assert outcome == pytest.approx((11.143, 0.003805, 22), rel=1e-3)
    assert outcome[:2] == pytest.approx(tuple(stats.friedmanchisquare(*rows.T)))


def test_friedman_takes_two_algorithms_and_nothing_but_ties():
    assert friedman([[1, 2]] * 6) == pytest.approx((6, math.erfc(math.sqrt(3)), 6))
    assert friedman([[2, 2, 2]] * 4) == (0, 1, 4)


@given(st.lists(st.integers(0, 5), min_size=1))
def test_midranks_agree_with_scipy(values):
    assert midranks(values) == stats.rankdata(values).tolist()


@pytest.mark.parametrize(("few", "many"), [(5, 100), (10, 400), (5, 2000), (40, 1000)])
@pytest.mark.parametrize("share", [0.01, 0.03, 0.08, 0.3])
def test_few_runs_against_many_with_ties_hold_every_level(few, many, share):
    """With two values, the misses among the few are hypergeometric. The larger samples are past the
    exact method.
    """
    misses = round(share * (few + many))
    drawn = np.arange(min(few, misses) + 1)
    chances = stats.hypergeom.pmf(drawn, few + many, misses, few)
    samples = (
        ([0] * (few - n) + [1] * n, [0] * (many - misses + n) + [1] * (misses - n)) for n in drawn
    )
    p = np.array([rank_test([rank_sum(*each)])[1] for each in samples])
    for level in (0.05, 0.005, 0.001):
        assert chances[p <= level].sum() <= level
    assert p[-1] < 0.05 or misses < 2


def test_five_tied_runs_against_a_hundred_get_fishers_exact_p():
    exact = stats.fisher_exact([[3, 2], [97, 3]], alternative="less").pvalue
    assert rank_test([rank_sum([0] * 3 + [1] * 2, [0] * 97 + [1] * 3)])[1] == pytest.approx(
        2 * exact
    )


@given(st.integers(0, 40), st.integers(0, 5), st.integers(1, 40))
def test_the_sign_test_agrees_with_scipy_and_ignores_ties(better, equal, worse):
    assert sign_test(Signs(better, equal, worse), 2) == pytest.approx(
        stats.binomtest(better, better + worse).pvalue
    )


def test_friedmans_test_needs_more_instances_for_fewer_algorithms():
    """Friedman's tables: the same order every time is significant on 6 instances for 2, 3 for 3,
    and 3 for 4.
    """
    assert [instances_for_friedman(algorithms) for algorithms in (2, 3, 4)] == [6, 3, 3]
