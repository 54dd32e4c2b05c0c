"""Pipes, links and blenders, as what carries a transfer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, Protocol

import numpy as np

from pipebench.flow_planning.plan import FlowTransfer
from pipebench.flow_planning.steps import overlaps
from pipebench.model.blender import Blender
from pipebench.model.intervals import Interval
from pipebench.model.network import Link
from pipebench.rules import PumpingCost
from pipebench.simulation.capacities import Capacities, Floats, link_products

_ROUNDING = 1e-6  # of the capacity


class Gain(NamedTuple):
    """The m³ that a tank gains from a transfer, so many hours after its times."""

    area: str
    product: str
    volume: float
    delay: float = 0


class Carrier(Protocol):
    """Something with a capacity, in its `unit`, that transfers use up."""

    @property
    def kind(self) -> str: ...

    @property
    def unit(self) -> str: ...

    def capacity(self, times: Floats) -> Floats:
        """How much it has had by each time."""

    def load(self, transfer: FlowTransfer) -> float:
        """How much of that a transfer takes."""

    def gains(self, transfer: FlowTransfer) -> list[Gain]:
        """What a transfer does to the tanks."""

    def price(self, transfer: FlowTransfer) -> float:
        """The cost of one of its m³."""

    def refusal(self, transfer: FlowTransfer) -> str | None:
        """Why it cannot carry such a transfer at all, if that is so."""


def carriers_of(capacities: Capacities, usable: float) -> dict[str, Carrier]:
    """An instance's pipes, links and blenders, by name."""
    instance = capacities.instance
    return {
        **{pipe.name: _Pipe(capacities, at, usable) for at, pipe in enumerate(instance.pipes)},
        **{link.name: _Link(link, link_products(instance, link)) for link in instance.links},
        **{blender.name: _Blender(capacities, blender) for blender in instance.blenders},
    }


def overloads(
    carrier: Carrier, transfers: Sequence[FlowTransfer]
) -> Iterator[tuple[Interval, float, float]]:
    """Each unbroken stretch in which transfers need more than there is: the load, and capacity."""
    edges = sorted({time for each in transfers for time in (each.start, each.end)})
    times = np.array(edges, np.float64)
    load, capacity = np.zeros(len(edges) - 1), np.diff(carrier.capacity(times))
    for each in transfers:
        load += carrier.load(each) * overlaps(float(each.start), float(each.end), times)
    too_much = load > capacity + _ROUNDING * (1 + capacity)
    for is_over, run in groupby(range(len(load)), too_much.__getitem__):
        if is_over:
            at = list(run)
            yield Interval(edges[at[0]], edges[at[-1] + 1]), load[at].sum(), capacity[at].sum()


class _Pipe:
    kind, unit = "pipe", "h"

    def __init__(self, capacities: Capacities, index: int, usable: float) -> None:
        self._capacities, self._index, self._usable = capacities, index, usable
        instance = capacities.instance
        self._pipe = instance.pipes[index]
        self._rates = {
            ("backward" if way.backward else "forward", product): rate
            for way in capacities.ways
            if way.pipe == index
            for product, rate in zip(instance.products, way.rates, strict=True)
        }
        self._prices = {
            product: float(PumpingCost.per_volume(instance, self._pipe, product))
            for product in instance.products
        }

    def capacity(self, times: Floats) -> Floats:
        return self._usable * self._capacities.pipe_hours(self._index, times)

    def load(self, transfer: FlowTransfer) -> float:
        return transfer.volume / (self._rates.get((transfer.direction, transfer.product)) or np.inf)

    def gains(self, transfer: FlowTransfer) -> list[Gain]:
        ends = [self._pipe.origin, self._pipe.destination]
        source, target = ends if transfer.direction == "forward" else ends[::-1]
        return [
            Gain(source, transfer.product, -transfer.volume),
            Gain(target, transfer.product, transfer.arriving),
        ]

    def price(self, transfer: FlowTransfer) -> float:
        return self._prices[transfer.product]

    def refusal(self, transfer: FlowTransfer) -> str | None:
        rate = self._rates.get((transfer.direction, transfer.product))
        if rate is None:
            return f"may not pump {transfer.direction}"
        return None if rate else f"has no rate at which it may pump {transfer.product}"


@dataclass(frozen=True)
class _Link:
    link: Link
    products: list[str]
    unit = "m³"

    @property
    def kind(self) -> str:
        return self.link.mode

    def capacity(self, times: Floats) -> Floats:
        return float(self.link.capacity_per_day) * times / 24

    def load(self, transfer: FlowTransfer) -> float:
        return transfer.volume

    def gains(self, transfer: FlowTransfer) -> list[Gain]:
        link, product = self.link, transfer.product
        return [
            Gain(link.origin, product, -transfer.volume),
            Gain(link.destination, product, transfer.volume, float(24 * link.transit_days)),
        ]

    def price(self, transfer: FlowTransfer) -> float:
        return float(self.link.cost)

    def refusal(self, transfer: FlowTransfer) -> str | None:
        return None if transfer.product in self.products else f"cannot carry {transfer.product}"


@dataclass(frozen=True)
class _Blender:
    capacities: Capacities
    blender: Blender
    kind, unit = "blender", "m³"

    def capacity(self, times: Floats) -> Floats:
        return float(self.blender.flow_rate) * self.capacities.blender_hours(self.blender, times)

    def load(self, transfer: FlowTransfer) -> float:
        return transfer.volume

    def gains(self, transfer: FlowTransfer) -> list[Gain]:
        yields = self.blender.yields.items()
        return [
            Gain(self.blender.area, name, float(gain) * transfer.volume) for name, gain in yields
        ]

    def price(self, transfer: FlowTransfer) -> float:
        return 0

    def refusal(self, transfer: FlowTransfer) -> str | None:
        return None
