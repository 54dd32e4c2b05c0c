import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipebench.analysis.ranking import (
    attainment_surface,
    critical_difference,
    indistinct_groups,
    performance_profiles,
)


def test_the_critical_difference_of_demsars_example_and_his_table_of_quantiles():
    """Four classifiers on 14 data sets: q is 2.569, and the critical difference 1.25."""
    assert critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)
    for algorithms, quantile in ((2, 1.960), (4, 2.569), (10, 3.164)):
        instances = algorithms * (algorithms + 1)
        assert critical_difference(algorithms, instances) * 6**0.5 == pytest.approx(quantile, 1e-3)


def test_a_bar_joins_each_longest_stretch_within_the_difference():
    assert indistinct_groups([1, 1.5, 2.2, 2.4, 5], 1) == [(0, 1), (1, 3)]


def test_a_profile_counts_instances_within_a_ratio_and_never_a_failure():
    profiles = performance_profiles({"a": [1, 6, 0, math.inf], "b": [2, 2, 0, math.inf]})
    assert profiles["a"].ratio.tolist() == [1, 2, 3]
    assert profiles["a"].share.tolist() == [0.5, 0.5, 0.75]
    assert profiles["b"].share.tolist() == [0.5, 0.75, 0.75]


POINTS = st.tuples(st.integers(0, 5), st.integers(0, 5))


@given(st.lists(st.lists(POINTS, max_size=4), min_size=1, max_size=7), st.integers(1, 7))
def test_an_attainment_surface_bounds_what_so_many_runs_attain(fronts, runs):
    def attains(points, goal):
        return any(x <= goal[0] and y <= goal[1] for x, y in points)

    surface = attainment_surface(fronts, runs)
    for goal in np.ndindex(6, 6):
        assert attains(surface, goal) == (sum(attains(each, goal) for each in fronts) >= runs)
