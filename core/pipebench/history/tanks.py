"""Exact tank levels, at the ends of periods and at every change of flow between them."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pipebench.errors import InputError
from pipebench.history.pipes import Exact
from pipebench.history.runs import Runs
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_LEVEL_DIGITS
from pipebench.model.stocks import stocks_of

Inflow: TypeAlias = tuple[Exact, Exact, int]
"""The start and end in ticks, and the units a tick, of a flow into a tank. Outflow is negative."""


class NetFlow(NamedTuple):
    """The m³/h that a tank gains between two hours, all told; negative if it loses."""

    start: Fraction
    end: Fraction
    rate: Fraction


class Tanks:
    """Every tank's levels, by its index.

    Each tank divides the ticks and the units into so many parts that all its times are whole.
    Whole numbers are twenty times as quick as fractions, and lots need no parts at all.
    """

    def __init__(self, instance: Instance, runs: Runs, piped: Mapping[int, list[Inflow]]) -> None:
        self._instance, self._runs, stocks = instance, runs, stocks_of(instance)
        self._parts = dict.fromkeys(piped, 1)
        self._corners: dict[int, list[tuple[Fraction, Fraction]]] = {}
        self._idle, self._least, self._most = stocks.idle, stocks.minimum, stocks.maximum
        self._piped = self._inflows = dict(piped)
        if instance.by_volume:
            self._divide(stocks.unit // runs.unit)
        brought = np.zeros_like(self._idle)
        for tank, inflows in self._inflows.items():
            brought[tank] = _by_period(inflows, self._edges(tank))
        self._levels = self._idle + brought.cumsum(axis=1)

    def unit(self, tank: int) -> Fraction:
        """The m³ in which a tank's numbers count."""
        parts = self._parts.get(tank, 1)
        return self._runs.unit / parts if parts > 1 else self._runs.unit

    def levels(self, tank: int, times: Sequence[int]) -> list[Fraction]:
        """The m³ at these period boundaries, of which 0 is the start."""
        unit, row = self.unit(tank), self._levels[tank].tolist()
        opening = self._instance.all_tanks[tank].opening
        return [row[time - 1] * unit if time else opening for time in times]

    def curve(self, tank: int, *, corners_only: bool) -> list[tuple[Fraction, Fraction]]:
        """The hours and m³ at each period's end, and at each change of flow within a period.

        With `corners_only`, the ends that the level runs straight through are left out.
        """
        if not corners_only:
            return self._curve(tank, corners_only=False)
        if tank not in self._corners:  # margins and charts both ask for these
            self._corners[tank] = self._curve(tank, corners_only=True)
        return list(self._corners[tank])

    def _curve(self, tank: int, *, corners_only: bool) -> list[tuple[Fraction, Fraction]]:
        instance, unit = self._instance, self.unit(tank)
        tick = self._runs.tick / self._parts.get(tank, 1)
        changes = list(self._within(tank)) if instance.by_volume else []
        times: Sequence[int] = range(instance.periods + 1)
        if corners_only:
            bends = np.flatnonzero(np.diff(self._levels[tank], 2) != 0) + 2
            around = (period + end for period, *_ in changes for end in (0, 1))
            times = sorted({0, 1, instance.periods, *bends.tolist(), *around})
        edges, levels = self._edges(tank), self.levels(tank, times)
        # By their ticks, since whole numbers sort far more quickly than fractions.
        points: dict[Exact, tuple[Fraction, Fraction]] = {
            edges[time]: (instance.boundaries[time], level)
            for time, level in zip(times, levels, strict=True)
        }
        for _, ticks, level, length in changes:
            points[ticks] = (
                ticks * tick,
                Fraction(level * unit.numerator, length * unit.denominator),
            )
        return [points[ticks] for ticks in sorted(points)]

    def net_flows(self, tank: int, *, with_blending: bool) -> list[NetFlow]:
        """Each stretch of time in which the tank gains or loses at one rate, its own flow apart."""
        inflows = (self._inflows if with_blending else self._piped).get(tank, [])
        tick, rate_unit = self._runs.tick, self._runs.unit / self._runs.tick
        tick /= self._parts.get(tank, 1)
        return [
            NetFlow(start * tick, end * tick, rate * rate_unit)
            for start, end, rate in _net(inflows)
            if rate
        ]

    @cached_property
    def outside(self) -> NDArray[Any]:
        """By tank and period, the violation in the tank's `unit`; negative below the minimum.

        That is how far outside its limits the tank ends the period, or the furthest that it gets
        within the period if that is further than at its start.
        """
        least, most = self._least[:, None], self._most[:, None]
        at_ends: NDArray[Any] = self._levels - self._levels.clip(least, most)
        if not self._instance.by_volume:
            return at_ends
        outside = at_ends.copy()
        for tank in self._inflows:
            low, high, opening = int(self._least[tank]), int(self._most[tank]), self._opening(tank)
            at_starts: list[int] = [opening - min(max(opening, low), high), *at_ends[tank]]
            for period, _, level, length in self._within(tank):
                excess = level - min(max(level, low * length), high * length)
                furthest = length * max(abs(outside[tank, period]), abs(at_starts[period]))
                if not -furthest <= excess <= furthest:
                    outside[tank, period] = Fraction(excess, length)
        return outside

    def _divide(self, finer: int) -> None:
        """Count in each tank's own parts of a tick and a unit, as Python's long integers."""
        parts = np.ones(len(self._idle), object)
        for tank, inflows in self._piped.items():
            parts[tank] = self._parts[tank] = _parts_of_a_tick(inflows)
        self._piped = {
            tank: [(int(a * parts[tank]), int(z * parts[tank]), rate) for a, z, rate in inflows]
            for tank, inflows in self._piped.items()
        }
        self._inflows = {tank: list(inflows) for tank, inflows in self._piped.items()}
        for tank, start, end, rate in self._runs.blending:
            inflow = start * parts[tank], end * parts[tank], rate
            self._inflows.setdefault(tank, []).append(inflow)
        scale = parts * finer
        self._idle = self._idle.astype(object) * scale[:, None]
        self._least, self._most = (x.astype(object) * scale for x in (self._least, self._most))

    def _edges(self, tank: int) -> list[int]:
        parts = self._parts.get(tank, 1)
        return [edge * parts for edge in self._runs.edges] if parts > 1 else self._runs.edges

    def _opening(self, tank: int) -> int:
        return self._instance.all_tanks[tank].opening // self.unit(tank)

    def _within(self, tank: int) -> Iterator[tuple[int, Exact, Exact, int]]:
        """Each change of flow inside a period: the period, the time, the level times the period's
        length, and that length.
        """
        edges, idle = self._edges(tank), [self._opening(tank), *self._idle[tank].tolist()]
        brought: Exact = 0
        for start, end, rate in _net(self._inflows.get(tank, []), edges[-1]):
            period = bisect_right(edges, start) - 1
            if start > edges[period]:
                length = edges[period + 1] - edges[period]
                own = (idle[period + 1] - idle[period]) * (start - edges[period])
                yield period, start, (idle[period] + brought) * length + own, length
            brought += rate * (end - start)


def _parts_of_a_tick(inflows: list[Inflow]) -> int:
    parts = 1
    for denominator in {time.denominator for start, end, _ in inflows for time in (start, end)}:
        parts = math.lcm(parts, denominator)
        if parts.bit_length() > MAX_LEVEL_DIGITS * math.log2(10):
            raise InputError(
                f"exact levels would pass the limit of {MAX_LEVEL_DIGITS:,} digits: "
                "round the orders' rates to whole m³/h"
            )
    return parts


def _by_period(inflows: list[Inflow], edges: list[int]) -> list[Exact]:
    volumes: list[Exact] = [0] * (len(edges) - 1)
    for start, end, rate in inflows:
        after = bisect_right(edges, start)
        while edges[after] < end:
            volumes[after - 1] += rate * (edges[after] - start)
            start, after = edges[after], after + 1
        volumes[after - 1] += rate * (end - start)
    return volumes


def _net(inflows: list[Inflow], until: int = 0) -> Iterator[Inflow]:
    """The sum of these flows between each two of its changes, and on to the tick `until`."""
    changes: dict[Exact, int] = Counter()
    for start, end, rate in inflows:
        changes[start] += rate
        changes[end] -= rate
    times = sorted(time for time, change in changes.items() if change)
    if times and times[-1] < until:
        times.append(until)
    rates = accumulate(changes[time] for time in times)
    return ((start, end, rate) for (start, end), rate in zip(pairwise(times), rates, strict=False))
