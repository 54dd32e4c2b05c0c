from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import pipebench
from pipebench import rules
from tests.support.evolution import CHROMOSOMES, run, small_instances
from tests.support.networks import generators, one_pipe

ONE_TURN = rules.Reversal(1, "LCO")
EITHER_WAY, FORWARD, BACKWARD = {(1, 1), (-1, -1)}, {(1, 1)}, {(-1, -1)}
TURNING = EITHER_WAY | {(1, -1), (-1, 1)}


def population(name, instance, size, rng):
    chromosome = pipebench.create("chromosome", name)(instance)
    return chromosome.decode(pipebench.create("initialisation", "random")(size, chromosome, rng))


@pytest.mark.parametrize(
    ("rows", "pipe", "expected"),
    [
        ((), {}, (FORWARD, EITHER_WAY, EITHER_WAY)),
        ((ONE_TURN,), {}, (FORWARD, EITHER_WAY, TURNING)),
        ((ONE_TURN,), {"reversible": False}, (FORWARD, FORWARD, FORWARD)),
        ((), {"last_direction": "forward"}, (FORWARD, FORWARD, FORWARD)),
        ((ONE_TURN,), {"last_direction": "backward"}, (BACKWARD, BACKWARD, TURNING)),
        (
            (ONE_TURN,),
            {"last_direction": "backward", "reversals": 1},
            (BACKWARD, BACKWARD, BACKWARD),
        ),
    ],
)
def test_each_chromosome_reaches_just_the_directions_that_the_pipe_has(rows, pipe, expected):
    for name, directions in zip(CHROMOSOMES, expected, strict=True):
        lots = population(
            name, one_pipe(*rows, periods=2, pipe=pipe), 200, np.random.default_rng(0)
        )
        assert {
            tuple(signs) for signs in np.sign(lots[:, 0]).tolist() if all(signs)
        } == directions, name


def test_a_direction_gene_of_two_reverses_the_whole_pipe():
    chromosome = pipebench.create("chromosome", "pipe-directions")(one_pipe(periods=3))
    lots = chromosome.decode(np.array([[1, 0, 3, 1], [1, 0, 3, 2]], np.int8))
    assert lots.tolist() == [[[1, 0, 3]], [[-1, 0, -3]]]
    assert (chromosome.low.tolist(), chromosome.high.tolist()) == ([0, 0, 0, 1], [3, 3, 3, 2])


@pytest.mark.parametrize("name", CHROMOSOMES)
@given(small_instances, generators)
def test_any_genes_decode_to_a_schedule_that_fits(name, instance, rng):
    lots = population(name, instance, 5, rng)
    assert lots.dtype == np.int8
    for schedule in lots:
        pipebench.Schedule.from_array(schedule).check_fits(instance)


@pytest.mark.parametrize("algorithm", ["ag-transf1", "nsga2"])
def test_only_a_direction_for_each_period_serves_a_demand_at_both_ends(algorithm):
    """B needs a lot on the first day, and A needs it back on the second."""
    tanks = [
        pipebench.Tank("A", "LCO", 100, 100, daily_flows=(0, -100)),
        pipebench.Tank("B", "LCO", 100, 0, daily_flows=(-100, 100)),
    ]
    instance = replace(
        one_pipe(ONE_TURN, periods=2, linefill=("LCO",), period_hours=24), tanks=tanks
    )
    found = {
        name: run(f"{algorithm}:chromosome={name}", instance, 600).best for name in CHROMOSOMES
    }
    assert [name for name in found if found[name].score.feasible] == ["period-directions"]
    assert found["period-directions"].schedule.to_array().tolist() == [[2, -2]]
