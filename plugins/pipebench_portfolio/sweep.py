"""Finds points of the front by weighted sums: it searches at many prices of an interface."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import fmean

from numpy.random import Generator

import pipebench
from pipebench import Algorithm, Budget, Instance, Problem, Weights
from pipebench_portfolio.runner import run_while

_CHEAPEST, _DEAREST = 0.02, 100  # an interface, in lots of the mean size
_GOLDEN = (math.sqrt(5) - 1) / 2  # any number of steps of this share fills a range evenly
_FIRST_SECONDS, _GROWTH = 0.25, 1.1  # short searches sketch the front, and longer ones improve it


@dataclass(frozen=True)
class Sweep:
    """Repeats a search, each time at another price, from the point that is best at that price."""

    search: Algorithm

    def __call__(self, problem: Problem, rng: Generator) -> None:
        place, seconds = rng.random(), _FIRST_SECONDS
        while not problem.exhausted:
            instance = _priced(problem.instance, _CHEAPEST * (_DEAREST / _CHEAPEST) ** place)
            simulator = pipebench.CompiledSimulator(instance)  # only now, as it imports numba
            priced = Problem(instance, simulator, Budget(seconds=seconds))
            for schedule in problem.archive:
                priced.report(0, schedule)
            run_while(lambda: not problem.exhausted, self.search, priced, rng)
            for schedule in priced.archive:
                problem.report(0, schedule)
            place, seconds = (place + _GOLDEN) % 1, seconds * _GROWTH


def _priced(instance: Instance, lots: float) -> Instance:
    """The instance with an interface worth so many lots, and without costs, as a front has none."""
    price = lots * fmean(pipe.lot for pipe in instance.pipes)
    weights = Weights(interface=Fraction(f"{min(max(price, 1e-50), 1e50):.3e}"))  # in few digits
    hard = tuple(rule for rule in instance.rules if getattr(rule, "hard", False))
    return replace(instance, weights=weights, rules=hard)
