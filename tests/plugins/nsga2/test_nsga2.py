from dataclasses import replace

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

import pipebench
from pipebench import Tank, rules
from pipebench_nsga2.crowding import Crowding
from tests.support.evolution import Recorder, points, roomy, run, trade_off
from tests.support.networks import one_pipe


@pytest.mark.parametrize("spec", ["nsga2:population=20", "nsga2:population=20+postprocess"])
def test_it_finds_both_sides_of_a_trade_off(spec):
    result = run(spec, trade_off(), 1000)
    assert points(result.front) == [(0, 300), (1, 100)]
    assert result.best == result.front[0]


def test_a_breach_keeps_a_schedule_off_the_front():
    instance = trade_off(rules.Incompatible("fuel", "LCO"))
    problem = pipebench.Problem(
        instance, pipebench.CompiledSimulator(instance), pipebench.Budget(1000)
    )
    front = pipebench.create("algorithm", "nsga2:population=20")(
        problem, np.random.default_rng(0)
    ).front
    assert {schedule.lots for schedule in front} == {((0, 0), (2, 0))}


def test_costs_choose_the_best_point():
    assert points(
        [run("nsga2:population=20", trade_off(rules.PumpingCost(1000, "large")), 1000).best]
    ) == [(1, 100)]


def test_the_front_is_empty_when_nothing_is_feasible():
    result = run("nsga2:population=10", one_pipe(tanks=[Tank("B", "fuel", 100, flow=-10_000)]), 200)
    assert result.front == ()
    assert not result.best.score.feasible


def test_two_possible_schedules_do_not_shrink_the_population():
    instance, offered = roomy(1, 1, products=1), []
    algorithm = replace(
        pipebench.create("algorithm", "nsga2:population=9,generations=5,mutation=batch"),
        selection=lambda fitness, count, rng: (
            offered.append(len(fitness)) or rng.integers(len(fitness), size=count)
        ),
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
        monkeypatch.setattr(
            owner, name, lambda *a, _do=original, **k: calls.append(_do.__name__) or _do(*a, **k)
        )
    run("nsga2:generations=3", roomy(2, 5))
    assert calls == ["next", "do"] * 3


@pytest.mark.parametrize("shape", [(2, 2), (3, 2), (20, 2), (9, 3)])
def test_the_quick_crowding_distance_is_pymoo_s(shape):
    front = np.random.default_rng(0).random(shape)
    assert Crowding().do(front) == pytest.approx(calc_crowding_distance(front))


def test_a_quarter_of_the_thesis_s_effort_beats_its_best_on_p07_3r():
    best = run("nsga2", pipebench.load_instance("P07-3r"), 90_000).best.score
    assert best.feasible
    assert best.fitness < 1_457_160


def test_the_default_mutation_takes_the_parameters_of_the_batch_mutation():
    assert (
        run(
            "nsga2:population=10,mutation.rate=0.5,mutation.chain=0.8", trade_off(), 500
        ).evaluations
        == 500
    )


def test_stops_can_be_an_objective():
    """Pumping to the end saves the stop, and pumps more."""
    instance = one_pipe(
        periods=2, tanks=[Tank("A", "fuel", 400, 400, flow=100), Tank("B", "fuel", 1000)]
    )
    result = run("nsga2:population=10,objectives=stops/volume", instance, 500)
    assert sorted((each.score.volume, each.score.stops) for each in result.front) == [
        (100, 1),
        (200, 0),
    ]


@pytest.mark.parametrize(
    ("objectives", "said"), [("volume/stop", "did you mean 'stops'"), ("stops/stops", "twice")]
)
def test_wrong_objectives_are_refused(objectives, said):
    with pytest.raises(pipebench.InputError, match=said):
        pipebench.create("algorithm", f"nsga2:objectives={objectives}")


def test_the_textbook_s_setting_finds_the_front_and_refuses_what_it_would_ignore():
    spec = "nsga2:textbook=true,population=20,mutation=batch"
    assert points(run(f"{spec},selection.size=2", trade_off(), 1000).front) == [(0, 300), (1, 100)]
    for ignored in ("spacing=0", "parsimony=1", "selection.size=3"):
        with pytest.raises(pipebench.InputError, match="cannot be set"):
            pipebench.create("algorithm", f"{spec},{ignored}")
