import pytest

from pipebench import Order, Orders, Schedule
from pipebench.analysis.sample import keeps_directions
from tests.support.networks import one_pipe
from tests.support.runs import REVERSED, compared, infeasible, known, named, runs_of, solution

KNOWN = (
    known("published", 1500),
    known("fixed-directions", 1000),
    known("free-directions", 800, schedule=REVERSED),
)


def contest_of(*outcomes, known=KNOWN):
    return compared(runs_of("a", outcomes), known=known).contests[0]


def turned(fitness):
    return solution(fitness, schedule=REVERSED)


@pytest.mark.parametrize(
    ("lots", "reversed_pipes", "last_direction", "kept"),
    [
        ((1, 0), (), None, True),
        ((1, 0), (1,), None, False),
        ((0, 0), (1,), None, True),
        ((1, -1), (), None, False),
        ((-1, 0), (1,), None, True),
        ((1, 0), (1,), "backward", True),
        ((1, 0), (), "backward", False),
    ],
)
def test_keeping_directions_is_judged_by_where_the_lots_go(
    lots, reversed_pipes, last_direction, kept
):
    instance = one_pipe(periods=2, pipe={"last_direction": last_direction})
    assert keeps_directions(instance, Schedule((lots,), reversed_pipes)) == kept


def test_each_gap_is_to_the_best_of_its_own_kind_and_the_sentence_says_that_they_differ():
    fixed, free = runs_of("fixed", [1000] * 5), runs_of("free", [turned(880)] * 5)
    comparison = compared(fixed, free, known=KNOWN)
    (contest,) = comparison.contests
    assert [contest.gap(each.median, each) for each in contest.samples] == [0, pytest.approx(0.1)]
    assert comparison.verdict.endswith(
        "; they solve different problems, as only free reverses pipes."
    )
    assert comparison.warnings[0].endswith("each gap is to the best of the algorithm's own kind.")
    assert "different problems" not in compared(free, runs_of("b", [turned(900)])).verdict


def test_an_algorithm_that_reverses_pipes_anywhere_is_of_that_kind_everywhere():
    elsewhere = runs_of("a", [solution(1, feasible=False, schedule=REVERSED)], named("other", 1))
    contest = compared(runs_of("a", [1200]), elsewhere, known=KNOWN).contests[0]
    assert contest.gap(1200, contest.samples[0]) == pytest.approx(0.5)


def test_orders_keep_directions_unless_one_runs_against_its_pipe():
    instance = one_pipe()
    for direction, kept in (("forward", True), ("backward", False)):
        order = Order(instance.pipes[0].name, 0, 1, 10, instance.products[0], direction=direction)
        assert keeps_directions(instance, Orders([order])) == kept


def test_there_is_no_gap_without_a_known_result_or_to_a_fitness_of_nothing():
    assert contest_of(5, known=()).gap(5) is None
    assert contest_of(5, known=[known("fixed-directions", 0)]).gap(5) is None


@pytest.mark.parametrize(
    ("outcomes", "records"),
    [
        ([1000, infeasible(1), "hung"], []),
        ([turned(900), turned(800)], []),
        ([990, 900], [(900, 1000, True)]),
        ([turned(700), 900], [(900, 1000, True), (700, 800, False)]),
        ([turned(700), 600], [(600, 1000, True)]),
    ],
)
def test_a_record_beats_the_best_of_its_own_kind(outcomes, records):
    assert [record[2:] for record in contest_of(*outcomes).records] == records


def test_an_instance_without_known_results_has_no_records():
    assert contest_of(1, known=()).records == ()
