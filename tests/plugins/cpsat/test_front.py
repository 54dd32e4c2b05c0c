"""On instances small enough to score every schedule, the front is known without any solver."""

from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from pipebench import Budget, CompiledSimulator, Problem, Schedule, score
from pipebench_cpsat import CpSat
from tests.support.enumeration import (
    SIZES,
    TURNING_SIZES,
    allowed_directions,
    every_schedule,
    tiny_instance,
)
from tests.support.networks import generators


def least_volumes(instance, *, free):
    """The front, as a mapping from interfaces to volume."""
    lots = every_schedule(instance, allowed_directions(instance, free=free))
    scores, front = CompiledSimulator(instance).score(lots), {}
    for count in np.unique(scores.interfaces[scores.feasible]).tolist():
        volumes = np.where(scores.feasible & (scores.interfaces == count), scores.volume, np.inf)
        volume = score(instance, Schedule.from_array(lots[volumes.argmin()])).volume
        if all(volume < other for other in front.values()):
            front[count] = volume
    return front


def with_a_trade_off(rng, free, **options):
    """Few tiny instances have a front of several points, so this draws several and keeps the
    richest.
    """
    drawn = [tiny_instance(rng, **options) for _ in range(4)]
    return max(
        ((each, least_volumes(each, free=free)) for each in drawn), key=lambda pair: len(pair[1])
    )


def search(instance, free, rng):
    problem = Problem(instance, CompiledSimulator(instance), Budget(seconds=600))
    return CpSat("free" if free else "fixed", "front")(problem, rng)


def least_within(front, interfaces):
    return min((volume for count, volume in front.items() if count <= interfaces), default=None)


@settings(max_examples=60)
@given(generators, st.booleans(), st.booleans())
def test_it_finds_the_whole_front_and_bounds_every_number_of_interfaces(rng, free, with_rules):
    turning = free and rng.random() < 0.3
    sizes = TURNING_SIZES if turning else SIZES
    instance, front = with_a_trade_off(
        rng, free, with_rules=with_rules, turning=turning, sizes=sizes
    )
    outcome = search(instance, free, rng)
    scores = [score(instance, schedule) for schedule in outcome.front]
    assert [(each.interfaces, each.volume, each.feasible) for each in scores] == [
        (*p, True) for p in front.items()
    ]
    assert list(outcome.volume_bounds) == [
        least_within(front, count) for count in range(max(front, default=0) + 1)
    ]


@settings(max_examples=20)
@given(generators)
def test_with_long_decimals_no_bound_passes_the_true_front(rng):
    instance, front = with_a_trade_off(
        rng, True, with_rules=True, scales=[Fraction("1.2345678901234567")]
    )
    bounds = search(instance, True, rng).volume_bounds
    for count, volume in front.items() if bounds else ():
        assert bounds[min(count, len(bounds) - 1)] <= volume
