import copy

import numpy as np
import pytest
from hypothesis import given, settings

import pipebench
from pipebench import Budget, BudgetExhausted, PluginError, Schedule, kernels
from tests.support.networks import generators, one_pipe, random_instance, random_lots


def problem_of(instance, evaluations=10**6, **options):
    return pipebench.Problem(
        instance, pipebench.CompiledSimulator(instance), Budget(evaluations), **options
    )


def assert_same(figures, instance, lots):
    score = pipebench.score(instance, Schedule.from_array(lots))
    exact = "interfaces", "stops", "breaches", "feasible"
    assert [getattr(figures, name) for name in exact] == [getattr(score, name) for name in exact]
    rounding = 1e-9 * float(max(pipe.lot for pipe in instance.pipes)) * instance.periods**2
    assert figures.volume == pytest.approx(float(score.volume))
    assert figures.violation == pytest.approx(float(score.violation), abs=rounding)
    assert figures.fitness == pytest.approx(
        float(score.fitness), abs=rounding * float(instance.weights.violation)
    )


def another_row(rng, instance, lots, pipe):
    row, other = (
        lots[pipe].copy(),
        random_lots(rng, instance, 1, turning=rng.random() < 0.5)[0, pipe],
    )
    first, last = (
        (0, None) if rng.random() < 0.3 else sorted(rng.integers(instance.periods + 1, size=2))
    )
    row[first:last] = other[first:last]
    return row


def any_draft(rng):
    """Horizons span several blocks, with every rule, and pipes that turn even if they may not."""
    instance = random_instance(
        rng, with_rules=rng.random() < 0.7, max_periods=rng.choice([5, 20, 140])
    )
    lots = random_lots(rng, instance, 1, turning=rng.random() < 0.5)[0]
    return instance, lots, kernels.draft_of(problem_of(instance), lots)


@settings(max_examples=80)
@given(generators)
def test_the_figures_of_kept_and_dropped_changes_are_the_replays(rng):
    instance, lots, draft = any_draft(rng)
    for pipe in rng.integers(len(lots), size=6):
        changed = lots.copy()
        changed[pipe] = another_row(rng, instance, lots, pipe)
        assert_same(draft.attempt(pipe, changed[pipe]), instance, changed)
        if rng.random() < 0.6:
            draft.keep()
            lots = changed
    assert_same(draft.figures(), instance, lots)
    assert np.array_equal(draft.lots, lots)


@settings(max_examples=80)
@given(generators)
def test_it_gives_up_only_on_a_change_that_would_rise_too_far(rng):
    instance, lots, draft = any_draft(rng)
    draft.weights[:] = 10 ** rng.uniform(0, 6, len(draft.weights))
    for pipe in rng.integers(len(lots), size=20).tolist():
        row = another_row(rng, instance, draft.lots.copy(), pipe)
        rise = draft.rise(pipe, row, np.inf, 7.0)
        margin = 1e-9 * (
            abs(rise) + draft.weights @ abs(draft.found) + abs(draft.figures().fitness) + 1
        )
        assert draft.rise(pipe, row, rise - margin, 7.0) in (
            np.inf,
            pytest.approx(rise, abs=margin),
        )
        assert draft.rise(pipe, row, rise + margin, 7.0) == pytest.approx(rise, abs=margin)
        draft.keep()


def test_the_rise_is_the_fitness_with_the_weights_as_penalties():
    tanks = [pipebench.Tank("A", "fuel", 900, 100), pipebench.Tank("B", "fuel", 900, 0)]
    draft = kernels.draft_of(problem_of(one_pipe(tanks=tanks, periods=4)))
    draft.weights[:] = 1000
    # 300 m³ and a stop; A is short by 1, 2 and 2 lots, and each of those periods counts one more.
    assert draft.rise(0, [1, 1, 1, 0], np.inf, 0.5) == 300 + 0.5 + 1000 * (5 + 3)
    assert draft.rise(0, [1, 1, 1, 0], 10, 0.5) == np.inf


def test_each_attempt_is_counted_and_none_is_allowed_past_the_budget():
    problem = problem_of(one_pipe(), 40)
    first, second, made = kernels.draft_of(problem), kernels.draft_of(problem), 0
    first.attempt(0, [1] * 6)
    first.hold(Schedule([[2] * 6]))
    assert problem.evaluations == 2
    with pytest.raises(BudgetExhausted):  # noqa: PT012
        while True:
            for spend in (
                first.attempt,
                second.attempt,
                lambda _, row: problem.evaluate(np.array([[row]])),
            ):
                spend(0, [0, 1, 0, 0, 0, 0])
                made += 1
    assert (made, problem.evaluations) == (38, 40)
    with pytest.raises(BudgetExhausted):
        first.hold(Schedule([[3] * 6]))
    assert first.lots[0].tolist() == [2] * 6


def test_a_stopped_problem_ends_the_attempts():
    problem = problem_of(one_pipe())
    draft = kernels.draft_of(problem, Schedule([[1] * 6]))
    problem.stop()
    with pytest.raises(BudgetExhausted):  # noqa: PT012
        for _ in range(100):
            draft.attempt(0, [0] * 6)


@pytest.mark.parametrize(
    "objectives", [("interfaces", "volume"), ("interfaces", "volume", "stops")]
)
def test_the_problem_learns_what_attempts_find_as_if_it_had_evaluated_them(objectives):
    tanks = [pipebench.Tank("A", product, 9000, 9000) for product in ("fuel", "LCO", "bunker")]
    tanks += [pipebench.Tank("B", "fuel", 9000), pipebench.Tank("B", "bunker", 400)]
    tanks += [pipebench.Tank("B", "LCO", 9000, 150, flow=-300)]
    instance, rng = one_pipe(tanks=tanks, periods=12), np.random.default_rng(1)
    rows = random_lots(rng, instance, 1500).clip(0)
    tried, evaluated = (problem_of(instance, objectives=objectives) for _ in range(2))
    draft = kernels.draft_of(tried)
    for (row,) in rows:
        draft.attempt(0, row)
    evaluated.evaluate(rows)

    def points(problem):
        return {
            tuple(getattr(pipebench.score(instance, each), name) for name in objectives)
            for each in problem.archive
        }

    assert points(tried) == points(evaluated) != set()
    assert tried.improvements[-1][::2] == evaluated.improvements[-1][::2]
    assert (
        pipebench.score(instance, Schedule.from_array(draft.best)).fitness
        == evaluated.improvements[-1].fitness
    )


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda draft: draft.attempt(0, [1] * 5), "no row"),
        (lambda draft: draft.attempt(0, [257] * 6), "no row"),
        (lambda draft: draft.attempt(0, [4] * 6), "unknown product"),
        (lambda draft: draft.attempt(0, [-1] * 6), "one-way pipe"),
        (lambda draft: draft.attempt(1, [1] * 6), "pipe that the instance lacks"),
        (lambda draft: draft.keep(), "none had been tried"),
        (lambda draft: (draft.rise(0, [2] * 6, 0.0, 0.0), draft.keep()), "refused"),
        (lambda draft: draft.hold(np.zeros((2, 6))), "shape"),
    ],
)
def test_misuse_is_refused_and_leaves_the_draft_whole(misuse, words):
    draft = kernels.draft_of(problem_of(one_pipe(pipe={"reversible": False})))
    with pytest.raises(PluginError, match=words):
        misuse(draft)
    assert draft.attempt(0, [1, 1, 0, 0, 0, 0]) == (200, 200, 0, 0, 1, 0, True)


def test_a_draft_changes_only_through_its_methods():
    draft = kernels.draft_of(problem_of(one_pipe()))
    with pytest.raises(ValueError, match="read-only"):
        draft.lots[0][0] = 1
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.deepcopy(draft)


@pipebench.compiled
def mark_in_compiled_code(draft):
    draft.mark()


@pipebench.compiled
def revert_in_compiled_code(draft):
    draft.revert()


@settings(max_examples=30)
@given(generators)
def test_it_goes_back_to_its_mark_after_changes_to_several_pipes(rng):
    instance, marked, draft = any_draft(rng)
    for mark, revert in ((None, draft.revert), (mark_in_compiled_code, revert_in_compiled_code)):
        if mark:
            draft.hold(marked := random_lots(rng, instance, 1)[0])
            mark(draft)
        for pipe in rng.integers(len(marked), size=4):
            draft.attempt(pipe, another_row(rng, instance, marked, pipe))
            draft.keep()
        revert(draft) if mark else revert()
        assert np.array_equal(draft.lots, marked)
        assert_same(draft.figures(), instance, marked)


def test_going_back_costs_no_evaluation():
    problem = problem_of(one_pipe(), 1)
    draft = kernels.draft_of(problem)
    draft.attempt(0, [1] * 6)
    draft.keep()
    draft.revert()
    assert (draft.figures().volume, problem.evaluations) == (0, 1)
