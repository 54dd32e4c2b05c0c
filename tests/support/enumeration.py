"""Instances with so few schedules that all of them can be scored."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np

from pipebench import Instance, Pipe, Schedule, Tank, Weights, replay, score
from tests.support.networks import random_lots, random_rules

# Pipes, periods and products: at most about a thousand schedules for each choice of directions.
SIZES = ((1, 6, 2), (1, 5, 3), (1, 5, 3), (2, 3, 2), (2, 3, 2), (2, 2, 3), (3, 2, 2))
SCALES = (Fraction(1), Fraction(1, 1000), Fraction(1000))


def tiny_instance(rng, *, with_rules, scales=SCALES, sizes=SIZES):
    """Its tanks are fitted round a random schedule, so that most such instances are feasible and few are idle."""

    def pick(options):
        return options[rng.integers(len(options))]

    (pipe_count, periods, product_count), scale = pick(sizes), pick(scales)
    areas, products = ("A", "B", "C")[: min(3, pipe_count + 1)], ("fuel", "LCO", "bunker")[:product_count]
    pipes = []
    for number in range(pipe_count):
        origin, destination = (areas[index] for index in rng.permutation(len(areas))[:2])
        linefill, reversible = [pick(products) for _ in range(pick([1, 1, 2, 3]))], bool(rng.random() < 0.7)
        pipe = Pipe(f"pipe {number}", origin, destination, int(rng.integers(2, 12)) * scale, linefill, reversible)
        if with_rules and (last := pick([None, None, "forward", "backward" if reversible else "forward"])):
            past = {"reversals": pick([0, 1]), "standing_hours": pick([0, 3, 50])}
            pipe = replace(pipe, last_direction=last, open_batch=pick([None, scale, 9 * scale]), **past)
        pipes.append(pipe)
    empty = Instance("tiny", areas, products, pipes, (), periods, 4)
    lots = random_lots(rng, empty, 8)
    planted = replay(empty, Schedule.from_array(max(lots, key=np.count_nonzero) if rng.random() < 0.7 else lots[0]))

    tanks = []
    for area, name in product(areas, products):
        brought = planted.levels(area, name)
        flow = -brought[-1] + pick([0, scale / 7])
        levels = [volume + flow * Fraction(time, periods) for time, volume in enumerate(brought)]
        below, above = (pick([0, 1, 5, 12, 40]) * scale for _ in range(2))
        tanks.append(Tank(area, name, max(levels) - min(levels) + below + above, below - min(levels), 0, flow))
    rows = random_rules(rng, areas, products, [pipe.name for pipe in pipes], scale, 4 * periods) if with_rules else ()
    share = pick([0.15, 0.3, 0.6])
    rows = [row for row in rows if rng.random() < (share if row.hard else 0.7)]
    weights = Weights(interface=pick([10**5, 10**5, 3 * scale, 0]), volume=pick([1, 1, 0.5]))
    return replace(empty, tanks=tanks, rules=rows, weights=weights)


def optimum(instance, simulator, directions):
    """The least fitness of a feasible schedule in which each pipe keeps to one of its `directions`, or None."""
    rows = np.array(list(product(range(len(instance.products) + 1), repeat=instance.periods)), np.int8)
    choices = [np.concatenate([rows * direction for direction in allowed]) for allowed in directions]
    lots = np.array(list(product(*choices)))
    scores = simulator.score(lots)
    if not scores.feasible.any():
        return None
    near_best = scores.feasible & np.isclose(scores.fitness, scores.fitness[scores.best()], rtol=1e-9)
    return min(score(instance, Schedule.from_array(each)).fitness for each in lots[near_best][:50])
