import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipebench import (
    Budget,
    BudgetExhausted,
    CompiledSimulator,
    PluginError,
    Problem,
    ReferenceSimulator,
    Schedule,
    Tank,
    Weights,
    score,
)
from tests.support.networks import generators, one_pipe, random_instance, random_lots

ROOMY = one_pipe(periods=3)


def pumping(*counts):
    """Schedules that pump this many lots of the pipe's own fuel: each lot costs 100."""
    return np.array([[[1] * count + [0] * (3 - count)] for count in counts], np.int8)


def problem_of(instance=ROOMY, **limits):
    return Problem(instance, ReferenceSimulator(instance), Budget(**limits))


def trace(problem):
    return [(each.evaluations, each.fitness) for each in problem.improvements]


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("pipebench.search.budget.search_clock", lambda: now[0])
    return now


def test_each_improvement_is_recorded_at_its_own_evaluation():
    problem = problem_of()
    problem.evaluate(pumping(3, 3, 2))
    problem.evaluate(pumping(2, 1, 0, 3))
    assert trace(problem) == [(1, 300), (3, 200), (5, 100), (6, 0)]
    assert problem.evaluations == 7


def test_a_population_that_crosses_the_budget_is_scored_only_as_far_as_it_goes():
    problem = problem_of(evaluations=2)
    with pytest.raises(BudgetExhausted):
        problem.evaluate(pumping(3, 2, 0))
    assert (problem.evaluations, problem.exhausted, problem.progress) == (2, True, 1)
    assert problem.best == Schedule([[1, 1, 0]])


def test_time_ends_a_search_but_not_before_it_has_a_schedule(clock):
    problem = problem_of(seconds=4)
    clock[0] = 1
    assert (problem.progress, problem.seconds_left, problem.exhausted) == (0.25, 3, False)
    clock[0] = 5
    problem.evaluate(pumping(1))
    with pytest.raises(BudgetExhausted):
        problem.evaluate(pumping(0))


def test_feasible_comes_before_a_lower_fitness():
    tanks = [Tank("A", "fuel", 500, 500), Tank("B", "fuel", 500, flow=-30)]
    problem = problem_of(one_pipe(periods=3, tanks=tanks, weights=Weights(violation=1)))
    problem.evaluate(pumping(0, 1, 0))  # idle: B is 10, 20 and 30 m³ short
    assert [(each.fitness, each.feasible) for each in problem.improvements] == [
        (60, False),
        (100, True),
    ]


def test_the_best_schedule_survives_a_change_to_the_population():
    problem, lots = problem_of(), pumping(1)
    problem.evaluate(lots)
    lots[:] = 2
    assert problem.best == Schedule([[1, 0, 0]])


def test_a_report_is_counted_and_its_schedule_scored_free_of_charge():
    problem = problem_of(evaluations=100)
    problem.report(60, pumping(2)[0])
    assert (problem.evaluations, trace(problem)) == (60, [(60, 200)])
    for wrong in (41, -1):
        with pytest.raises(PluginError, match=f"reported {wrong} evaluations with 40 left"):
            problem.report(wrong)


@pytest.mark.parametrize(
    "lots", [pumping(1) * 4, pumping(1)[0, 0], pumping(1)[:, :, :2], pumping(1) * 0.5]
)
def test_what_is_no_schedule_is_the_plugins_fault(lots):
    with pytest.raises(PluginError, match="no schedule"):
        problem_of().evaluate(lots)


def test_a_lone_array_and_schedules_are_evaluated_too():
    problem, lone = problem_of(), Schedule([[1, 1, 0]])
    given = pumping(1)[0], lone, [lone, Schedule([[0, 0, 0]])]
    assert [problem.evaluate(each).fitness.tolist() for each in given] == [[100], [200], [200, 0]]
    assert problem.evaluations == 4


def test_the_latest_look_is_remembered_before_anybody_asks_and_all_are_afterwards():
    problem = problem_of()
    problem._memory.active = True  # as an operator with a context makes it
    problem.evaluate(pumping(1))
    problem.faults(pumping(2))
    problem.faults(pumping(3))
    assert problem.recall(pumping(1, 3)).fitness.tolist() == [100, 300]
    assert problem.evaluations == 3
    problem.faults(pumping(2))
    problem.faults(pumping(0))
    assert problem.recall(pumping(2, 0)).fitness.tolist() == [200, 0]
    assert problem.evaluations == 5


def test_recall_pays_only_for_what_it_has_not_seen():
    problem = problem_of()
    assert problem.recall(pumping(1, 2)).fitness.tolist() == [100, 200]
    scores = problem.recall(pumping(2, 3, 1))
    assert (scores.fitness.tolist(), scores.stops.tolist(), problem.evaluations) == (
        [200, 300, 100],
        [1, 0, 1],
        3,
    )


def test_a_part_spends_the_whole_and_stops_with_it():
    whole = problem_of(evaluations=5)
    whole.evaluate(pumping(3, 3))
    part = whole.part(Budget(10))
    part.evaluate(pumping(1))
    assert (part.evaluations_left, trace(part), trace(whole)) == (
        2,
        [(1, 100)],
        [(1, 300), (3, 100)],
    )
    whole.stop()
    assert part.exhausted


def test_threads_that_share_a_problem_never_overdraw_it():
    def spend(part):
        with suppress(BudgetExhausted):
            while True:
                part.evaluate(pumping(1, 2, 3))
        return part.evaluations

    whole = problem_of(evaluations=200)
    with ThreadPoolExecutor(4) as pool:
        assert (
            sum(pool.map(spend, [whole.part(Budget()) for _ in range(4)]))
            == whole.evaluations
            == 200
        )


@given(generators, st.integers(1, 25))
def test_the_best_is_that_of_the_schedules_within_the_budget(rng, evaluations):
    instance = random_instance(rng, with_rules=True, scales=(1,))
    lots, problem = random_lots(rng, instance, 20), problem_of(instance, evaluations=evaluations)
    with suppress(BudgetExhausted):
        for population in np.split(lots, [1, 8]):
            problem.evaluate(population)
    assert problem.evaluations == min(20, evaluations)
    ranks = [score(instance, Schedule.from_array(each)).rank for each in lots[:evaluations]]
    assert score(instance, problem.best).rank == min(ranks)


def test_the_scores_of_a_lone_schedule_can_be_taken_apart_copied_and_pickled():
    instance = one_pipe()
    lots = np.array([[1, 2, 0, 0, 3, 0]], np.int8)
    scores = Problem(instance, CompiledSimulator(instance), Budget()).evaluate(lots)
    expected = {
        name: column.tolist()
        for name, column in vars(ReferenceSimulator(instance).score(lots[None])).items()
    }
    for twin in (
        scores,
        copy.deepcopy(scores),
        pickle.loads(pickle.dumps(scores)),
        replace(scores),
    ):
        assert {name: column.tolist() for name, column in vars(twin).items()} == expected
