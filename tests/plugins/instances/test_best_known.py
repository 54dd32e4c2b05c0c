import pytest

import pipebench
from benchmarks.suite import generated
from pipebench_instances import Bundled
from tests.support import oracle

# Reached by two unrelated methods, annealing and CP-SAT, and proved by the second.
OPTIMA = {
    "P07-1": 734_040,
    "P07-2": 857_960,
    "P07-3r": 1_064_160,
    "P14-1": 1_257_520,
    "P14-2": 1_441_440,
}


def best_known(instance):
    return [known for known in pipebench.known_results(instance) if known.kind != "published"]


@pytest.mark.parametrize("name", Bundled().names())
def test_every_instance_has_a_feasible_best_known_result_that_scores_as_recorded(name):
    instance = pipebench.load_instance(name)
    assert best_known(instance)
    for known in best_known(instance):
        score = known.best.score
        figures, _ = oracle.figures(instance, known.best.schedule.to_array().tolist())
        assert figures == (score.volume, score.interfaces, 0, score.stops)
        assert known.command.startswith(f"pipebench solve --instance {name} ")
        assert known.lower_bound is None or known.lower_bound <= score.fitness
        assert known.front
        assert all(
            point.score.feasible and point.score.fitness >= score.fitness for point in known.front
        )


@pytest.mark.parametrize(("name", "optimum"), OPTIMA.items())
def test_the_thesis_instances_are_closed_for_fixed_directions(name, optimum):
    (known,) = (
        each
        for each in best_known(pipebench.load_instance(name))
        if each.kind == "fixed-directions"
    )
    assert known.best.score.fitness == known.lower_bound == optimum


def test_the_suite_is_what_its_seeds_give_and_its_records_beat_the_planted_schedules():
    suite = list(generated())
    assert sorted(instance.name for instance, _ in suite) == sorted(Bundled().groups()["suite"])
    assert len(suite) >= 30
    for instance, planted in suite:
        assert pipebench.load_instance(instance.name) == instance
        assert (
            best_known(instance)[0].best.score.fitness <= pipebench.score(instance, planted).fitness
        )
