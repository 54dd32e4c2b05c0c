from dataclasses import replace

import pytest

from pipebench import Tank, generate_instance
from pipebench.instances.features import features_of
from pipebench.report.comparison.significance import features_section
from tests.support.networks import one_pipe
from tests.support.runs import compared, runs_of


def draining(opening):
    """A tank that loses 50 m³ in each of six periods, on a pipe of 100 m³ a period."""
    tanks = [Tank("A", "fuel", 1000, 1000), Tank("B", "fuel", 1000, opening, flow=-300)]
    return replace(one_pipe(tanks=tanks), name=f"opens at {opening}")


def test_features_worked_out_on_paper_hold_in_both_models():
    for instance in (draining(100), replace(draining(100), model="volumes")):
        assert features_of(instance) == pytest.approx((6, 3, 4 / 6, 200 / 600))
    assert features_of(one_pipe())[2:] == (0, 0)


def test_tightness_rises_with_the_generators():
    levels = [features_of(generate_instance(3, tightness=t)[0]).tightness for t in (0, 0.5, 1)]
    assert levels[0] < levels[1] < levels[2]


def test_a_lead_that_falls_with_tightness_is_related_to_it():
    """Six instances in perfect order: Kendall's exact p is 2 / 6!, and two features vary."""
    groups = []
    for step in range(6):
        ours = [1] * (5 - step) + [3] * step
        instance = draining(250 - 50 * step)
        groups += [runs_of("a", ours, instance), runs_of("b", [2] * 5, instance)]
    comparison = compared(*groups, baseline="b")
    tightness, load = comparison.relations
    assert (tightness.feature, load.feature) == ("tightness", "load")
    assert (tightness.tau, tightness.p) == pytest.approx((-1, 2 * 2 / 720))
    assert (tightness.below.best, tightness.above.best) == (("a",), ("b",))
    note = features_section(comparison).notes[0]
    assert note == "Against b, a does worse with more tightness and worse with more load."
