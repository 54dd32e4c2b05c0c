"""Every kind of spending obeys every budget round it, and is charged to no other."""

import pickle
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipebench
from pipebench import Budget, BudgetExhausted, Chromosome, CompiledSimulator, Problem, kernels
from pipebench.plugin_system.guards import guarded
from tests.support.networks import one_pipe

INSTANCE = one_pipe()
RNG = np.random.default_rng(0)


def new_problem(evaluations):
    return Problem(INSTANCE, CompiledSimulator(INSTANCE), Budget(evaluations))


def idle(size):
    return np.zeros((size, *INSTANCE.shape), np.int8)


def looking(genes, chromosome, rng, context):
    context.faults(genes)
    return genes


def look(size):
    guarded("mutation", "looking", looking)(idle(size)[:, 0], Chromosome(INSTANCE), RNG)


class Looking:
    """An algorithm that spends only through an operator."""

    def __call__(self, problem, size):
        look(size)


def draft(problem, size):
    held = kernels.draft_of(problem)
    for _ in range(size):
        held.attempt(0, [1] * INSTANCE.periods)


WAYS = {
    "a population": lambda problem, size: problem.evaluate(idle(size)),
    "faults": lambda problem, size: problem.faults(idle(size)),
    "lone schedules": lambda problem, size: [problem.evaluate(each) for each in idle(size)],
    "a draft": draft,
    "an operator": guarded("algorithm", "looking", Looking()),
    "a loop with an operator": lambda problem, size: (problem.evaluate(idle(1)), look(size - 1)),
}
limits = st.none() | st.integers(1, 120)


@given(
    st.lists(st.tuples(st.none() | st.integers(0, 9), limits), min_size=1, max_size=6),
    st.lists(st.tuples(st.integers(0, 9), st.sampled_from([*WAYS]), st.integers(2, 40))),
)
def test_spending_counts_in_the_budgets_round_it_and_stops_at_the_tightest(tree, spendings):
    problems, round_it = [], []
    for own, (whole, limit) in enumerate(tree):
        if whole is None or not own:
            problems.append(new_problem(limit))
            round_it.append([own])
        else:
            problems.append(problems[whole % own].part(Budget(limit)))
            round_it.append([own, *round_it[whole % own]])
    spent = [0] * len(tree)
    for number, way, size in spendings:
        paying = round_it[number % len(tree)]
        allowed = min([size, *(tree[each][1] - spent[each] for each in paying if tree[each][1])])
        with pytest.raises(BudgetExhausted) if allowed < size else nullcontext():
            WAYS[way](problems[paying[0]], size)
        for each in paying:
            spent[each] += allowed
    assert [problem.evaluations for problem in problems] == spent


@pytest.mark.parametrize("spec", ["nsga2", "memetic", "ag-transf1:mutation=hill-climb"])
def test_an_algorithms_operators_spend_only_the_part_that_it_was_handed(spec):
    whole = new_problem(10_000)
    part, untouched = whole.part(Budget(900)).part(Budget(700)), new_problem(10_000)
    with suppress(BudgetExhausted):
        pipebench.create("algorithm", spec)(part, np.random.default_rng(0))
    assert (part.evaluations, whole.evaluations, untouched.evaluations) == (700, 700, 0)


def test_operators_go_back_to_the_whole_when_the_work_on_a_part_is_over():
    whole = new_problem(100)
    left_early, used_up = whole.part(Budget(5)), whole.part(Budget(5))
    WAYS["an operator"](left_early, 2)
    look(10)
    with suppress(BudgetExhausted):
        used_up.evaluate(idle(6))
    look(10)
    assert (left_early.evaluations, used_up.evaluations, whole.evaluations) == (2, 5, 27)


def test_a_built_algorithm_is_still_its_dataclass():
    built = pipebench.create("algorithm", "nsga2")
    assert isinstance(built, pipebench.PymooAlgorithm)
    assert replace(built, population=7).population == 7
    assert (
        pickle.loads(
            pickle.dumps(pipebench.create("pass", "postprocess:evaluations=7"))
        ).evaluations
        == 7
    )
