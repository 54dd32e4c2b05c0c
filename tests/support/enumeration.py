"""Instances with so few schedules that all of them can be scored."""

from dataclasses import replace
from fractions import Fraction
from itertools import islice, product

import numpy as np

from pipebench import Instance, Pipe, ReferenceSimulator, Schedule, Tank, Weights, replay, score
from pipebench.rules import PassThrough, Reversal
from tests.support.networks import random_lots, random_rules

# Pipes, periods and products: at most about a thousand schedules for each choice of directions.
SIZES = ((1, 6, 2), (1, 5, 3), (1, 5, 3), (2, 3, 2), (2, 3, 2), (2, 2, 3), (3, 2, 2))
TURNING_SIZES = (
    (1, 5, 2),
    (1, 6, 2),
    (1, 5, 3),
    (2, 3, 2),
    (2, 2, 3),
)  # some 15,000 schedules, with turns
SCALES = (Fraction(1), Fraction(1, 1000), Fraction(1000))


def tiny_instance(rng, *, with_rules, scales=SCALES, sizes=SIZES, turning=False, joined=False):
    """Its tanks are fitted round a random schedule, so that most are feasible and few are idle.

    That schedule may be `turning`, which the instance then allows. `joined` puts the first two
    pipes in line.
    """

    def pick(options):
        return options[rng.integers(len(options))]

    (pipe_count, periods, product_count), scale = pick(sizes), pick(scales)
    areas, products = (
        ("A", "B", "C")[: min(3, pipe_count + 1)],
        ("fuel", "LCO", "bunker")[:product_count],
    )
    pipes = []
    for number in range(pipe_count):
        origin, destination = (areas[index] for index in rng.permutation(len(areas))[:2])
        linefill, reversible = (
            [pick(products) for _ in range(pick([1, 1, 2, 3]))],
            bool(rng.random() < 0.7),
        )
        pipe = Pipe(
            f"pipe {number}",
            origin,
            destination,
            int(rng.integers(2, 12)) * scale,
            linefill,
            reversible,
        )
        if with_rules and (
            last := pick([None, None, "forward", "backward" if reversible else "forward"])
        ):
            past = {"reversals": pick([0, 1]), "standing_hours": pick([0, 3, 50])}
            pipe = replace(
                pipe, last_direction=last, open_batch=pick([None, scale, 9 * scale]), **past
            )
        pipes.append(pipe)
    joints = [_joint(rng, pipes, periods)] if joined else []
    empty = Instance("tiny", areas, products, pipes, (), periods, 4)
    lots = random_lots(rng, empty, 2000 if turning or joined else 8, turning=turning)
    turns = [Reversal(pick([1, 2, 3, 9]), pick([None, products[0]]))] if turning else []
    if turning or joined:
        obeying = ReferenceSimulator(replace(empty, rules=[*turns, *joints]))
        lots = (
            list(islice((each for each in lots if not obeying.score(each[None]).breaches[0]), 8))
            or lots
        )
    planted = replay(
        empty,
        Schedule.from_array(max(lots, key=np.count_nonzero) if rng.random() < 0.7 else lots[0]),
    )

    tanks = []
    for area, name in product(areas, products):
        brought = planted.levels(area, name)
        flow = -brought[-1] + pick([0, scale / 7])
        levels = [volume + flow * Fraction(time, periods) for time, volume in enumerate(brought)]
        below, above = (pick([0, 1, 5, 12, 40]) * scale for _ in range(2))
        tanks.append(
            Tank(
                area, name, max(levels) - min(levels) + below + above, below - min(levels), 0, flow
            )
        )
    rows = (
        random_rules(rng, areas, products, [pipe.name for pipe in pipes], scale, 4 * periods)
        if with_rules
        else ()
    )
    share = pick([0.15, 0.3, 0.6])
    rows = [row for row in rows if rng.random() < (share if row.hard else 0.7)]
    rows = [
        row
        for row in rows
        if not isinstance(row, PassThrough) and not (turning and isinstance(row, Reversal))
    ]
    weights = Weights(interface=pick([10**5, 10**5, 3 * scale, 0]), volume=pick([1, 1, 0.5]))
    return replace(empty, tanks=tanks, rules=[*rows, *turns, *joints], weights=weights)


def _joint(rng, pipes, periods):
    """Any two pipes among three areas share one."""
    one, other = pipes[:2]
    pipes[1] = replace(other, lot=one.lot)
    area = next(
        area for area in (one.destination, one.origin) if area in (other.origin, other.destination)
    )
    start = int(rng.integers(periods)) * int(rng.integers(2))
    return PassThrough(
        area, one.name, other.name, 4 * start, [None, 4 * start + 5][rng.integers(2)]
    )


def every_schedule(instance, directions):
    """Those in which each pipe keeps to one of its `directions`; 0 is either way at any time."""
    highest = len(instance.products)
    numbers = {1: range(highest + 1), -1: range(-highest, 1), 0: range(-highest, highest + 1)}
    rows = [
        np.array(
            [row for way in allowed for row in product(numbers[way], repeat=instance.periods)],
            np.int8,
        )
        for allowed in directions
    ]
    picks = np.indices([len(each) for each in rows]).reshape(len(rows), -1)
    return np.stack([each[pick] for each, pick in zip(rows, picks, strict=True)], axis=1)


def allowed_directions(instance, *, free):
    def ways(pipe):
        if free and Reversal.allowance(instance, pipe)[0]:
            return (0,)
        return (1, -1) if free and pipe.direction_is_free else (pipe.heading,)

    return [ways(pipe) for pipe in instance.pipes]


def optimum(instance, simulator, directions):
    """The least fitness of a feasible schedule with these directions, or None."""
    lots = every_schedule(instance, directions)
    scores = simulator.score(lots)
    if not scores.feasible.any():
        return None
    near_best = scores.feasible & np.isclose(
        scores.fitness, scores.fitness[scores.best()], rtol=1e-9
    )
    return min(score(instance, Schedule.from_array(each)).fitness for each in lots[near_best][:50])
