from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipebench
from tests.support.evolution import CHROMOSOMES, Recorder, roomy, run, small_instances


def recorded(algorithm, instance):
    recorder = Recorder(instance)
    algorithm(
        pipebench.Problem(instance, recorder, pipebench.Budget(10**6)), np.random.default_rng(0)
    )
    return recorder


def test_ag_transf1_lands_where_the_thesis_did():
    """Its published means on P07-2: always feasible, 9.3 interfaces and 33.3 stops."""
    scores = [
        run("ag-transf1", pipebench.load_instance("P07-2"), seed=seed).best.score
        for seed in range(12)
    ]
    assert all(score.feasible for score in scores)
    assert 7 <= np.median([score.interfaces for score in scores]) <= 12
    assert 20 <= np.median([score.stops for score in scores]) <= 38


def test_ag_transf2_turns_round_the_two_pipes_that_p07_3_needs():
    runs = (
        run("ag-transf2", pipebench.load_instance("P07-3"), seed=seed).best for seed in range(10)
    )
    assert {1, 2} <= set(next(best for best in runs if best.score.feasible).schedule.reversed_pipes)


def test_generations_count_the_first_population():
    assert run("ag-transf1:population=7,generations=4", roomy(2, 5)).evaluations == 28


@pytest.mark.parametrize("whose", ["run", "generation"])
def test_it_stops_at_the_first_stagnation(whose):
    spec = f"ag-transf1:population=10,stagnation=3,stagnation_of={whose}"
    recorder = recorded(pipebench.create("algorithm", spec), pipebench.load_instance("P07-2"))
    bests = [scores.fitness.min() for scores in recorder.scores]
    watched = np.minimum.accumulate(bests) if whose == "run" else bests
    stagnant = [end for end in range(4, len(bests) + 1) if len(set(watched[end - 4 : end])) == 1]
    assert stagnant == [len(bests)]


@pytest.mark.parametrize("elitism", [False, True])
def test_the_elite_replaces_the_worst_only_when_it_beats_a_whole_generation(elitism):
    instance, offered, parents = roomy(2, 8), [], []
    algorithm = replace(
        pipebench.create("algorithm", f"ag-transf1:population=5,generations=30,elitism={elitism}"),
        selection=lambda fitness, count, rng: offered.append(fitness.copy()) or np.arange(count),
        crossover=lambda genes, chromosome, rng: parents.append(genes.copy()) or genes,
        mutation=lambda genes, chromosome, rng: rng.integers(4, size=genes.shape, dtype=np.int8),
    )
    recorder, replaced = recorded(algorithm, instance), 0
    for previous, scores, fitness, genes in zip(
        offered, recorder.scores[1:], offered[1:], parents[1:], strict=False
    ):
        expected = sorted(scores.fitness)
        if elitism and previous.min() < expected[0]:
            expected, replaced = [previous.min(), *expected[:-1]], replaced + 1
        assert sorted(fitness) == expected
        assert np.array_equal(recorder.simulator.score(genes.reshape(5, 2, 8)).fitness, fitness)
    assert (0 < replaced < 28) == elitism


@given(
    small_instances,
    st.sampled_from(["ag-transf2", "ag-transf2:elitism=true", "nsga2"]),
    st.sampled_from(
        [
            ("random", "uniform", "swap-neighbourhood"),
            ("mostly-idle", "whole-pipe", "batch"),
            ("random", "whole-pipe", "repair"),
        ]
    ),
    st.sampled_from(CHROMOSOMES),
    st.integers(2, 7),
    st.integers(1, 40),
)
def test_any_operators_on_any_network_spend_the_budget_and_repeat(
    instance, algorithm, operators, encoding, size, budget
):
    settings = "initialisation={},crossover={},mutation={}".format(*operators)
    separator = "," if ":" in algorithm else ":"
    spec = f"{algorithm}{separator}{settings},chromosome={encoding},population={size}"
    first, second = run(spec, instance, budget), run(spec, instance, budget)
    assert first.evaluations == budget
    assert (first.best, first.front) == (second.best, second.front)
