"""Every bound rests on this: whatever its shape, a model admits each feasible schedule at no more than its fitness."""

from dataclasses import replace

import numpy as np
from hypothesis import assume, given, settings

from pipebench import Budget, CompiledSimulator, Problem, Schedule, score
from pipebench_cpsat.rules import model_with_rules
from pipebench_cpsat.shapes import Layout, Shape, every_route, orders_of
from pipebench_cpsat.solver import Solver
from tests.support.enumeration import tiny_instance
from tests.support.networks import generators


def feasible_schedule(rng):
    """A longer schedule than can be enumerated, on an instance that keeps only the rules that it obeys."""
    instance = tiny_instance(rng, with_rules=True, sizes=[(1, 24, 3), (3, 12, 3)])
    tanks = [replace(tank, opening=tank.opening + 10**7, maximum=3 * 10**7) for tank in instance.tanks]
    instance = replace(instance, tanks=tanks)
    lots = rng.integers(0, 4, instance.shape).repeat(rng.integers(1, 4), axis=1)[:, : instance.periods]
    directions = [[rng.choice([1, -1]) if pipe.direction_is_free else pipe.heading] for pipe in instance.pipes]
    schedule = Schedule.from_array(lots * np.array(directions))
    obeyed = [rule for rule in instance.rules if score(replace(instance, rules=[rule]), schedule).feasible]
    return replace(instance, rules=obeyed), schedule


def least_fitness(instance, shape, schedule, rng, orders=None):
    problem = Problem(instance, CompiledSimulator(instance), Budget())
    model = model_with_rules(problem, shape)
    for (pipe, direction), line in model.lines.items():
        lots = schedule.to_array()[pipe] * direction
        for time in shape.times:
            for product, sent in line.sent[time].items():
                model.cp.add(sent == int((lots[:time] == instance.product_number(product)).sum()))
    if orders:
        model.fix(orders)
    return Solver(problem, rng).least_fitness(model, 100, None).bound


@settings(max_examples=100)
@given(generators)
def test_a_relaxation_never_overcharges_and_the_exact_model_charges_the_fitness(rng):
    instance, schedule = feasible_schedule(rng)
    figures, routes = score(instance, schedule), every_route(instance)
    assume(figures.feasible)
    times = (0, *(time for time in range(1, instance.periods) if rng.random() < 0.3), instance.periods)
    shape = Shape(times, {route: Layout(instance.products, int(rng.integers(4))) for route in routes})
    assert least_fitness(instance, shape, schedule, rng) <= figures.fitness

    orders = orders_of(instance, schedule, routes)
    assert least_fitness(instance, Shape.around(instance, orders), schedule, rng, orders) == figures.fitness
