import math

import pytest

from pipebench import KnownResult
from pipebench.analysis.fronts import Frame
from tests.support.runs import compared, front, infeasible, point, result, runs_of

WIDE = front((5, 300), (6, 200), (9, 100))  # scaled: (0, 1), (0.25, 0.5), (1, 0)


def test_hypervolume_and_igd_plus_by_hand_with_a_single_result_as_a_front_of_one():
    (contest,) = compared(runs_of("wide", [WIDE]), runs_of("single", [point(7, 200)])).contests  # scaled: (0.5, 0.5)
    assert (contest.frame.ideal, contest.frame.nadir) == ((5, 100), (9, 300))
    assert contest.frame.reference == pytest.approx((9.4, 320))
    assert contest.indicators["wide"] == pytest.approx((0.25 * 0.1 + 0.75 * 0.6 + 0.1 * 1.1, 0))
    assert contest.indicators["single"] == pytest.approx((0.6 * 0.6, (0.5 + 0.25 + 0.5) / 3))


def test_every_algorithm_has_the_same_reference_point():
    """On a scale of its own, the front that is worse everywhere would score just as much."""
    fronts = runs_of("good", [front((5, 200), (6, 100))]), runs_of("bad", [front((8, 500), (9, 400))])
    (contest,) = compared(*fronts).contests
    assert contest.indicators["good"].hypervolume == pytest.approx(1.1 * 1.1 - 0.25 * 0.25)
    assert contest.indicators["bad"].hypervolume == pytest.approx(0.25 * 0.1 + 0.1 * 0.35)
    assert compared(*reversed(fronts)).contests[0].indicators == contest.indicators


@pytest.mark.parametrize("nothing", [result(infeasible(1), front=()), infeasible(1), "crashed"])
def test_an_empty_front_scores_nothing(nothing):
    (contest,) = compared(runs_of("a", [WIDE]), runs_of("b", [nothing])).contests
    assert contest.indicators["b"] == (0, None)
    (alone,) = compared(runs_of("b", [nothing])).contests
    assert (alone.frame, alone.indicators) == (None, {"b": (0, None)})


def test_the_known_front_is_part_of_the_scale_and_of_the_reference_set():
    best = KnownResult("fixed-directions", point(4, 100), (point(4, 100),))
    (contest,) = compared(runs_of("a", [point(6, 300)]), known=[best]).contests
    assert contest.indicators["a"] == pytest.approx((0.01, math.sqrt(2)))


@pytest.mark.parametrize("only", [(0, 0.0), (7, 1e25)])
def test_a_single_point_needs_no_division_by_nothing(only):
    assert Frame((only,)).measure([only]) == pytest.approx((1.21, 0))


def test_the_front_of_all_runs_holds_only_undominated_points():
    (sample,) = compared(runs_of("a", [WIDE, front((6, 150), (9, 120)), infeasible(1)])).samples
    assert [(p.score.interfaces, p.score.volume) for p in sample.front] == [(5, 300), (6, 150), (9, 100)]
