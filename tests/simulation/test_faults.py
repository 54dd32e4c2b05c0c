from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from pipebench import CompiledSimulator, Tank, tables_of
from pipebench.rules import Maintenance
from pipebench.simulation.breaches import replayed_breaches
from pipebench.simulation.faults import replayed_misses
from tests.support.networks import generators, one_pipe, random_instance, random_lots


def test_a_fault_has_its_tank_its_side_and_its_periods():
    # Lots are 100 m³. A falls to 50, -50, -50, -150, and B rises to 100, 200, 200, 300.
    instance = one_pipe(periods=4, tanks=[Tank("A", "fuel", 500, 150), Tank("B", "fuel", 250)])
    down = Maintenance(instance.period_hours, 3 * instance.period_hours, instance.pipes[0].name)
    faults = CompiledSimulator(replace(instance, rules=[down])).faults(
        np.array([[[1, 1, 0, 1]], [[1, 0, 0, 0]]])
    )
    tanks = [instance.tank_index(area, "fuel") for area in "AB"]
    assert faults.worst[:, tanks].tolist() == [[-150, 50], [0, 0]]
    assert (faults.since[:, tanks].tolist(), faults.when[:, tanks].tolist()) == (
        [[1, 3], [-1, -1]],
        [[3, 3], [-1, -1]],
    )
    assert np.argwhere(faults.breaches).tolist() == [[0, 0, 1]]


@given(generators)
def test_tanks_miss_where_the_replay_says(rng):
    instance = random_instance(rng, scales=(1,))
    lots = random_lots(rng, instance, rng.choice([1, 3, 34]))
    faults = CompiledSimulator(instance).faults(lots)
    worst, when, since = replayed_misses(instance, lots)
    assert tables_of(instance).exact
    assert faults.worst == pytest.approx(worst, rel=1e-12)
    assert (faults.when.tolist(), faults.since.tolist()) == (when.tolist(), since.tolist())


@given(generators)
def test_rules_are_breached_when_the_replay_says(rng):
    instance = random_instance(rng, with_rules=True, scales=(1,))
    lots = random_lots(rng, instance, 4, turning=rng.random() < 0.5)
    found, expected = (
        CompiledSimulator(instance).faults(lots).breaches,
        replayed_breaches(instance, lots),
    )
    assert found.any(axis=1).tolist() == expected.any(axis=1).tolist()
    if not any(
        rule.key in ("area_limit", "pass_through") for rule in instance.rules
    ):  # which blame several pipes
        assert found.tolist() == expected.tolist()
