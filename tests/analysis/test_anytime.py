import numpy as np
import pytest

from pipebench.analysis.anytime import FEASIBLE, Target
from tests.support.runs import compared, infeasible, known, named, result, runs_of

QUICK = result(100, trace=[(1, 0.0, 50, False), (10, 0.01, 180, True), (100, 0.1, 100, True)])
SLOW = result(140, trace=[(1, 0.0, 9e9, False), (400, 0.4, 140, True)])
NEVER = result(infeasible(5), pass_evaluations=200, pass_seconds=0.2)


def at(curve, field, effort):
    return getattr(curve, field)[np.searchsorted(curve.effort, effort, side="right") - 1]


def test_expected_effort_charges_the_runs_that_missed_in_full():
    traces = compared(runs_of("a", [QUICK, SLOW, NEVER, "crashed"])).samples[0].traces
    assert traces.effort(FEASIBLE) == pytest.approx(
        (2, (10 + 400 + 1200) / 2, (0.01 + 0.4 + 1.2) / 2)
    )
    assert traces.effort(Target(0, 100)) == pytest.approx((1, 100 + 1000 + 1200, 0.1 + 1 + 1.2))
    assert traces.effort(Target(0, 60)) == (0, None, None)  # the infeasible 50 reaches nothing


def test_targets_step_down_to_the_best_known_or_to_a_better_run():
    def targets(best):
        return (
            compared(runs_of("a", [QUICK]), known=[known("fixed-directions", best)])
            .contests[0]
            .targets
        )

    assert [target.fitness for target in targets(50)] == [None, 100, 75, 60, 55, 52.5, 51, 50.5, 50]
    assert targets(500)[-1] == (0, 100)


def test_the_target_shown_is_the_hardest_that_two_algorithms_reach_in_half_their_runs():
    assert compared(runs_of("a", [QUICK]), runs_of("b", [SLOW]), runs_of("c", [NEVER])).contests[
        0
    ].common_target == (
        0.5,
        150,
    )
    assert compared(runs_of("a", [QUICK, SLOW, NEVER])).contests[0].common_target == (0.5, 150)


def test_the_ecdf_counts_runs_and_targets():
    """Of nine targets, 180 reaches two (feasible, 200), 140 three and 100 all."""
    curve = compared(runs_of("a", [QUICK, SLOW, "crashed"])).ecdf("evaluations")["a"]
    assert (curve.effort[0], curve.effort[-1]) == (10, 1000)
    assert [at(curve, "share", effort) for effort in (50, 200, 1000)] == pytest.approx(
        [2 / 27, 9 / 27, 12 / 27]
    )


def test_each_instance_weighs_the_same_in_the_ecdf():
    comparison = compared(runs_of("a", [QUICK] * 9), runs_of("a", [NEVER], named("hard", 1)))
    assert comparison.ecdf("seconds")["a"].share[-1] == 0.5


def test_convergence_is_infinite_until_most_runs_are_feasible():
    curve = compared(runs_of("a", [QUICK, SLOW, NEVER])).contests[0].convergence("evaluations")["a"]
    assert [at(curve, "median", effort) for effort in (200, 1200)] == [np.inf, 140]
    assert [at(curve, "low", effort) for effort in (50, 200)] == [180, 100]
    assert np.isinf(curve.high).all()


def test_an_algorithm_without_evaluations_is_measured_in_time_alone():
    (contest,) = compared(
        runs_of("a", [QUICK]), runs_of("exact", [result(100, evaluations=None)])
    ).contests
    assert list(contest.convergence("evaluations")) == list(contest.ecdf("evaluations")) == ["a"]
    assert list(contest.convergence("seconds")) == list(contest.ecdf("seconds")) == ["a", "exact"]
    assert contest.samples[1].traces.effort(FEASIBLE) == (1, None, 0.5)


@pytest.mark.parametrize("axis", ["evaluations", "seconds"])
def test_failed_runs_give_flat_curves(axis):
    (contest,) = compared(runs_of("a", ["crashed"])).contests
    assert np.isinf(contest.convergence(axis)["a"].low).all()
    assert not contest.ecdf(axis)["a"].share.any()
