from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipebench
from pipebench import rules
from pipebench_batch.stretches import replace_lots, rotate, stretch_at
from tests.support.evolution import CHROMOSOMES, genes_of, roomy, small_instances
from tests.support.networks import generators, one_pipe


def start(instance, encoding, size, rng, initialisation="random"):
    chromosome = pipebench.create("chromosome", encoding)(instance)
    return chromosome, pipebench.create("initialisation", initialisation)(size, chromosome, rng)


def test_a_batch_spans_idle_periods_and_a_run_does_not():
    (pipe,) = genes_of("20110103")
    assert stretch_at(pipe, 2, False) == (2, 4)
    assert stretch_at(pipe, 2, True) == stretch_at(pipe, 4, True) == (1, 7)


def test_rotating_and_replacing():
    (pipe,) = genes_of("1220334")
    rotate(pipe, 1, 3, 6)
    assert pipe.tolist() == [1, 0, 3, 3, 2, 2, 4]
    replace_lots(pipe, 0, 7, 1, 3)
    assert pipe.tolist() == [1, 0, 1, 1, 1, 2, 4]


@given(small_instances, st.sampled_from(CHROMOSOMES), generators)
def test_the_start_pumps_at_most_one_stretch_in_a_pipe(instance, encoding, rng):
    chromosome, genes = start(instance, encoding, 5, rng, "mostly-idle")
    for pipe in chromosome.lots(genes).reshape(-1, instance.periods):
        assert sum(product != 0 for product, _ in groupby(pipe)) <= 1


def test_a_pipe_is_traded_whole_and_with_its_direction():
    rng = np.random.default_rng(0)
    chromosome, parents = start(roomy(6, 20), "pipe-directions", 21, rng)
    children = pipebench.create("crossover", "whole-pipe:rate=1")(parents.copy(), chromosome, rng)
    before, after = chromosome.decode(parents), chromosome.decode(children)
    assert 0.3 < (before != after).any(axis=2).mean() < 0.7
    for pipe in range(6):
        assert sorted(before[:, pipe].tolist()) == sorted(after[:, pipe].tolist())


@pytest.mark.parametrize("rate", [0, 0.4, 1])
def test_the_mutation_s_rate_is_for_each_individual(rate):
    rng = np.random.default_rng(0)
    chromosome, genes = start(roomy(5, 30), "fixed", 2000, rng)
    mutated = pipebench.create("mutation", f"batch:rate={rate},chain=0")(
        genes.copy(), chromosome, rng
    )
    pipes_changed = chromosome.lots(mutated != genes).any(axis=2).sum(axis=1)
    assert pipes_changed.max() <= 1
    assert pipes_changed.mean() == pytest.approx(rate, abs=0.03)


def test_a_chain_of_moves_goes_along_pipes_that_meet():
    rng = np.random.default_rng(0)
    chromosome, genes = start(roomy(12, 30), "fixed", 300, rng)
    changed = chromosome.lots(
        pipebench.create("mutation", "batch")(genes.copy(), chromosome, rng) != genes
    ).any(axis=2)
    assert changed.sum(axis=1).max() >= 3
    assert np.mean([(np.diff(np.flatnonzero(pipes)) == 1).all() for pipes in changed]) > 0.98


@pytest.mark.parametrize(
    ("encoding", "schedules"),
    [("fixed", 4**2), ("pipe-directions", 2 * 4**2 - 1), ("period-directions", 7**2)],
)
def test_the_mutation_reaches_every_schedule_from_idle(encoding, schedules):
    rng = np.random.default_rng(0)
    chromosome = pipebench.create("chromosome", encoding)(
        one_pipe(rules.Reversal(1, "LCO"), periods=2)
    )
    idle = np.tile(chromosome.low.clip(0), (20_000, 1))
    lots = chromosome.decode(pipebench.create("mutation", "batch:chain=0.8")(idle, chromosome, rng))
    assert len(np.unique(lots, axis=0)) == schedules
