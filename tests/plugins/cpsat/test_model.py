"""Every bound rests on this: whatever its shape, a model admits each feasible schedule at no more
than its fitness.
"""

from dataclasses import replace

import numpy as np
from hypothesis import assume, given, settings

from pipebench import Budget, CompiledSimulator, Problem, Schedule, replay, score
from pipebench.rules import Reversal
from pipebench_cpsat.goal import Goal
from pipebench_cpsat.resolution import TURNS, Layout, Resolution, every_route, orders_of, routes_of
from pipebench_cpsat.rules import model_with_rules
from pipebench_cpsat.solver import Solver
from tests.support.enumeration import tiny_instance
from tests.support.networks import generators


def feasible_schedule(rng):
    """A longer schedule than can be enumerated, on an instance that keeps only the rules that it
    obeys.
    """
    instance = tiny_instance(rng, with_rules=True, sizes=[(1, 18, 3), (3, 9, 3)])
    tanks = [
        replace(tank, opening=tank.opening + 10**7, maximum=3 * 10**7) for tank in instance.tanks
    ]
    instance = replace(instance, tanks=tanks)
    lots = rng.integers(0, 4, instance.shape).repeat(rng.integers(1, 4), axis=1)[
        :, : instance.periods
    ]
    directions = [
        [rng.choice([1, -1]) if pipe.direction_is_free else pipe.heading] for pipe in instance.pipes
    ]
    lots, turns = lots * np.array(directions), [Reversal(3, [None, "fuel"][rng.integers(2)])]
    for row, pipe in zip(lots, instance.pipes, strict=True):
        for period in rng.integers(3, instance.periods, rng.integers(3) * pipe.reversible):
            if turns[0].flushing:
                row[period - 3 : period] = np.sign(row[period - 3 : period].sum()) or pipe.heading
            row[period:] *= -1
    schedule = Schedule.from_array(lots)
    rules = [rule for rule in instance.rules if not isinstance(rule, Reversal)]
    obeyed = [
        rule for rule in rules if score(replace(instance, rules=[rule, *turns]), schedule).feasible
    ]
    return replace(instance, rules=[*obeyed, *turns]), schedule


def least_fitness(instance, shape, schedule, rng, orders=None):
    problem = Problem(instance, CompiledSimulator(instance), Budget())
    model = model_with_rules(problem, Goal(instance), shape)
    for flow in model.flows:
        lots = schedule.to_array()[flow.index] * flow.direction
        for time in shape.times:
            for product, sent in flow.sent[time].items():
                model.cp.add(
                    sent == int((lots[:time] == instance.product_number(product)).sum())
                ).only_enforce_if(flow.chosen)
    for turning in model.turnings:
        for step in turning.segments.lots if turning.segments else ():
            model.cp.add(
                step.moves
                == int(schedule.to_array()[turning.index, step.period] * step.direction > 0)
            )
            for product, sent in step.sent.items():
                model.cp.add(
                    sent
                    <= int(
                        abs(schedule.lots[turning.index][step.period])
                        == instance.product_number(product)
                    )
                )
    for route in routes_of(instance, schedule):
        model.cp.add_bool_or([model.alternatives[route].chosen])
    if orders:
        model.fix(orders)
    return Solver(problem, rng).least_fitness(model, 100, None).bound


@settings(max_examples=100)
@given(generators)
def test_a_relaxation_never_overcharges_and_the_exact_model_charges_the_fitness(rng):
    instance, schedule = feasible_schedule(rng)
    figures, taken = score(instance, schedule), routes_of(instance, schedule)
    routes = tuple(
        route for route in every_route(instance) if route.direction != TURNS or route in taken
    )
    assume(figures.feasible)
    times = (
        0,
        *(time for time in range(1, instance.periods) if rng.random() < 0.3),
        instance.periods,
    )
    shape = Resolution(
        times,
        {route: Layout(instance.products, int(rng.choice([0, 0, 1, 2, 3]))) for route in routes},
    )
    assert least_fitness(instance, shape, schedule, rng) <= figures.fitness

    unpriced = sum(c.amount for c in replay(instance, schedule).charges if c.rule == "safety_stock")
    orders = orders_of(instance, schedule, routes)
    assert (
        least_fitness(instance, Resolution.around(instance, orders), schedule, rng, orders)
        == figures.fitness - unpriced
    )
