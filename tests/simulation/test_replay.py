from fractions import Fraction

import pytest
from hypothesis import given

from pipebench import InputError, Schedule, Tank, replay, score
from tests.support import oracle
from tests.support.networks import generators, one_pipe, random_instance, random_lots


@given(generators)
def test_it_agrees_with_an_independent_simulation(rng):
    instance = random_instance(rng, with_rules=rng.random() < 0.5)
    (lots,) = random_lots(rng, instance, 1, turning=rng.random() < 0.5)
    played = replay(instance, Schedule.from_array(lots))
    expected, linefills = oracle.figures(instance, lots.tolist())
    assert (
        played.score.volume,
        played.score.interfaces,
        played.score.violation,
        played.score.stops,
    ) == expected
    assert [played.linefill(pipe, instance.periods) for pipe in range(len(lots))] == linefills


def test_a_shortfall_carries_on_and_counts_in_every_period():
    tanks = [Tank("A", "fuel", 1000, 1000), Tank("B", "fuel", 500, 50, flow=-300)]
    played = replay(one_pipe(tanks=tanks), Schedule([[0, 0, 0, 1, 0, 1]]))
    assert played.levels("B", "fuel") == [50, 0, -50, -100, -50, -100, -50]
    (violation,) = played.violations
    assert (violation.side, violation.periods, violation.worst, violation.total) == (
        "below",
        range(1, 6),
        100,
        350,
    )
    assert (played.score.stops, played.score.fitness) == (1, 200 + 350 * 10**7)


def test_a_level_that_touches_its_limit_in_thirds_is_feasible():
    tanks = [Tank("B", "fuel", 1, Fraction("0.1"), flow=Fraction("-0.1"))]
    assert score(one_pipe(tanks=tanks, periods=3), Schedule([[0, 0, 0]])).feasible


def test_a_reversed_pipe_delivers_from_its_origin_end():
    played = replay(
        one_pipe(linefill=("LCO", "fuel"), periods=1), Schedule([[1]], reversed_pipes=[1])
    )
    assert (played.levels("A", "LCO"), played.levels("B", "fuel")) == ([5000, 5100], [5000, 4900])
    assert played.score.interfaces == 0


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (Schedule([[0, 0]]), "1 pipes of 2 periods, but one pipe has 1 pipes of 3"),
        (Schedule([[0, 4, 0]]), r"pipe 1 \(P\), period 2: there is no product 4"),
        (Schedule([[0, 0, -1]]), "period 3: the pipe is not reversible"),
        (Schedule([[0, 0, 0]], [1]), "is not reversible"),
    ],
)
def test_a_schedule_that_does_not_fit_is_refused(schedule, message):
    with pytest.raises(InputError, match=message):
        replay(one_pipe(periods=3, pipe={"reversible": False}), schedule)
