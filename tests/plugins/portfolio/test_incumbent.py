from pipebench import Outcome, Schedule, Tank
from pipebench.rules import Reversal
from pipebench_portfolio.incumbent import Incumbent
from tests.support.networks import one_pipe

TANKS = [Tank("A", "fuel", 900, 0, flow=-100), Tank("B", "fuel", 900, 900)]
FORWARD, BACKWARD = Schedule([[0, 0, 0]]), Schedule([[1, 1, 0]], [1])


def outcome_with(schedule, *claims, free=False):
    incumbent = Incumbent(one_pipe(Reversal(1, "fuel"), tanks=TANKS, periods=3), free=free)
    incumbent.claims += claims
    incumbent.offer(schedule)
    return incumbent.outcome()


def test_a_bound_for_other_directions_is_not_passed_on():
    theirs = Outcome(FORWARD, lower_bound=150, bound_assumes=["these directions"])
    assert outcome_with(BACKWARD, theirs).lower_bound is None
    assert outcome_with(BACKWARD, theirs, Outcome(FORWARD, lower_bound=100)).lower_bound == 100


def test_a_bound_that_assumes_no_turns_does_not_hold_for_a_schedule_that_turns():
    claim = Outcome(BACKWARD, lower_bound=100, bound_assumes=["no pipe turns round"])
    assert outcome_with(BACKWARD, claim).lower_bound == 100
    assert outcome_with(Schedule([[1, 1, -1]], [1]), claim).lower_bound is None


def test_an_assumption_that_it_does_not_know_is_not_trusted():
    assert (
        outcome_with(BACKWARD, Outcome(BACKWARD, lower_bound=200, bound_assumes=["luck"])).status
        == "feasible"
    )


def test_where_directions_are_free_a_proof_that_assumes_them_is_only_a_note():
    assumed = ["these directions"]
    optimal = Outcome(BACKWARD, lower_bound=200, bound_assumes=assumed, status="optimal")
    outcome = outcome_with(BACKWARD, optimal, Outcome(lower_bound=100), free=True)
    assert (outcome.status, outcome.lower_bound, outcome.bound_assumes) == ("feasible", 100, ())
    assert outcome.note == "Assuming these directions, it is optimal."

    outcome = outcome_with(FORWARD, Outcome(bound_assumes=assumed, status="infeasible"), free=True)
    assert (outcome.status, outcome.note) == (
        "unknown",
        "Assuming these directions, none is feasible.",
    )
