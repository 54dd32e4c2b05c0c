import numpy as np
import pytest

import pipebench
from pipebench_thesis.kernels import cross
from tests.support.evolution import genes_of, roomy


def test_the_thesis_s_crossover_example():
    genes = np.stack([genes_of("11213 22100 31210").ravel(), genes_of("22130 12210 21330").ravel()])
    cross(genes, np.arange(2), genes_of("11000 11100 10010").reshape(1, -1).astype(np.uint8))
    assert np.array_equal(
        genes.reshape(2, 3, 5), [genes_of("11130 22110 31310"), genes_of("22213 12200 21230")]
    )


def test_the_rate_is_each_individual_s_chance_and_a_pair_trades_half_its_genes():
    chromosome, rng = pipebench.Chromosome(roomy(2, 50, products=99)), np.random.default_rng(0)
    parents = np.repeat(np.arange(100, dtype=np.int8)[:, None], 100, axis=1)
    children = np.array(
        [
            pipebench.create("crossover", "uniform:rate=0.7")(parents.copy(), chromosome, rng)
            for _ in range(50)
        ]
    )
    traded = children != parents
    assert (np.sort(children, axis=1) == parents).all()
    assert traded.any(axis=2).mean() == pytest.approx(0.7, abs=0.03)
    assert traded[traded.any(axis=2)].mean(axis=0) == pytest.approx(0.5, abs=0.04)


def test_a_binary_tournament_with_replacement_favours_the_lower_fitness():
    """Of the 16 pairs of four individuals, the best is in 7; the worst beats only itself."""
    fitness = np.array([30.0, 10.0, 40.0, 20.0])
    picked = pipebench.create("selection", "tournament")(fitness, 40_000, np.random.default_rng(0))
    assert np.bincount(picked) / 40_000 == pytest.approx(np.array([3, 7, 1, 5]) / 16, abs=0.01)


def test_the_start_is_uniform_over_idle_and_the_products():
    chromosome = pipebench.Chromosome(roomy(4, 25))
    genes = pipebench.create("initialisation", "random")(400, chromosome, np.random.default_rng(0))
    assert np.bincount(genes.ravel()) / genes.size == pytest.approx([0.25] * 4, abs=0.01)
