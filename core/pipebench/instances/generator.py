"""Seeded instances, each built around a schedule that is feasible for it."""

import math
from dataclasses import replace
from fractions import Fraction
from random import Random

from pipebench.errors import InputError
from pipebench.model.instance import Instance
from pipebench.model.limits import size_excesses
from pipebench.model.network import Dimensions, Pipe, Tank, batches
from pipebench.model.numbers import exact
from pipebench.model.schedule import Schedule
from pipebench.simulation.replay import replay

_ROUND_TO = 10  # m³


def generate_instance(
    seed: int = 0,
    *,
    network: Instance | None = None,
    pipes: int = 8,
    areas: int | None = None,
    products: int = 5,
    periods: int = 42,
    period_hours: float | Fraction = 4,
    tightness: float = 0.5,
    name: str | None = None,
) -> tuple[Instance, Schedule]:
    """Draw a random schedule, and fit an instance's flows and tanks round it.

    Args:
        seed: The same seed and arguments give the same instance.
        network: An instance that lends its areas, products and pipes. Without one, a connected
            network of the given size is drawn.
        pipes: The number of pipes to draw.
        areas: The number of areas; by default, 2 and one more for every 3 pipes.
        products: The number of products.
        periods: The length of the horizon.
        period_hours: The length of a period.
        tightness: At 1 each tank just holds what the schedule needs. At 0 it has as much again, and
            two lots, to spare.
        name: The instance's name; by default, `generated-SEED`.

    Returns:
        The instance, and the schedule, which is feasible for it.

    Raises:
        InputError: An argument is out of range, or the size is past a limit.
    """
    if not 0 <= tightness <= 1:
        raise InputError(f"tightness must be from 0 to 1, not {tightness}")
    hours, rng = exact(period_hours), Random(seed)
    if hours <= 0:
        raise InputError(f"period_hours must be above 0, not {period_hours}")
    if network is None:
        areas = 2 + pipes // 3 if areas is None else areas
        _check_size(areas, pipes, products, periods)
        empty = _random_network(rng, areas, pipes, products, periods, hours)
    else:
        lines = [_at_period_length(pipe, network.period_hours, hours) for pipe in network.pipes]
        empty = Instance(
            "network", network.areas, network.products, tuple(lines), (), periods, hours
        )

    schedule = Schedule(tuple(_random_row(rng, empty, pipe) for pipe in empty.pipes))
    played = replay(empty, schedule)
    tanks = []
    for area in empty.areas:
        lot = max(
            (pipe.lot for pipe in empty.pipes if area in (pipe.origin, pipe.destination)),
            default=Fraction(0),
        )
        for product in empty.products:
            tanks.append(
                _tank_around(rng, area, product, played.levels(area, product), lot, tightness)
            )
    description = (
        f"Generated from seed {seed} at tightness {tightness:g}. "
        "All its stocks and flows are made up."
    )
    name = name or f"generated-{seed}"
    return replace(empty, name=name, tanks=tuple(tanks), description=description), schedule


def _check_size(areas: int, pipes: int, products: int, periods: int) -> None:
    if excesses := size_excesses(areas=areas, pipes=pipes, products=products, periods=periods):
        raise InputError("; ".join(message for _, message in excesses))
    if min(pipes, products, periods) < 1:
        raise InputError("pipes, products and periods must each be at least 1")
    if not 2 <= areas <= pipes + 1:
        raise InputError(f"{pipes} pipes can join from 2 to {pipes + 1} areas, not {areas}")


def _random_network(
    rng: Random, areas: int, pipes: int, products: int, periods: int, hours: Fraction
) -> Instance:
    area_names = tuple(f"area {number}" for number in range(1, areas + 1))
    product_names = tuple(f"product {number}" for number in range(1, products + 1))
    tree = [
        rng.sample([area_names[index], rng.choice(area_names[:index])], 2)
        for index in range(1, areas)
    ]
    ends = tree + [rng.sample(area_names, 2) for _ in range(pipes - len(tree))]
    lines = []
    for number, (origin, destination) in enumerate(ends, 1):
        segments = round(rng.triangular(1, max(1, min(16, periods // 3)), 1))
        boundary = rng.randint(0, segments)
        first, second = rng.choice(product_names), rng.choice(product_names)
        linefill = (first,) * boundary + (second,) * (segments - boundary)
        lot = rng.randrange(150, 601, 10) * hours
        lines.append(Pipe(f"pipe {number}", origin, destination, lot, linefill))
    return Instance("network", area_names, product_names, tuple(lines), (), periods, hours)


def _at_period_length(pipe: Pipe, old_hours: Fraction, hours: Fraction) -> Pipe:
    """The pipe without its past, cut anew if the period length differs."""
    real = Dimensions(
        pipe.lot * len(pipe.linefill), pipe.lot / old_hours, batches(pipe.linefill, pipe.lot)
    )
    lot, linefill = (pipe.dimensions or real).cut(hours)
    return Pipe(pipe.name, pipe.origin, pipe.destination, lot, linefill, pipe.reversible)


def _random_row(rng: Random, instance: Instance, pipe: Pipe) -> tuple[int, ...]:
    """Batches and pauses, of up to three products: those that the pipe holds, and others."""
    held = [instance.product_number(product) for product in pipe.linefill]
    carried = [held[0], *(rng.randint(1, len(instance.products)) for _ in range(2))]
    longest = max(2, round(2 * math.sqrt(instance.periods)))
    row: list[int] = []
    while len(row) < instance.periods:
        product = rng.choice(carried) if rng.random() < 0.7 else 0
        row += [product] * rng.randint(max(1, longest // 4), longest)
    return tuple(row[: instance.periods])


def _tank_around(
    rng: Random, area: str, product: str, brought: list[Fraction], lot: Fraction, tightness: float
) -> Tank:
    """A tank whose flow makes up for what the pipes have `brought`, within its limits."""

    def rounded_up(volume: Fraction | float) -> Fraction:
        return Fraction(math.ceil(volume / _ROUND_TO) * _ROUND_TO)

    if not any(brought) and rng.random() < tightness:
        return Tank(area, product, Fraction(0))
    flow = rounded_up(-brought[-1])
    changes = [
        volume + flow * Fraction(time, len(brought) - 1) for time, volume in enumerate(brought)
    ]
    spare = (1 - exact(tightness)) * (max(changes) - min(changes) + 2 * lot)
    share = Fraction(rng.random())
    minimum = rounded_up(lot * rng.choice([0, 0, 1]))
    opening = minimum + rounded_up(spare * share - min(changes))
    return Tank(
        area,
        product,
        opening + rounded_up(max(changes) + spare * (1 - share)),
        opening,
        minimum,
        flow,
    )
