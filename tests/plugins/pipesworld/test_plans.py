from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

from pipebench import CompiledSimulator, InputError, Schedule, replay, score
from pipebench_pipesworld.mapping import instance_of
from pipebench_pipesworld.plans import plan_of, schedule_of
from pipebench_pipesworld.problem import read_problem
from tests.support.networks import generators
from tests.support.pipesworld import LINE, facts_in, is_valid, problem_text, random_problem

TEXT = problem_text(**LINE)
INSTANCE = instance_of(read_problem(TEXT), "line", 4)
PLAN = """(push-start ab u a b x lco gasoleo)
(push-end ab a b y x)
(push-start ab v a b u lco lco)
(push-end ab a b x u)
(push-unitarypipe bc x b c z gasoleo lco)
(push-unitarypipe bc y b c x lco gasoleo)
"""


def test_a_schedule_is_written_as_the_plan_worked_by_hand():
    schedule = Schedule([[1, 1, 0, 0], [0, 2, 1, 0]])
    assert plan_of(schedule, INSTANCE) == PLAN + "; cost = 6 (unit cost)\n"
    assert (
        schedule_of(
            "".join(f"{n}: {line} [1]\n" for n, line in enumerate(PLAN.upper().splitlines())),
            INSTANCE,
        )
        == schedule
    )
    assert is_valid(TEXT, PLAN)
    assert not is_valid(TEXT, PLAN.replace("bc y b c x", "bc u b c x"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("ab v a b u", "ab y a b u", "line 3: y is not at a"),
        ("a b x u)", "a b u x)", r"line 4: here this move can only be \(push-end ab a b x u\)"),
        ("bc x", "cd x", "line 5: .* is no action on a pipe"),
        (PLAN[PLAN.index("(push-end") :], "", r"ends without \(push-end"),
        (PLAN, "pipe,product", "no action"),
    ],
)
def test_a_plan_that_cannot_be_carried_out_is_refused_at_its_line(old, new, cause):
    with pytest.raises(InputError, match=cause):
        schedule_of(PLAN.replace(old, new), INSTANCE)


def has_an_order(played):
    for period in range(played.instance.periods):
        lots = [lot for lots in played.transfers for lot in lots if lot.period == period]

        def works(order, period=period):
            stock = {
                (t.area, t.product): played.levels(t.area, t.product)[period]
                for t in played.instance.all_tanks
            }
            for lot in order:
                if not stock[lot.source, lot.product]:
                    return False
                stock[lot.source, lot.product] -= 1
                stock[lot.target, lot.delivered] += 1
            return True

        if not any(map(works, permutations(lots))):
            return False
    return True


@given(generators)
def test_a_schedule_is_feasible_just_where_it_has_a_sequential_order_and_its_plan_is_valid(rng):
    text = problem_text(**random_problem(rng))
    instance = instance_of(read_problem(text), "ring", 2)
    lots = rng.integers(
        -len(instance.products), len(instance.products) + 1, (4000, *instance.shape), np.int8
    )
    scores = CompiledSimulator(instance).score(lots)
    by_promise = np.lexsort((-scores.volume, -scores.breaches, scores.violation))
    for index in (
        *by_promise[:6],
        *np.flatnonzero(scores.feasible)[:4],
        *np.flatnonzero(scores.breaches)[:3],
        0,
    ):
        played = replay(instance, schedule := Schedule.from_array(lots[index]))
        assert played.score.breaches == scores.breaches[index]
        assert played.score.feasible == has_an_order(played)
        if played.score.feasible:
            plan = plan_of(schedule, instance)
            assert is_valid(text, plan)
            assert (
                len(facts_in(plan))
                == played.score.fitness
                == score(instance, schedule_of(plan, instance)).fitness
            )


def test_a_ring_without_a_batch_to_begin_with_is_no_plan():
    pipes = {"ab": ("a", "b", ["x"]), "bc": ("b", "c", ["y"]), "ca": ("c", "a", ["z"])}
    ring = instance_of(
        read_problem(problem_text(pipes, {}, dict.fromkeys("xyz", "lco"), {})), "ring", 1
    )
    all_at_once = Schedule([[1], [1], [1]])
    assert (score(ring, all_at_once).violation, score(ring, all_at_once).breaches) == (0, 1)
    with pytest.raises(InputError, match="no plan"):
        plan_of(all_at_once, ring)


def test_solve_writes_the_shortest_plan_and_says_for_which_horizon(cli):
    Path("line.pddl").write_text(TEXT)
    done = cli("solve", "--instance", "line.pddl:periods=5", "--to", "line.plan", "--json")
    assert (done.json["fitness"], done.json["status"]) == (6, "optimal")
    assert "a horizon of 5 periods" in done.json["bound_assumes"]
    assert is_valid(TEXT, Path("line.plan").read_text())
    assert cli("evaluate", "--instance", "line.pddl", "line.plan", "--json").json["fitness"] == 6


def test_solve_writes_no_plan_where_it_finds_none(cli):
    Path("line.pddl").write_text(TEXT)
    done = cli("solve", "--instance", "line.pddl:periods=2", "--seconds", 5, "--to", "line.plan")
    assert (done.status, Path("line.plan").exists()) == (0, False)
    assert "a horizon of 2 periods" in " ".join(done.out.split())
