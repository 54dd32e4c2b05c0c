"""The relaxation starts as coarse as can be, and gains only what one of its solutions took advantage of."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from pipebench import Instance, Replay
from pipebench_cpsat.shapes import Layout, Route, Shape


def coarsest(instance: Instance, routes: tuple[Route, ...]) -> Shape:
    """Limits are checked at the horizon alone, and all that a pipe pumps is its tail."""
    return Shape((0, instance.periods), dict.fromkeys(routes, Layout(instance.products, 0)))


def with_tails_told_apart(shape: Shape, missing: Mapping[Route, int]) -> Shape:
    layouts = {
        route: Layout(products, batches + missing[route])
        for route, (products, batches) in shape.layouts.items()
    }
    return Shape(shape.times, layouts)


def with_faults_checked(shape: Shape, played: Replay) -> Shape:
    """Check the time of the worst violation, and the first breach. Failing both, halve the widest gap."""
    excess = np.zeros(played.instance.periods + 1)
    for tank in dict.fromkeys(violation.tank for violation in played.violations):
        levels = np.array(played.levels(tank.area, tank.product)[1:], float)
        excess[1:] += abs(levels - levels.clip(float(tank.minimum), float(tank.maximum)))
    times = {int(excess.argmax())} if excess.any() else set()
    breached = (
        {breach.period, breach.period + 1}.difference(shape.times) for breach in played.breaches
    )
    times |= next(filter(None, breached), set())
    if not times:
        times = {sum(max(pairwise(shape.times), key=lambda gap: gap[1] - gap[0])) // 2}
    return Shape(tuple(sorted({*shape.times, *times})), shape.layouts)
