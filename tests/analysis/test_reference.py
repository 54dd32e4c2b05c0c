import pytest

from pipebench import Schedule
from pipebench.analysis.reference import keeps_directions
from tests.support.networks import one_pipe
from tests.support.runs import REVERSED, compared, infeasible, known, runs_of, solution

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


def test_gaps_are_from_the_fixed_record_until_a_feasible_run_turns_a_pipe():
    assert contest_of(1200).gap(1200) == pytest.approx(0.2)
    assert contest_of(1200, solution(1, feasible=False, schedule=REVERSED)).gap(
        1200
    ) == pytest.approx(0.2)
    assert contest_of(1200, turned(1300)).gap(1200) == pytest.approx(0.5)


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
