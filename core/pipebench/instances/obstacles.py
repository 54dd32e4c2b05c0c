"""Necessary conditions for feasibility, checked without a search, in either model.

Each grants the pipes and blenders more than they can do, so an obstacle is a proof that nothing is
feasible. Finding none proves nothing.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from pipebench.model.blender import Blender
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.rules import BatchPlan
from pipebench.simulation.capacities import Capacities, Floats, Way, idle_levels, tank_limits

_ROUNDING = 1e-11  # of the largest volume; a proof must not rest on the last digits of a float


def obstacles(instance: Instance) -> list[str]:
    """A sentence for each tank, area, product or pipe that no schedule keeps within its limits."""
    network = _Network(instance)
    tanks = [
        found
        for product in range(len(instance.products))
        for found in network.tank_obstacles(product)
    ]
    wider = tanks or [*network.area_obstacles(), *network.product_obstacles()]
    return [*wider, *network.pipe_obstacles()]


class _Network:
    """Arrays hold m³ since the start, by area, product and period's end, or by the last alone."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._capacities = instance, Capacities(instance)
        self._times = np.array(instance.boundaries[1:], np.float64)
        idle, (least, most) = idle_levels(instance), tank_limits(instance)
        self._lacking, self._excess = least - idle[..., 1:], idle[..., 1:] - most
        self._has_spare = self._lacking < 0
        if instance.by_volume:  # what is drawn early in the first period may be made up later in it
            opening = idle[..., 0]
            self._has_spare[..., 0] |= (opening > least[..., 0]) | (idle[..., 1] > opening)
        self._largest = max(abs(idle).max(), least.max()) * len(instance.areas)
        self._into: dict[int, list[Way]] = defaultdict(list)
        self._out_of: dict[int, list[Way]] = defaultdict(list)
        for way in self._capacities.ways:
            self._into[way.target].append(way)
            self._out_of[way.source].append(way)
        self._earliest = cache(self._find_earliest)

    def tank_obstacles(self, product: int) -> Iterator[str]:
        for area in range(len(self._instance.areas)):
            if (self._lacking[area, product] > 0).any():
                yield from self._tank_obstacle(area, product, filling=True)
            if (self._excess[area, product] > 0).any():
                yield from self._tank_obstacle(area, product, filling=False)

    def _tank_obstacle(self, area: int, product: int, *, filling: bool) -> list[str]:
        """The pipes may be what is too slow, or else the tank itself."""
        place, name = self._instance.areas[area], self._instance.products[product]
        verb, action, way = ("needs", "bring", "in") if filling else ("must shed", "take", "out")
        needed = (self._lacking if filling else self._excess)[area, product]
        if filling:
            piped = self._most_brought(area, product)
        else:
            piped = self._sum(self._pumped(each, product) for each in self._out_of[area])
        blenders = self._blenders(place, name, making=filling)
        blended = self._most_blended(blenders, name)
        means = f"pipes{' and blenders' * bool(blenders)} can {action}"
        found = list(self._beyond(f"{name} at {place}", verb, needed, means, piped + blended))
        own = self._capacities.through_tank(place, name, way, self._times)
        if found or own is None:
            return found
        means = f"the tank can {'take in' if filling else 'give out'}"
        return list(self._beyond(f"{name} at {place}", verb, needed, means, own + blended))

    def area_obstacles(self) -> Iterator[str]:
        for area, name in enumerate(self._instance.areas):
            blenders = [blender for blender in self._instance.blenders if blender.area == name]
            blended = self._sum(map(self._blender_capacity, blenders))
            subject = f"{name}, over all its products,"
            means = f"pipes{' and blenders' * bool(blenders)} can"
            for verb, needs, action, ways in (
                ("needs", self._lacking, "bring", self._into),
                ("must shed", self._excess, "take", self._out_of),
            ):
                needed = np.maximum(needs[area], 0).sum(axis=0)
                most = self._sum(map(self._pumped, ways[area])) + blended
                yield from self._beyond(subject, verb, needed, f"{means} {action}", most)

    def product_obstacles(self) -> Iterator[str]:
        room = sum(way.volume for way in self._pipes())
        for product, name in enumerate(self._instance.products):
            subject, held = f"{name}, over all its tanks,", self._held(name)
            makers = self._blenders(None, name, making=True)
            users = self._blenders(None, name, making=False)
            made, used = self._most_blended(makers, name), self._most_blended(users, name)
            lacking, excess = (of[:, product].sum(axis=0) for of in (self._lacking, self._excess))
            means = "the pipes and blenders can give" if makers else "the pipes hold"
            yield from self._beyond(subject, "needs", lacking, means, held + made)
            means = "the pipes and blenders can take" if users else "the pipes can hold"
            yield from self._beyond(subject, "must shed", excess, means, room - held + used)

    def pipe_obstacles(self) -> Iterator[str]:
        for index, pipe in enumerate(self._instance.pipes):
            ways = [way for way in self._capacities.ways if way.pipe == index]
            planned, most = self._sum([]), np.max([self._pumped(way) for way in ways], axis=0)
            planned[-1] = sum(row.minimum for row in BatchPlan.rows_for(self._instance, pipe.name))
            yield from self._beyond(pipe.name, "must take batches of", planned, "it can pump", most)

    def _find_earliest(self, product: int) -> dict[int, float]:
        """The first hour at which each area can have the product to pump out."""
        instance, name = self._instance, self._instance.products[product]
        starts, queue = [0.0, *self._times.tolist()], []
        for area, place in enumerate(instance.areas):
            pumped_out = self._capacities.through_tank(place, name, "out", self._times)
            spare = self._has_spare[area, product] | bool(self._blenders(place, name, making=True))
            can_draw = spare.any() and (pumped_out is None or pumped_out.any())
            queue.append((starts[spare.argmax() if can_draw else -1], area))
        for way in self._capacities.ways:
            depths, amounts = _linefill_curve(way, name)
            if amounts[-1] and any(way.rates):
                queue.append((depths[np.flatnonzero(amounts)[0] - 1] / max(way.rates), way.target))
        heapq.heapify(queue)
        earliest: dict[int, float] = {}
        while queue:
            hours, area = heapq.heappop(queue)
            if area not in earliest:
                earliest[area] = hours
                for way in self._out_of[area]:
                    if way.rates[product]:
                        heapq.heappush(queue, (hours + way.volume / max(way.rates), way.target))
        return earliest

    def _most_brought(self, area: int, product: int) -> Floats:
        """What pipes can deliver: their linefill's, and what enters early enough to get through."""
        most = self._sum([])
        for way in self._into[area]:
            most += np.interp(
                self._pumped(way), *_linefill_curve(way, self._instance.products[product])
            )
            too_early = np.minimum(self._times, self._earliest(product)[way.source])
            hours = self._hours(way) - self._capacities.pipe_hours(way.pipe, too_early)
            most += np.clip(hours * max(way.rates) - way.volume, 0, hours * way.rates[product])
        return most

    def _most_blended(self, blenders: list[Blender], product: str) -> Floats:
        """The most of a product that these blenders can make, or use."""
        return self._sum(abs(float(b.yields[product])) * self._most_made(b) for b in blenders)

    def _most_made(self, blender: Blender) -> Floats:
        """What a blender can make at its rate, of what reaches it and what the network has."""
        instance, most = self._instance, self._blender_capacity(blender)
        area = instance.area_index(blender.area)
        for share in blender.recipe:
            name, product = share.product, instance.product_number(share.product) - 1
            here = self._most_brought(area, product) - self._lacking[area, product]
            anywhere = self._held(name) - self._lacking[:, product].sum(axis=0)
            makers = self._blenders(None, name, making=True)
            spare = np.minimum(here, anywhere) + self._sum(map(self._blender_capacity, makers))
            spare = np.maximum(spare, 0) + _ROUNDING * self._largest
            most = np.minimum(most, spare / -float(blender.yields[name]))
        return most

    def _blender_capacity(self, blender: Blender) -> Floats:
        return float(blender.flow_rate) * self._capacities.blender_hours(blender, self._times)

    def _blenders(self, area: str | None, product: str, *, making: bool) -> list[Blender]:
        """Those that make a product, or else use it, at one area or at any."""
        return [
            blender
            for blender in self._instance.blenders
            if area in (None, blender.area)
            and product in blender.yields
            and making == (product == blender.product)
        ]

    def _pumped(self, way: Way, product: int | None = None) -> Floats:
        return self._hours(way) * (max(way.rates) if product is None else way.rates[product])

    def _hours(self, way: Way) -> Floats:
        return self._capacities.pipe_hours(way.pipe, self._times)

    def _pipes(self) -> Iterable[Way]:
        """One way of each pipe."""
        return {way.pipe: way for way in self._capacities.ways}.values()

    def _held(self, product: str) -> float:
        return sum(way.held(product) for way in self._pipes())

    def _sum(self, volumes: Iterable[Floats]) -> Floats:
        return sum(volumes, np.zeros(self._instance.periods))

    def _beyond(
        self, subject: str, verb: str, needed: Floats, means: str, most: Floats
    ) -> Iterator[str]:
        """A sentence on the first period by whose end more is needed than is possible."""
        margin = _ROUNDING * (self._largest + most[-1])
        for period in np.flatnonzero(needed > most + margin)[:1].tolist():
            time = self._instance.clock(self._instance.boundaries[period + 1])
            possible = round(most[period], 4)
            limit = f"at most {readable(possible)} m³" if possible else "none"
            need = f"{subject} {verb} {readable(needed[period])} m³ by {time}"
            yield f"{need}, and {means} {limit} by then"


def _linefill_curve(way: Way, product: str) -> tuple[Floats, Floats]:
    """The m³ pumped by the time that each batch is out, and how much of a product that delivers."""
    volumes = np.array([0, *(batch.volume for batch in way.linefill)], np.float64)
    is_product = [False, *(batch.product == product for batch in way.linefill)]
    return volumes.cumsum(), (volumes * is_product).cumsum()
