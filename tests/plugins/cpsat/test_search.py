import signal
import subprocess
import sys
import threading
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from ortools.sat.python.cp_model import CpSolver

from pipebench import Budget, CompiledSimulator, Problem, Tank, load_instance, rules, score
from pipebench_cpsat import CpSat, resolution
from pipebench_cpsat.rules import MODELLED
from tests.support.networks import PRODUCTS, one_pipe


def problem_of(instance, incumbent=None, threads=1):
    problem = Problem(instance, CompiledSimulator(instance), Budget(seconds=600), threads)
    problem.report(0, incumbent and np.array(incumbent, np.int8))
    return problem


def solve(instance, incumbent=None, directions="fixed", threads=1):
    return CpSat(directions)(problem_of(instance, incumbent, threads), np.random.default_rng(0))


def short_of(area, product, *rows, **fields):
    """One pipe full of fuel, and an empty tank that has to supply one lot in the last period."""
    tanks = {(a, p): Tank(a, p, 10_000, 5_000) for a in "AB" for p in PRODUCTS}
    tanks[area, product] = Tank(area, product, 1_000, opening=500, flow=-600)
    return one_pipe(*rows, tanks=list(tanks.values()), **fields)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_lot_arrives_only_after_the_linefill(threads):
    outcome = solve(short_of("B", "bunker"), threads=threads)
    assert (outcome.status, outcome.lower_bound) == ("optimal", 3 * 100 + 10**5)
    assert outcome.bound_assumes == ("these directions",)
    assert outcome.schedule.lots == ((0, 0, 0, 3, 3, 3),)  # the one timing without a stop


def test_it_finds_a_seal_of_the_least_size():
    instance = short_of(
        "B", "bunker", rules.Incompatible("fuel", "bunker"), rules.BatchSize(200, product="LCO")
    )
    outcome = solve(instance)
    assert (outcome.status, outcome.lower_bound) == ("optimal", 5 * 100 + 2 * 10**5)
    assert outcome.schedule.lots == ((0, 2, 2, 3, 3, 3),)


def test_it_flushes_a_pipe_before_a_long_stand():
    outcome = solve(one_pipe(rules.Heating(4, ("LCO",)), rules.Maintenance(8, 24, pipe="P")))
    assert (outcome.status, outcome.schedule.lots) == ("optimal", ((2, 2, 0, 0, 0, 0),))


def test_only_free_directions_reverse_a_pipe_and_prove_without_assumptions():
    instance = short_of("A", "fuel")
    fixed, free = solve(instance), solve(instance, directions="free")
    assert (fixed.status, fixed.bound_assumes) == ("infeasible", ("these directions",))
    assert (free.status, free.lower_bound, free.bound_assumes) == ("optimal", 100, ())
    assert free.schedule.reversed_pipes == (1,)


def test_fixed_directions_are_those_of_the_schedule_that_it_is_given():
    outcome = solve(short_of("A", "fuel"), [[-1, -1, -1, 0, 0, 0]])
    assert (outcome.status, outcome.lower_bound, outcome.schedule.reversed_pipes) == (
        "optimal",
        100,
        (1,),
    )


def test_a_pipe_turns_round_if_directions_are_free_or_the_given_schedule_turns_it():
    instance = short_of("A", "fuel", rules.Reversal(1, "fuel"), pipe={"last_direction": "forward"})
    alone, given = solve(instance), solve(instance, [[-1, 0, 0, 0, 0, 0]])
    assert (alone.status, alone.bound_assumes) == ("infeasible", ("no pipe turns round",))
    for outcome in (given, solve(instance, directions="free")):
        assert (outcome.status, outcome.lower_bound) == ("optimal", 100)
    assert outcome.bound_assumes == ()


def test_it_names_a_hard_rule_that_it_left_out(monkeypatch):
    monkeypatch.delitem(MODELLED, rules.Incompatible)
    outcome = solve(short_of("B", "bunker", rules.Incompatible("fuel", "bunker")))
    assert (outcome.status, outcome.lower_bound) == ("unknown", 3 * 100 + 10**5)
    assert "incompatible" in outcome.note


def test_it_declines_lots_that_no_whole_numbers_hold():
    instance = one_pipe()
    twin = replace(instance.pipes[0], name="Q", lot=100 + Fraction(1, 10**20))
    outcome = solve(replace(instance, pipes=(*instance.pipes, twin)))
    assert (outcome.status, outcome.lower_bound) == ("unknown", None)
    assert "digits" in outcome.note


def test_a_model_that_grows_too_large_leaves_the_bound_so_far(monkeypatch):
    monkeypatch.setattr(resolution, "MAX_CONSTRAINTS", 50)
    instance = short_of("B", "bunker", rules.Maintenance(0, 4, pipe="P"), rules.StorageCost(1, "A"))
    outcome = solve(instance)
    monkeypatch.undo()
    assert "too large" in outcome.note
    assert 10**5 < outcome.lower_bound <= solve(instance).lower_bound


def test_it_proves_a_published_instance_alone():
    instance = load_instance("P07-1")
    outcome = solve(instance)
    assert (outcome.status, outcome.lower_bound) == ("optimal", 734_040)
    assert score(instance, outcome.schedule).rank == (False, 734_040)


def test_p07_3_is_infeasible_until_pipes_are_reversed():
    assert solve(load_instance("P07-3")).status == "infeasible"


def test_a_stopped_problem_gets_no_claim():
    problem = problem_of(short_of("B", "bunker"))
    problem.stop()
    outcome = CpSat()(problem, np.random.default_rng(0))
    assert (outcome.status, outcome.lower_bound) == ("unknown", None)


def hold_the_solver(patch, meanwhile):
    """The solver calls `meanwhile`, and then runs on until it is asked to stop, which sets the
    event returned.
    """
    real_solve, asked_to_stop = CpSolver.solve, threading.Event()

    def solve_once_stopped(solver, model):
        meanwhile()
        assert asked_to_stop.wait(60)
        return real_solve(solver, model)

    patch(CpSolver, "solve", solve_once_stopped)
    patch(CpSolver, "stop_search", lambda _: asked_to_stop.set())
    return asked_to_stop


def test_a_stop_reaches_the_running_solver(monkeypatch):
    problem = problem_of(short_of("B", "bunker"))
    asked_to_stop = hold_the_solver(monkeypatch.setattr, problem.stop)
    assert CpSat()(problem, np.random.default_rng(0)).lower_bound <= 3 * 100 + 10**5
    assert asked_to_stop.is_set()


def interrupt_the_solver():
    # A shell's background job inherits "ignore".
    signal.signal(signal.SIGINT, signal.default_int_handler)
    asked_to_stop = hold_the_solver(
        setattr, threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start
    )
    with pytest.raises(KeyboardInterrupt):
        solve(short_of("B", "bunker"))
    assert asked_to_stop.is_set()


def test_ctrl_c_reaches_the_running_solver():
    code = (
        "from tests.plugins.cpsat.test_search import interrupt_the_solver; interrupt_the_solver()"
    )
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[3], check=True)


def test_listing_plugins_does_not_load_or_tools():
    code = "import sys, pipebench_cpsat; sys.exit('ortools' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


WITHOUT_PANDAS = """
import sys, pipebench
pipebench.create("algorithm", "cpsat").warm_up(None)
assert "ortools" in sys.modules and "pandas" not in sys.modules
import pandas
from ortools.sat.python.cp_model import CpModel
assert type(CpModel().new_bool_var_series("x", pandas.Index([1, 2]))) is pandas.Series
"""


def test_it_imports_ortools_without_pandas_which_still_works_there_afterwards():
    subprocess.run([sys.executable, "-c", WITHOUT_PANDAS], check=True)
