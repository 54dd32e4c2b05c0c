from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipebench
from pipebench import Tank, rules
from tests.support.evolution import CHROMOSOMES, roomy, small_instances
from tests.support.networks import generators, one_pipe


def mutated(spec, chromosome, genes, rng):
    """The scores before and after, and the evaluations that it took."""
    simulator = pipebench.CompiledSimulator(chromosome.instance)
    problem = pipebench.Problem(chromosome.instance, simulator, pipebench.Budget())
    after = pipebench.create("mutation", spec)(genes.copy(), chromosome, rng)
    return (
        simulator.score(chromosome.decode(genes)),
        simulator.score(chromosome.decode(after)),
        problem.evaluations,
    )


def population(instance, encoding, size, rng):
    chromosome = pipebench.create("chromosome", encoding)(instance)
    return chromosome, pipebench.create("initialisation", "random")(size, chromosome, rng)


@given(small_instances, st.sampled_from(CHROMOSOMES), generators)
def test_repairs_do_no_harm_and_are_counted(instance, encoding, rng):
    before, after, spent = mutated(
        "repair:rate=0,steps=3", *population(instance, encoding, 6, rng), rng
    )
    for index in range(6):
        assert (after.breaches[index], after.violation[index]) <= (
            before.breaches[index],
            before.violation[index],
        )
    assert np.array_equal(after.fitness[before.feasible], before.fitness[before.feasible])
    assert (
        6 + (~before.feasible).sum() + 2 * (~after.feasible).sum()
        <= spent
        <= 6 + 3 * (~before.feasible).sum()
    )


@pytest.mark.parametrize("direction", [1, 2])
def test_it_pushes_what_is_short_through_the_linefill_whichever_way_the_pipe_runs(direction):
    """Three lots of LCO must arrive, behind two of fuel."""
    source, base = "AB" if direction == 1 else "BA"
    tanks = [
        Tank(source, "LCO", 2000, 2000),
        Tank(base, "LCO", 1000, 300, flow=-600),
        Tank(base, "fuel", 1000),
    ]
    pipe = pipebench.Pipe("line", "A", "B", 100, ["fuel", "fuel"], reversible=True)
    chromosome = pipebench.create("chromosome", "pipe-directions")(
        replace(one_pipe(periods=12), pipes=[pipe], tanks=tanks)
    )
    idle = np.tile(np.int8([0] * 12 + [direction]), (100, 1))
    _, after, _ = mutated("repair:rate=0,steps=8", chromosome, idle, np.random.default_rng(0))
    assert after.feasible.mean() > 0.8
    assert after.volume[after.feasible].min() == 500


def test_it_goes_for_the_pipe_that_breaks_a_rule():
    instance = replace(roomy(30, 6), rules=[rules.Incompatible("product 1", "product 2")])
    genes = np.zeros((100, 180), np.int8)
    genes[:, 60:62] = 2
    before, after, _ = mutated(
        "repair:rate=0,steps=6", pipebench.Chromosome(instance), genes, np.random.default_rng(0)
    )
    assert not before.feasible.any()
    assert after.feasible.mean() > 0.5


@pytest.mark.parametrize(
    ("encoding", "schedules"),
    [("fixed", 4**2), ("pipe-directions", 2 * 4**2 - 1), ("period-directions", 7**2)],
)
def test_random_edits_reach_every_schedule_from_idle(encoding, schedules):
    chromosome = pipebench.create("chromosome", encoding)(
        one_pipe(rules.Reversal(1, "LCO"), periods=2)
    )
    idle = np.tile(chromosome.low.clip(0), (5000, 1))
    genes = pipebench.create("mutation", "repair:chain=0.8,steps=0")(
        idle, chromosome, np.random.default_rng(0)
    )
    assert len(np.unique(chromosome.decode(genes), axis=0)) == schedules


def test_a_climb_never_goes_down_and_pays_for_each_step():
    rng = np.random.default_rng(0)
    before, after, spent = mutated(
        "hill-climb:steps=4", *population(roomy(3, 10), "fixed", 20, rng), rng
    )
    assert (after.fitness <= before.fitness).all()
    assert (after.fitness < before.fitness).mean() > 0.5
    assert spent == 20 * (1 + 4)
