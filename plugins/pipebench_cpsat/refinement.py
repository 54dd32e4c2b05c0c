"""Refines a relaxation just where its last solution differs from a true schedule."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from pipebench import Instance, Replay
from pipebench_cpsat.resolution import Layout, Resolution, Route


def coarsest(instance: Instance, routes: tuple[Route, ...]) -> Resolution:
    """Limits are checked at the horizon alone, and all that a pipe pumps is its tail."""
    return Resolution((0, instance.periods), dict.fromkeys(routes, Layout(instance.products, 0)))


def with_tails_told_apart(resolution: Resolution, missing: Mapping[Route, int]) -> Resolution:
    layouts = {
        route: Layout(products, batches + missing[route])
        for route, (products, batches) in resolution.layouts.items()
    }
    return Resolution(resolution.times, layouts)


def with_faults_checked(resolution: Resolution, played: Replay) -> Resolution:
    """Add the times of the worst violation and the first breach, or else halve the widest gap."""
    excess = np.zeros(played.instance.periods + 1)
    for tank in dict.fromkeys(violation.tank for violation in played.violations):
        levels = np.array(played.levels(tank.area, tank.product)[1:], float)
        excess[1:] += abs(levels - levels.clip(float(tank.minimum), float(tank.maximum)))
    times = {int(excess.argmax())} if excess.any() else set()
    breached = (
        {breach.period, breach.period + 1}.difference(resolution.times)
        for breach in played.breaches
    )
    times |= next(filter(None, breached), set())
    if not times:
        times = {sum(max(pairwise(resolution.times), key=lambda gap: gap[1] - gap[0])) // 2}
    return Resolution(tuple(sorted({*resolution.times, *times})), resolution.layouts)
