from dataclasses import replace

import pytest
from hypothesis import given

from pipebench import CompiledSimulator, Flow, InputError, Movement, Schedule, replay, score
from tests.support import oracle
from tests.support.networks import generators, random_instance, random_lots
from tests.support.plans import depot, with_dated_rows


def idle_levels(**rows):
    return replay(depot(opening=0, demand=60, **rows), Schedule([[0] * 6])).levels("Depot", "fuel")[
        1:
    ]


def test_a_ship_lifts_evenly_between_its_two_times_on_top_of_the_flow():
    assert idle_levels(movements=[Movement("Depot", "fuel", 6, 14, -800)]) == [
        -10,
        -220,
        -630,
        -840,
        -850,
        -860,
    ]


def test_the_flow_that_began_last_counts_and_gives_way_when_it_ends():
    flows = [
        Flow("Depot", "fuel", 12, 0, to_hour=16),
        Flow("Depot", "fuel", 6, 600),
        Flow("Depot", "fuel", 99, 1),
    ]
    assert idle_levels(flows=flows) == [-10, 35, 135, 135, 235, 335]


@given(generators)
def test_the_replay_and_the_kernel_equal_the_oracle(rng):
    instance = with_dated_rows(rng, random_instance(rng, with_rules=True))
    lots = random_lots(rng, instance := replace(instance, rules=()), 1)
    (_, _, violation, _), _ = oracle.figures(instance, lots[0].tolist())
    assert score(instance, Schedule.from_array(lots[0])).violation == violation
    found = CompiledSimulator(instance).score(lots).violation[0]
    tolerance = float(instance.pipes[0].lot) / 10**9
    assert (found == 0, found) == (violation == 0, pytest.approx(float(violation), abs=tolerance))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Movement("Depot", "fuel", 4, 4, 1), "must end after it begins"),
        (lambda: Flow("Depot", "fuel", 4, 1, to_hour=0), "must end after it begins"),
        (
            lambda: depot(flows=[Flow("Depot", "fuel", 4, 1), Flow("Depot", "fuel", 4, 2)]),
            "flows 2: another flow",
        ),
        (
            lambda: depot(movements=[Movement("Depot", "fule", 0, 4, 1)]),
            "movements 1 product: unknown product",
        ),
    ],
)
def test_mistakes(make, message):
    with pytest.raises(InputError, match=message):
        make()
