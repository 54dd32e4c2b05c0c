"""The small networks that plugins are tried on. Each shows a mistake that others would hide."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from pipebench import rules
from pipebench.model.instance import Instance, Weights
from pipebench.model.network import Pipe, Tank
from pipebench.model.schedule import Schedule
from pipebench.simulation.replay import replay

_AREAS = tuple("ABCDEFGHI")
_PRODUCTS = ("fuel", "LCO", "bunker", *(f"grade {number}" for number in range(4, 13)))


@dataclass(frozen=True)
class Network:
    """An instance, whose name reads on from "a network", and a feasible schedule if it has one."""

    instance: Instance
    feasible: Schedule | None

    def __str__(self) -> str:
        return f"a network {self.instance.name}"


@cache
def networks() -> tuple[Network, ...]:
    return _in_series(), _smallest(), _wide(), _decimal(), _with_rules(), _impossible()


@cache
def thesis_sized() -> Network:
    """Eight pipes, five products and 42 periods: where costs are measured."""
    pipes = [_pipe(n, n + 1, 1_000 + 200 * n, [1 + n % 5] * (1 + n)) for n in range(8)]
    lots = [[(n + period // 9) % 6 for period in range(42)] for n in range(8)]
    return _around(lots, "of 8 pipes and 42 periods", pipes, products=5, room=5_000)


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
