"""Finds points of the front with a search that knows only fitness, by changing what an interface costs."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from numpy.random import Generator

from pipebench import (
    Algorithm,
    Budget,
    BudgetExhausted,
    CompiledSimulator,
    Instance,
    Problem,
    Weights,
)
from pipebench_portfolio.crew import GLANCE_SECONDS

_CHEAPEST, _DEAREST = 0.02, 100  # an interface, in lots of the mean size
_GOLDEN = (
    math.sqrt(5) - 1
) / 2  # steps of this share of a range fill it evenly, however many there are
_FIRST_SECONDS, _GROWTH = (
    0.25,
    1.1,
)  # short searches sketch the whole front, and longer ones then deepen it


@dataclass(frozen=True)
class Sweep:
    """Searches again and again, each time at another price, from the known point that is best at that price."""

    search: Algorithm

    def __call__(self, problem: Problem, rng: Generator) -> None:
        place, seconds = rng.random(), _FIRST_SECONDS
        while not problem.exhausted:
            instance = _priced(problem.instance, _CHEAPEST * (_DEAREST / _CHEAPEST) ** place)
            priced = Problem(instance, CompiledSimulator(instance), Budget(seconds=seconds))
            for schedule in problem.archive:
                priced.report(0, schedule.to_array())
            with ThreadPoolExecutor(1) as pool, suppress(BudgetExhausted):
                job = pool.submit(self.search, priced, rng)
                try:
                    while wait([job], GLANCE_SECONDS).not_done and not problem.exhausted:
                        pass
                finally:
                    priced.stop()
                job.result()
            for schedule in priced.archive:
                problem.report(0, schedule.to_array())
            place, seconds = (place + _GOLDEN) % 1, seconds * _GROWTH


def _priced(instance: Instance, lots: float) -> Instance:
    """Costs are left out: the front is of interfaces and volume alone."""
    lot = Fraction(sum(pipe.lot for pipe in instance.pipes), len(instance.pipes))
    weights = Weights(interface=lot * Fraction(round(100 * lots), 100))
    return replace(
        instance,
        weights=weights,
        rules=tuple(r for r in instance.rules if getattr(r, "hard", False)),
    )
