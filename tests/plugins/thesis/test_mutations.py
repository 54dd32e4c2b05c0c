import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipebench
from pipebench_thesis.kernels import gather, swap
from tests.support.evolution import CHROMOSOMES, genes_of, roomy, small_instances
from tests.support.networks import generators


def test_the_thesis_s_swap_example():
    (pipe,) = genes_of("21330")
    swap(pipe, 1, 3)
    assert pipe.tolist() == [2, 3, 3, 1, 0]


@pytest.mark.parametrize(
    ("before", "period", "after"),
    [
        pytest.param("21232", 2, "12223", id="the thesis's example"),
        pytest.param(
            "21222132", 3, "21222132", id="an equal neighbour stops it: the run does not grow"
        ),
        pytest.param("2132132", 0, "2231132", id="only the nearest moves"),
        pytest.param("01203", 3, "21003", id="idle is a value"),
        pytest.param("123", 1, "123", id="none is found"),
        pytest.param("1", 0, "1", id="one period"),
    ],
)
def test_the_neighbourhood_move(before, period, after):
    (pipe,) = genes_of(before)
    assert gather(pipe, period) == (before != after)
    assert "".join(map(str, pipe)) == after


@pytest.mark.parametrize(
    ("spec", "share"),
    [
        ("swap", 0.3),
        ("neighbourhood", 0),
        ("swap-neighbourhood", 0.09),
        ("swap-neighbourhood:rate=0.5,swap_share=1", 0.5),
    ],
)
def test_the_rate_is_for_each_pipe(spec, share):
    """Where all the genes of a pipe differ, only a swap changes it, and then two genes."""
    genes = np.tile(np.arange(100, dtype=np.int8), (2000, 4))
    chromosome = pipebench.Chromosome(roomy(4, 100, products=99))
    changed = chromosome.lots(
        pipebench.create("mutation", spec)(genes.copy(), chromosome, np.random.default_rng(0))
        != genes
    )
    assert changed.any(axis=2).mean() == pytest.approx(share, abs=0.015)
    assert set(changed.sum(axis=2).flat) <= {0, 2}


@pytest.mark.parametrize("name", ["swap", "neighbourhood", "swap-neighbourhood"])
@given(small_instances, st.sampled_from(CHROMOSOMES), generators)
def test_a_mutation_only_rearranges_the_genes_within_a_pipe(name, instance, encoding, rng):
    chromosome = pipebench.create("chromosome", encoding)(instance)
    genes = pipebench.create("initialisation", "random")(3, chromosome, rng)
    mutated = pipebench.create("mutation", f"{name}:rate=1")(genes.copy(), chromosome, rng)
    for each in (genes, mutated):
        chromosome.lots(each).sort()
    assert np.array_equal(mutated, genes)
