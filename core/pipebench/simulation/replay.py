"""The plain, exact simulation of one schedule. Reports read it, and the kernel is tested against it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pipebench.model.display import Displayed
from pipebench.model.history import History, Transfer
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe, Tank
from pipebench.model.schedule import Schedule
from pipebench.model.score import Score
from pipebench.model.stocks import stocks_of
from pipebench.rules import COMPILED, Reversal
from pipebench.rules.base import Breach, Charge
from pipebench.rules.plugin_rule import PluginRule, findings_of
from pipebench.simulation import tally


@dataclass(frozen=True)
class Violation:
    """An unbroken stretch of periods at whose ends a tank is outside a limit, by `worst` m³ at most."""

    tank: Tank
    side: Literal["below", "above"]
    periods: range
    worst: Fraction
    total: Fraction


@dataclass(frozen=True, eq=False)
class Replay(History, Displayed):
    """A schedule's history, with its score and everything that it breaks."""

    schedule: Schedule

    @cached_property
    def score(self) -> Score:
        instance, weights = self.instance, self.instance.weights
        pumped = zip(instance.pipes, self.transfers, strict=True)
        volume = sum((pipe.lot * len(lots) for pipe, lots in pumped), Fraction())
        interfaces = sum(lot.product != lot.ahead for lots in self.transfers for lot in lots)
        violation = sum(abs(self._outside).sum(axis=1).tolist()) * stocks_of(instance).unit
        stops = sum(
            bool(now and not after) for row in self.schedule.lots for now, after in pairwise(row)
        )
        surcharge = sum((charge.amount for charge in self.charges), Fraction())
        penalty = weights.violation * violation + weights.breach * len(self.breaches)
        fitness = weights.volume * volume + weights.interface * interfaces + surcharge + penalty
        return Score(fitness, volume, interfaces, violation, stops, len(self.breaches), surcharge)

    @cached_property
    def violations(self) -> list[Violation]:
        """Tank by tank, in order of time."""
        violated = np.flatnonzero(self._outside.any(axis=1)).tolist()
        return [found for tank in violated for found in self._violations(tank)]

    @cached_property
    def breaches(self) -> list[Breach]:
        """In order of time."""
        return sorted(
            (found for found in self._findings if isinstance(found, Breach)), key=lambda b: b.period
        )

    @cached_property
    def charges(self) -> list[Charge]:
        return [found for found in self._findings if isinstance(found, Charge)]

    @cached_property
    def _findings(self) -> list[Breach | Charge]:
        stated = {
            Reversal,
            *map(type, self.instance.rules),
        }  # turning round is a breach unless a row allows it
        built_in = [found for kind in COMPILED if kind in stated for found in kind.findings(self)]
        return built_in + [
            found
            for rule in self.instance.rules_of(PluginRule)
            for found in findings_of(rule, self)
        ]

    @cached_property
    def _outside(self) -> NDArray[Any]:
        """How far each level is above its maximum, or as a negative number below its minimum."""
        stocks = stocks_of(self.instance)
        outside: NDArray[Any] = self._levels - self._levels.clip(
            stocks.minimum[:, None], stocks.maximum[:, None]
        )
        return outside

    def _violations(self, tank: int) -> Iterator[Violation]:
        unit, start = stocks_of(self.instance).unit, 0
        for sign, stretch in groupby(
            self._outside[tank].tolist(), lambda excess: (excess > 0) - (excess < 0)
        ):
            amounts = [abs(excess) for excess in stretch]
            periods, start = range(start, start + len(amounts)), start + len(amounts)
            if sign:
                side: Literal["below", "above"] = "above" if sign > 0 else "below"
                yield Violation(
                    self.instance.all_tanks[tank],
                    side,
                    periods,
                    max(amounts) * unit,
                    sum(amounts) * unit,
                )


def replay(instance: Instance, schedule: Schedule) -> Replay:
    """Play a schedule, giving every lot, tank level and linefill. Raises `InputError` if it does not fit."""
    schedule.check_fits(instance)
    tally.count(1, (instance, schedule))
    rows = zip(instance.pipes, schedule.to_array().tolist(), strict=True)
    transfers = tuple(tuple(_pump(instance, pipe, lots)) for pipe, lots in rows)
    stocks = stocks_of(instance)
    brought = np.zeros_like(stocks.idle)
    for volume, lots in zip(stocks.lot, transfers, strict=True):
        for lot in lots:
            brought[instance.tank_index(lot.source, lot.product), lot.period] -= volume
            brought[instance.tank_index(lot.target, lot.delivered), lot.period] += volume
    return Replay(instance, transfers, stocks.idle + brought.cumsum(axis=1), schedule)


def score(instance: Instance, schedule: Schedule) -> Score:
    """The exact figures of a schedule."""
    return replay(instance, schedule).score


def _pump(instance: Instance, pipe: Pipe, lots: list[int]) -> Iterator[Transfer]:
    line = deque(pipe.linefill)
    for period, number in enumerate(lots):
        product = instance.products[abs(number) - 1]
        if number > 0:
            yield Transfer(
                period, False, product, line[0], line.pop(), pipe.origin, pipe.destination
            )
            line.appendleft(product)
        elif number < 0:
            yield Transfer(
                period, True, product, line[-1], line.popleft(), pipe.destination, pipe.origin
            )
            line.append(product)
