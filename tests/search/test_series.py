import math
from itertools import pairwise

import numpy as np
import pytest

from pipebench import Budget, PluginError, Problem, ReferenceSimulator, Tank
from pipebench.search.series import Series
from tests.support.evolution import run
from tests.support.networks import one_pipe


@pytest.mark.parametrize("length", [1, 499, 500, 501, 12_345])
def test_a_long_series_is_thinned_evenly_and_keeps_both_ends(length):
    series = Series()
    for step in range(length):
        series.record("rate", step, -step)
    steps, values = zip(*series.points()["rate"], strict=True)
    assert (steps[0], steps[-1], values) == (0, length - 1, tuple(-step for step in steps))
    assert min(length, 250) <= len(set(steps)) == len(steps) <= 500
    assert len({after - before for before, after in pairwise(steps[:-1])}) <= 1


def test_a_value_that_is_not_finite_is_a_gap():
    series = Series()
    for step, value in enumerate([math.nan, 1, math.inf]):
        series.record("rate", step, value)
    assert series.points() == {"rate": ((1, 1.0),)}


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("0", "1", "not one number"),
        ("0", [1], "not one number"),
        ("a\nb", 1, "printable"),
        ("32", 1, "limit of 32"),
    ],
)
def test_what_cannot_be_stored_is_refused(name, value, message):
    series = Series()
    for number in range(32):
        series.record(str(number), 0, 0)
    with pytest.raises(PluginError, match=message):
        series.record(name, 0, value)


def test_a_population_s_diversity_and_feasible_share_are_recorded_ever_more_rarely():
    instance = one_pipe(periods=4, tanks=[Tank("A", "fuel", 900, 100), Tank("B", "fuel", 900)])
    problem = Problem(instance, ReferenceSimulator(instance), Budget())
    lots = np.array([[[0, 0, 0, 0]], [[1, 1, 1, 0]]], np.int8)  # A has one lot to give
    for _ in range(10):
        problem.record_population(lots, problem.evaluate(lots))
    assert problem._series.points() == {
        "population diversity": ((2, 0.75), (8, 0.75), (18, 0.75)),
        "feasible share": ((2, 0.5), (8, 0.5), (18, 0.5)),
    }


@pytest.mark.parametrize("name", ["ag-transf1", "nsga2", "memetic"])
def test_the_genetic_algorithms_record_their_populations(name):
    series = run(f"{name}:population=10", one_pipe(), 500).series
    assert set(series) == {"population diversity", "feasible share"}
