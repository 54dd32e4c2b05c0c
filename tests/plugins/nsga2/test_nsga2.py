from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

import pipebench
from pipebench import Tank, rules
from pipebench_nsga2.member import Member
from pipebench_nsga2.survival import Crowding, distinct
from tests.support.evolution import Recorder, roomy, run
from tests.support.networks import one_pipe


def points(solutions):
    return [(solution.score.interfaces, solution.score.volume) for solution in solutions]


def trade_off(*rows):
    """A must be rid of 100 m³ of LCO: by a small lot against fuel, or by a large one through a pipe full of LCO."""
    pipes = [pipebench.Pipe("small", "A", "B", 100, ["fuel"]), pipebench.Pipe("large", "A", "B", 300, ["LCO"])]
    tanks = [Tank("A", "LCO", 400, 400, flow=100), Tank("B", "LCO", 1000), Tank("B", "fuel", 1000)]
    return replace(one_pipe(periods=2), pipes=pipes, tanks=tanks, rules=rows)


@pytest.mark.parametrize("spec", ["nsga2:population=20", "nsga2:population=20+postprocess"])
def test_it_finds_both_sides_of_a_trade_off(spec):
    result = run(spec, trade_off(), 1000)
    assert points(result.front) == [(0, 300), (1, 100)]
    assert result.best == result.front[0]


def test_a_breach_keeps_a_schedule_off_the_front():
    instance = trade_off(rules.Incompatible("fuel", "LCO"))
    problem = pipebench.Problem(instance, pipebench.CompiledSimulator(instance), pipebench.Budget(1000))
    front = pipebench.create("algorithm", "nsga2:population=20")(problem, np.random.default_rng(0)).front
    assert {schedule.lots for schedule in front} == {((0, 0), (2, 0))}


def test_costs_choose_the_best_point():
    assert points([run("nsga2:population=20", trade_off(rules.PumpingCost(1000, "large")), 1000).best]) == [(1, 100)]


def test_the_front_is_empty_when_nothing_is_feasible():
    result = run("nsga2:population=10", one_pipe(tanks=[Tank("B", "fuel", 100, flow=-10_000)]), 200)
    assert result.front == ()
    assert not result.best.score.feasible


def test_two_possible_schedules_do_not_shrink_the_population():
    instance, offered = roomy(1, 1, products=1), []
    algorithm = replace(
        pipebench.create("algorithm", "nsga2:population=9,generations=5"),
        selection=lambda fitness, count, rng: offered.append(len(fitness)) or rng.integers(len(fitness), size=count),
    )
    recorder = Recorder(instance)
    algorithm(pipebench.Problem(instance, recorder, pipebench.Budget()), np.random.default_rng(0))
    assert offered == [9] * 4
    assert [lots.shape for lots in recorder.populations] == [(9, 1, 1)] * 5


def test_a_time_limit_ends_it_with_its_front():
    assert points(run("nsga2:population=20", roomy(1, 2), seconds=0.05).front) == [(0, 0)]


def test_pymoo_runs_each_generation_and_sorts_it(monkeypatch):
    calls = []
    for owner, name in ((NSGA2, "next"), (NonDominatedSorting, "do")):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, _do=original, **k: calls.append(_do.__name__) or _do(*a, **k))
    run("nsga2:generations=3", roomy(2, 5))
    assert calls == ["next", "do"] * 3


@pytest.mark.parametrize("size", [3, 4, 20])
def test_the_quick_crowding_distance_is_pymoo_s(size):
    rng = np.random.default_rng(size)
    front = rng.permutation(np.column_stack([np.sort(rng.random(size)), -np.sort(rng.random(size))]))
    assert Crowding().do(front) == pytest.approx(calc_crowding_distance(front))


def test_of_equal_figures_the_fittest_stays_and_then_the_newest():
    members = [Member(np.zeros(1, np.int8)) for _ in range(6)]
    for member, (volume, fitness) in zip(members, product([1, 2], [5, 5, 6]), strict=True):
        member.F, member.fitness = (0, volume), fitness
    assert {members.index(member) for member in distinct(members, at_least=1)} == {1, 4}
    assert len(distinct(members, at_least=5)) == 5


def test_a_third_of_the_thesis_s_effort_beats_its_best_on_p07_3r():
    best = run("nsga2", pipebench.load_instance("P07-3r"), 125_000).best.score
    assert best.feasible
    assert best.fitness < 1_457_160


@pytest.mark.parametrize("population", [6, 60])
def test_it_does_not_matter_how_the_processor_s_sort_orders_equals(population, monkeypatch):
    instance, argsort = pipebench.generate_instance(pipes=3, tightness=0.9)[0], np.argsort

    def with_equals_reversed(values, axis=-1, kind="quicksort"):
        if kind != "quicksort":
            return argsort(values, axis, kind)
        return np.shape(values)[axis] - 1 - argsort(np.flip(values, axis), axis, "stable")

    usual = run(f"nsga2:population={population}", instance, 6000)
    monkeypatch.setattr(np, "argsort", with_equals_reversed)
    assert run(f"nsga2:population={population}", instance, 6000).best == usual.best
