"""Staying near a plan: which lots are held, and what a change to the others costs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby, takewhile

import numpy as np
from numpy.typing import NDArray

from pipebench.errors import InputError
from pipebench.model.instance import Instance
from pipebench.model.numbers import exact
from pipebench.model.plan import Plan
from pipebench.model.schedule import Lots, Schedule
from pipebench.rules import ChangePrice, HeldLots, Maintenance
from pipebench.simulation.compiled_simulator import CompiledSimulator
from pipebench.simulation.replay import replay, score
from pipebench.solving.session import badness

_CHANGES_AN_INTERFACE = 10  # saving one is worth moving an order or two, not a day's pumping


def default_price(instance: Instance) -> Fraction:
    """The price of a change: a tenth of an interface, and at least that of the largest lot."""
    weights = instance.weights
    largest_lot = max(pipe.lot for pipe in instance.pipes)
    price = max(weights.interface / _CHANGES_AN_INTERFACE, weights.volume * largest_lot)
    try:
        return exact(price)
    except InputError:  # it has more digits than a rule may state
        return Fraction(f"{min(max(float(price), 1e-50), 1e59):.5e}")


@dataclass(frozen=True)
class Baseline:
    """The plan that a new schedule should stay near, with the `price` of changing one lot.

    `held` marks its frozen and fixed lots, by pipe and period. Those that maintenance makes
    impossible are `released` instead.
    """

    plan: Plan
    price: Fraction
    held: NDArray[np.bool_]
    released: NDArray[np.bool_]

    @classmethod
    def of(
        cls, instance: Instance, plan: Plan, keep_hours: Fraction, price: Fraction
    ) -> "Baseline":
        lots, held = plan.over(instance).to_array(), np.zeros(instance.shape, np.bool_)
        held[:, : min(math.ceil(keep_hours / instance.period_hours), plan.periods)] = True
        for place in plan.fixed:
            held[place] = True
        released = np.zeros_like(held)
        while held.any() and (places := _first_out_of_use(instance, lots, held)):
            for place in places:
                lots[place], held[place], released[place] = 0, False, True
        return cls(plan, price, held, released)

    def start(self, periods: int) -> Schedule:
        """The schedule from which a search over so many periods begins."""
        lots = self.plan.continued(periods)
        lots[np.nonzero(self.released)] = 0
        return Schedule.from_array(lots)

    def constrain(self, instance: Instance) -> Instance:
        """The instance with the held lots as a rule, and the price of changes in its fitness."""
        rules = list(instance.rules)
        for pipe, lots, held in zip(instance.pipes, self.plan.to_array(), self.held, strict=True):
            if kept := np.flatnonzero(held).tolist():
                rules.append(HeldLots(pipe.name, tuple(kept), tuple(lots[kept].tolist())))
            if self.price:
                periods = tuple(range(len(lots)))
                rules.append(ChangePrice(pipe.name, periods, tuple(lots.tolist()), self.price))
        return replace(instance, rules=tuple(rules))

    def restore(
        self, constrained: Instance, schedule: Schedule, in_time: Callable[[], bool]
    ) -> Schedule:
        """Put back the held lots, and undo each change that gains nothing but fewer stops."""
        planned = self.plan.to_array()
        lots = schedule.to_array()
        simulator = CompiledSimulator(constrained)
        held = np.nonzero(self.held)
        lots[held] = planned[held]
        before = Schedule.from_array(lots)

        def rank(lots: Lots) -> tuple[float, ...]:
            scores = simulator.score(lots[None])
            return scores.breaches[0], not scores.feasible[0], scores.fitness[0]

        best = rank(lots)
        for place in takewhile(lambda _: in_time(), self._changes(lots)):
            trial = lots.copy()
            trial[place] = planned[place]
            ranked = rank(trial)
            if ranked <= best:
                lots, best = trial, ranked
        after = Schedule.from_array(lots)
        if after == before:
            return before
        return min(after, before, key=lambda each: badness(score(constrained, each)))

    def _changes(self, lots: Lots) -> Iterator[tuple[slice | int, slice]]:
        """All changes at once, then each pipe's, then each stretch of them."""
        everywhere, differs = slice(self.plan.periods), self.plan.differs_from(lots)
        yield slice(None), everywhere
        for pipe, row in enumerate(differs.tolist()):
            yield pipe, everywhere
            for changed, same in groupby(range(len(row)), row.__getitem__):
                if changed:
                    periods = list(same)
                    yield pipe, slice(periods[0], periods[-1] + 1)


def _first_out_of_use(
    instance: Instance, lots: Lots, held: NDArray[np.bool_]
) -> list[tuple[int, int]]:
    """The first held lot of each pipe that meets maintenance. Dropping it shifts the later ones."""
    first: dict[int, int] = {}
    for breach in replay(instance, Schedule.from_array(lots)).breaches:
        if breach.rule == Maintenance.key and breach.pipe is not None:
            pipe = instance.pipe_index(breach.pipe)
            if held[pipe, breach.period]:
                first.setdefault(pipe, breach.period)
    return list(first.items())
