from dataclasses import replace

import numba
import numpy as np
import pytest

import pipebench
from pipebench import Budget, Instance, Pipe, Schedule, Tank, Weights, rules
from pipebench.plugin_system.registry import load_plugins
from pipebench.single_run.search import search
from pipebench_anneal.walk import walk


def run(instance, spec, evaluations, seed=0):
    registry = load_plugins()
    return search(
        instance,
        registry.recipe(spec),
        registry.setting("simulator", "compiled"),
        Budget(evaluations),
        seed,
    )


@pytest.mark.parametrize(
    ("name", "optimum"), [("P07-1", 734_040), ("P07-2", 857_960), ("P07-3r", 1_064_160)]
)
def test_it_comes_within_a_thousandth_of_the_proved_optima(name, optimum):
    result = run(pipebench.load_instance(name), "anneal", 3_000_000)
    assert result.best.score.feasible
    assert optimum <= result.best.score.fitness < 1.001 * optimum
    assert result.evaluations == 3_000_000


def test_only_a_chromosome_with_directions_reverses_pipes():
    instance = pipebench.load_instance("P07-3")
    fixed, free = (
        run(instance, f"anneal:chromosome={name}", 500_000).best
        for name in ("fixed", "pipe-directions")
    )
    assert (fixed.score.feasible, fixed.schedule.reversed_pipes) == (False, ())
    assert free.score.feasible
    assert {1, 2} <= set(free.schedule.reversed_pipes)


def test_it_matches_the_planted_schedule_on_a_network_of_28_pipes():
    instance, planted = pipebench.generate_instance(
        5, pipes=28, products=8, periods=84, tightness=0.8
    )
    found = run(instance, "anneal", 3_000_000).best.score
    planted = pipebench.score(instance, planted)
    assert found.rank <= planted.rank
    assert found.stops <= planted.stops


def test_temperatures_follow_the_scale_of_the_instance():
    instance = pipebench.load_instance("P07-2")
    tiny = replace(instance, weights=pipebench.Weights("1e-9", "1e-4", "1e-2"))
    assert run(tiny, "anneal", 1_000_000).best.score.fitness * 10**9 < 1.01 * 857_960


def test_the_pass_improves_a_result_and_keeps_its_directions():
    instance = pipebench.load_instance("P07-3")
    published = next(
        known.best for known in pipebench.known_results(instance) if known.kind == "published"
    )
    problem = pipebench.Problem(instance, pipebench.CompiledSimulator(instance), Budget(500_000))
    improved = pipebench.create("pass", "anneal")(
        published.schedule, problem, np.random.default_rng(0)
    )
    assert improved.reversed_pipes == (1, 2)
    assert pipebench.score(instance, improved).rank < published.score.rank


def test_of_equally_fit_schedules_it_prefers_fewer_stops():
    tanks = [pipebench.Tank("A", "x", 900, 900), pipebench.Tank("B", "x", 900, 0, flow=-400)]
    instance = pipebench.Instance(
        "one", ["A", "B"], ["x"], [pipebench.Pipe("P", "A", "B", 100, ["x"])], tanks, 20, 4
    )
    assert run(instance, "anneal", 100_000).best.schedule == Schedule([[1] * 4 + [0] * 16])


def test_one_compilation_serves_every_size_of_instance():
    for pipes, periods in ((8, 42), (1, 42), (3, 64), (3, 1)):
        run(pipebench.generate_instance(pipes=pipes, periods=periods)[0], "anneal", 10)
    run(pipebench.load_instance("P07-2-reversal"), "anneal", 10)
    assert len([joints for _, joints, *_ in walk.signatures if joints == numba.none]) == 1


@pytest.mark.parametrize("evaluations", [1, 10, 1000])
def test_it_spends_its_budget_and_scores_nothing_beside_it(evaluations):
    instance = replace(pipebench.load_instance("P07-1"), rules=[rules.PumpingCost(3)])
    result = run(instance, "anneal", evaluations)
    assert (result.evaluations, result.extra_evaluations) == (evaluations, 0)


@pytest.mark.parametrize("seed", range(3))
def test_where_pipes_turn_at_will_it_matches_a_planted_walk_of_single_lots(seed):
    """Each product is one lot, and must end where the walk leaves it."""
    rng = np.random.default_rng(seed)
    areas = tuple("ABCD")
    products = [f"lot {n}" for n in range(14)]
    pipes = [
        Pipe(a + b, a, b, 1, products[2 * n : 2 * n + 2])
        for n, (a, b) in enumerate(["AB", "BC", "CD", "BD"])
    ]
    places = {product: str(rng.choice(areas)) for product in products[8:]}
    opening, lines, moves = dict(places), [list(pipe.linefill) for pipe in pipes], 0
    for _ in range(20):
        number, way = rng.integers(len(pipes)), int(rng.choice([1, -1]))
        source, target = (pipes[number].origin, pipes[number].destination)[::way]
        if stock := [product for product, area in places.items() if area == source]:
            del places[lot := stock[rng.integers(len(stock))]]
            *kept, out = [lot, *lines[number][::way]]
            lines[number], places[out], moves = kept[::way], target, moves + 1
    due = (0,) * 19 + (-1,)
    tanks = [
        Tank(
            area, lot, 1, int(opening.get(lot) == area), daily_flows=due * (places.get(lot) == area)
        )
        for area in areas
        for lot in products
    ]
    puzzle = Instance(
        "puzzle", areas, products, pipes, tanks, 20, 24, Weights(interface=0), [rules.Reversal(20)]
    )
    assert run(puzzle, "anneal:chromosome=period-directions", 500_000).best.score.rank <= (
        False,
        moves,
    )


def test_it_records_a_temperature_that_falls_and_an_acceptance_that_falls_with_it():
    series = run(pipebench.load_instance("P07-2"), "anneal", 200_000).series
    temperatures, accepted = (
        np.array(series[name])[:, 1] for name in ("temperature", "acceptance")
    )
    assert temperatures[0] == pytest.approx(0.3 * 100_000, rel=0.5)  # of an interface's price
    assert temperatures[-1] < temperatures[0] / 1000
    assert 1 >= accepted[:5].mean() > accepted[-5:].mean() >= 0
