"""The small networks, genes and schedules that plugins are tried on.

Each network shows a mistake that others would hide.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator

from pipebench import rules
from pipebench.model.blender import Blender, Share
from pipebench.model.chromosome import Chromosome, Genes
from pipebench.model.instance import Instance, Weights
from pipebench.model.network import Batch, Dimensions, Pipe, Tank
from pipebench.model.orders import Order, Orders
from pipebench.model.schedule import Lots, Schedule
from pipebench.simulation.replay import replay

_AREAS = tuple("ABCDEFGHI")
_PRODUCTS = ("fuel", "LCO", "bunker", *(f"grade {number}" for number in range(4, 13)))
SIZES = (1, 2, 151)


@dataclass(frozen=True)
class Network:
    """An instance, whose name reads on from "a network", and a feasible schedule if it has one."""

    instance: Instance
    feasible: Any  # a `Schedule`, `Orders` or None

    def __str__(self) -> str:
        return f"a network {self.instance.name}"


@cache
def networks(model: str = "lots") -> tuple[Network, ...]:
    if model == "volumes":
        return (_line_by_volume(),)
    return _in_series(), _smallest(), _wide(), _decimal(), _with_rules(), _impossible()


@cache
def thesis_sized(model: str = "lots") -> Network:
    """Eight pipes, five products and 42 periods: where costs are measured."""
    if model == "volumes":
        return Network(replace(thesis_sized().instance, model="volumes"), None)
    pipes = [_pipe(n, n + 1, 1_000 + 200 * n, [1 + n % 5] * (1 + n)) for n in range(8)]
    lots = [[(n + period // 9) % 6 for period in range(42)] for n in range(8)]
    return _around(lots, "of 8 pipes and 42 periods", pipes, products=5, room=5_000)


def random_genes(size: int, chromosome: Chromosome, rng: Generator) -> Genes:
    return rng.integers(
        chromosome.low, chromosome.high, (size, len(chromosome.low)), np.int8, endpoint=True
    )


def populations(chromosome: Chromosome) -> Iterator[tuple[str, Genes]]:
    """Random ones, and the alike ones that a search converges to, each with words for it."""
    rng = np.random.default_rng(0)
    for size in reversed(SIZES):
        yield f"a random population of {size}", random_genes(size, chromosome, rng)
    idle = random_genes(30, chromosome, rng)
    chromosome.lots(idle)[:] = 0
    yield "a population that pumps nothing", idle
    yield "every gene at its highest", np.tile(chromosome.high, (30, 1))
    yield "every gene at its lowest", np.tile(chromosome.low, (30, 1))


def schedules(network: Network, size: int, rng: Generator) -> Lots:
    """The feasible schedule, then ones that stray ever further, with pipes that turn round."""
    instance = network.instance
    products, shape = len(instance.products), (size, *instance.shape)
    lowest = np.array([[-products if pipe.reversible else 0] for pipe in instance.pipes])
    strays = rng.random(shape) < np.linspace(0, 1, size)[:, None, None] ** 2
    start = network.feasible.to_array() if isinstance(network.feasible, Schedule) else 0
    return np.where(strays, rng.integers(lowest, products, shape, endpoint=True), start).astype(
        np.int8
    )


def _in_series() -> Network:
    pipes = [_pipe(0, 1, 100, [1, 1, 2]), _pipe(1, 2, 150, [3], reversible=False)]
    lots = [[1, 1, 1, 0, 0, 2, 2, 2, 2, 0], [0, 3, 3, 1, 1, 1, 0, 0, 0, 0]]
    return _around(lots, "of two pipes in series", pipes, products=3, room=200)


def _smallest() -> Network:
    return _around(
        [[1]],
        "of one pipe, one product and one period",
        [_pipe(0, 1, 100, [1])],
        products=1,
        room=0,
    )


def _wide() -> Network:
    pipes = [_pipe(0, 1 + n % 2, 100, [12 - n] * (1 + 2 * n)) for n in range(4)]
    lots = [[12, 12], [0, 11], [0, 0], [7, 7]]
    return _around(lots, "of twelve products and two periods", pipes, products=12, room=100)


def _decimal() -> Network:
    """Levels touch limits that no float holds, and violation is so cheap that it pays."""
    pipes = [
        _pipe(0, 1, Fraction("0.1"), [1, 2], last_direction="backward"),
        _pipe(1, 0, Fraction("0.7"), [2]),
    ]
    lots = [[-2, -2, 0, -1, -1, -1, 0], [2, 2, 2, 0, 1, 1, 0]]
    name = "with decimal volumes, cheap violation and a pipe that runs backward"
    return _around(
        lots, name, pipes, products=2, room=0, weights=Weights(violation=Fraction(1, 100))
    )


def _with_rules() -> Network:
    pipes = [
        _pipe(0, 1, 1_400_000, [2, 2]),
        _pipe(1, 2, 600_000, [1], reversible=False),
        _pipe(0, 2, 600_000, [3, 3]),
    ]
    lots = [[2, 2, 0, 2, 2, 0, 1, 1, 1], [1, 1, 2, 2, 3, 3, 0, 3, 3], [0, 0, 3, 3, 0, 3, 0, 0, 3]]
    stated = (
        rules.Incompatible("fuel", "bunker"),
        rules.BatchSize(Fraction(1_200_000)),
        rules.Heating(Fraction(8), ("LCO",)),
        rules.Maintenance(Fraction(0), Fraction(8), pipe=pipes[2].name),
        rules.AreaLimit("C", receives=2),
        rules.Reversal(2, "LCO", pipes[0].name),
        rules.ClosingStock("C", "bunker", Fraction(1_000_000)),
        rules.PumpingCost(Fraction("1.5"), product="bunker"),
        rules.InterfaceCost("fuel", "LCO", Fraction(30_000)),
        rules.SafetyStock("B", minimum=Fraction(1_500_000), cost=Fraction("0.01")),
        rules.StorageCost(Fraction("0.01"), "B"),
        rules.PumpingTariff(Fraction(18), Fraction(21), Fraction("0.5")),
        rules.PassThrough("C", pipes[1].name, pipes[2].name, Fraction(24), Fraction(28)),
    )
    return _around(
        lots, "in litres with every operating rule", pipes, products=3, room=1_000_000, rules=stated
    )


def _impossible() -> Network:
    instance = _in_series().instance
    overflowing = replace(instance.tanks[0], flow=Fraction(100_000))
    return Network(
        replace(
            instance, name="with no feasible schedule", tanks=(overflowing, *instance.tanks[1:])
        ),
        None,
    )


def _line_by_volume() -> Network:
    """The depot B has no pumps, and C blends what it lacks."""

    def pipe(origin: str, destination: str, volume: int, least: int) -> Pipe:
        size = Dimensions(Fraction(volume), Fraction(300), (Batch("fuel", Fraction(volume)),))
        return Pipe.from_dimensions(
            replace(size, minimum_rate=Fraction(least)),
            Fraction(4),
            name=origin + destination,
            origin=origin,
            destination=destination,
        )

    def tank(area: str, product: str, opening: int, flow: int = 0) -> Tank:
        return Tank(area, product, Fraction(9_000), Fraction(opening), flow=Fraction(flow))

    def order(name: str, hours: int, rate: int, **source: Any) -> Order:
        return Order(name, Fraction(0), Fraction(hours), Fraction(rate), **source)

    recipe = Share("fuel", Fraction(75)), Share("LCO", Fraction(25))
    instance = Instance(
        "by volume, with an off-take and a blender",
        _AREAS[:3],
        _PRODUCTS[:3],
        (pipe("A", "B", 730, 150), pipe("B", "C", 410, 50)),
        (
            *(tank("A", "fuel", 8_000), tank("A", "LCO", 4_000), tank("B", "fuel", 500, -900)),
            *(tank("C", "fuel", 100), tank("C", "LCO", 600), tank("C", "bunker", 500, -1_000)),
        ),
        6,
        Fraction(4),
        rules=(rules.TankRate("B", "out", Fraction(0)),),
        model="volumes",
        blenders=(Blender("mixer", "C", "bunker", recipe, Fraction(200)),),
    )
    orders = order("AB", 5, 250, product="fuel"), order("BC", 5, 150, fed_by="AB")
    return Network(instance, Orders((*orders, order("mixer", 5, 120))))


def _pipe(
    origin: int, destination: int, lot: Fraction | int, linefill: list[int], **state: object
) -> Pipe:
    ends = _AREAS[origin], _AREAS[destination]
    pipe = Pipe(
        f"{''.join(ends)}{len(linefill)}",
        *ends,
        Fraction(lot),
        tuple(_PRODUCTS[n - 1] for n in linefill),
    )
    return replace(pipe, **state)  # type: ignore[arg-type]


def _around(
    lots: list[list[int]], name: str, pipes: list[Pipe], products: int, room: int, **fields: object
) -> Network:
    """Tanks whose flows undo what the schedule brings, with limits `room` beyond its levels."""
    areas = tuple(
        area for area in _AREAS if any(area in (pipe.origin, pipe.destination) for pipe in pipes)
    )
    periods, schedule = len(lots[0]), Schedule.from_array(lots)
    bare = Instance(name, areas, _PRODUCTS[:products], tuple(pipes), (), periods, Fraction(4))
    history, tanks = replay(bare, schedule), []
    for tank in bare.all_tanks:
        brought = history.levels(tank.area, tank.product)
        swing = [level - brought[-1] * period / periods for period, level in enumerate(brought)]
        minimum = Fraction("0.3")
        opening = minimum + room - min(swing)
        tanks.append(
            Tank(
                tank.area, tank.product, opening + max(swing) + room, opening, minimum, -brought[-1]
            )
        )
    return Network(replace(bare, tanks=tuple(tanks), **fields), schedule)  # type: ignore[arg-type]
