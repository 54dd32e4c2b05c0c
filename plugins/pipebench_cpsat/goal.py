"""What a proof minimises, and that cost as the whole numbers that CP-SAT needs."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Self

from ortools.sat.python.cp_model import IntVar, LinearExpr

from pipebench import Instance, Score, Weights

_WHOLE_IN_A_FLOAT = 2**52  # the solver reports its bound as a float


class Goal(NamedTuple):
    """The least fitness among an instance's feasible schedules, with any limit on interfaces."""

    instance: Instance
    most_interfaces: int | None = None

    @classmethod
    def least_volume(cls, instance: Instance) -> Self:
        """The goal of least volume: the instance without its costs, and with free interfaces."""
        hard = tuple(rule for rule in instance.rules if getattr(rule, "hard", False))
        return cls(
            replace(
                instance, rules=hard, weights=Weights(volume=Fraction(1), interface=Fraction(0))
            )
        )

    def admits(self, score: Score) -> bool:
        return score.feasible and (
            self.most_interfaces is None or score.interfaces <= self.most_interfaces
        )


class Cost:
    """A constant, plus a price for each of some variables that are never negative."""

    def __init__(self) -> None:
        self.constant = Fraction(0)
        self.prices: dict[IntVar, Fraction] = defaultdict(Fraction)

    def add(self, price: Fraction, variable: IntVar) -> None:
        if price:
            self.prices[variable] += price


class Objective:
    """A cost in whole steps. Prices that need too many are rounded down, so a bound stays valid."""

    def __init__(self, cost: Cost) -> None:
        prices = cost.prices.values()
        common = Fraction(
            math.gcd(*(p.numerator for p in prices)) or 1,
            math.lcm(*(p.denominator for p in prices)),
        )
        reach = sum(
            abs(price) * max(1, variable.domain.max()) for variable, price in cost.prices.items()
        )
        self._constant, self._step = cost.constant, max(common, Fraction(reach, _WHOLE_IN_A_FLOAT))
        self.steps = LinearExpr.weighted_sum(
            list(cost.prices), [price // self._step for price in prices]
        )

    def fitness(self, steps: float) -> Fraction:
        return self._constant + round(steps) * self._step

    def steps_to_reach(self, fitness: Fraction) -> int:
        """The fewest steps that cost this much."""
        steps = math.ceil((fitness - self._constant) / self._step)
        return max(-4 * _WHOLE_IN_A_FLOAT, min(steps, 4 * _WHOLE_IN_A_FLOAT))
