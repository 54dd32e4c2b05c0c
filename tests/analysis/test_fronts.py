import math

import pytest

from pipebench import KnownResult
from pipebench.analysis.fronts import FrontScale
from tests.support.runs import (
    REVERSED,
    archived,
    compared,
    front,
    infeasible,
    known,
    known_front,
    point,
    result,
    runs_of,
)

WIDE = front((5, 300), (6, 200), (9, 100))  # scaled: (0, 1), (0.25, 0.5), (1, 0)


def test_hypervolume_and_igd_plus_by_hand_with_a_single_result_as_a_front_of_one():
    (contest,) = compared(
        runs_of("wide", [WIDE]), runs_of("single", [point(7, 200)])
    ).contests  # scaled: (0.5, 0.5)
    assert (contest.frame.ideal, contest.frame.nadir) == ((5, 100), (9, 300))
    assert contest.frame.reference == pytest.approx((9.4, 320))
    assert contest.indicators["wide"] == pytest.approx((0.25 * 0.1 + 0.75 * 0.6 + 0.1 * 1.1, 0))
    assert contest.indicators["single"] == pytest.approx((0.6 * 0.6, (0.5 + 0.25 + 0.5) / 3))


def test_every_algorithm_has_the_same_reference_point():
    """On a scale of its own, the front that is worse everywhere would score just as much."""
    fronts = (
        runs_of("good", [front((5, 200), (6, 100))]),
        runs_of("bad", [front((8, 500), (9, 400))]),
    )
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
    assert FrontScale((only,)).measure((only,)) == pytest.approx((1.21, 0))


def test_the_front_of_all_runs_holds_only_undominated_points():
    (sample,) = compared(runs_of("a", [WIDE, front((6, 150), (9, 120)), infeasible(1)])).samples
    assert [(p.score.interfaces, p.score.volume) for p in sample.front] == [
        (5, 300),
        (6, 150),
        (9, 100),
    ]


KNOWN = known_front(
    (5, 200), (8, 100)
)  # the reference point is (10, 220), and the hypervolume 3 × 20 + 2 × 120


def shares(*groups, known=(KNOWN,)):
    (contest,) = compared(*groups, known=known).contests
    return [contest.share(run) for run in groups[0]]


def test_a_share_is_of_the_known_fronts_hypervolume_and_nothing_beyond_its_reference_point():
    outcomes = [
        archived((5, 200), (8, 100)),
        archived((6, 210), (9, 120), (12, 90)),
        archived((10, 100)),
    ]
    outcomes += [archived((4, 230)), infeasible(1), "crashed", archived((4, 100))]
    assert shares(runs_of("a", outcomes)) == pytest.approx(
        [1, (3 * 10 + 100) / 300, 0, 0, 0, 0, 6 * 120 / 300]
    )


def test_no_rival_moves_a_share_not_even_one_that_reverses_pipes():
    ours, free = (
        runs_of("a", [archived((6, 120))]),
        known_front((2, 50), kind="free-directions", schedule=REVERSED),
    )
    rivals = (
        runs_of("weak", [archived((90, 9000))]),
        runs_of("turning", [point(3, 60, schedule=REVERSED)]),
    )
    assert shares(ours, *rivals, known=[free, KNOWN]) == shares(ours) == pytest.approx([400 / 300])


@pytest.mark.parametrize("records", [[], [known("published", 5)], [known_front((0, 0))]])
def test_without_a_known_front_that_encloses_anything_there_is_no_share(records):
    assert shares(runs_of("a", [archived((6, 120))]), known=records) == [None]


def test_runs_without_a_share_are_ordered_by_their_distance_to_the_front():
    near = runs_of("near", [archived((11, 100 + n)) for n in range(5)])
    far = runs_of("far", [archived((5, 900 + n)) for n in range(5)])
    assert compared(far, near, known=[KNOWN]).winner == "far"
    assert compared(far, near, known=[KNOWN], by="hypervolume").verdict == (
        "near beats far on small by hypervolume: both medians are 0, but its runs lie "
        "nearer to the best front "
        "(p = 0.0079)."
    )


def test_the_verdict_uses_the_archive_and_the_released_figures_the_front():
    cut_short, whole = (
        runs_of("cut short", [archived((5, 200), (8, 100))] * 5),
        runs_of("whole", [WIDE] * 5),
    )
    comparison = compared(cut_short, whole, by="hypervolume")
    assert comparison.winner == "cut short"
    assert comparison.warnings == (
        "Runs of whole were stored without an archive, so only their fronts count.",
    )
    assert [len(sample.front) for sample in comparison.samples] == [1, 3]
    assert comparison.contests[0].indicators["cut short"].hypervolume == pytest.approx(1.1 * 0.6)


def test_points_are_pooled_by_the_declared_objectives_and_measured_in_the_usual_two():
    points = point(5, 200, stops=9), point(9, 900, stops=2), point(9, 950, stops=3)
    kept = [
        result(points[0], archive=each, objectives=("interfaces", "stops"))
        for each in (points[:2], points[::2])
    ]
    comparison = compared(runs_of("a", kept), by="hypervolume")
    assert comparison.samples[0].archive == points[:2]
    assert comparison.contests[0].archives.frame.points == ((5, 200),)
    assert "a keeps points by interfaces and stops" in comparison.warnings[0]
