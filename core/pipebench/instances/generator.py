"""Seeded instances, each built around a schedule that is feasible for it."""

import math
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import Any, get_args

from pipebench.errors import InputError, unknown
from pipebench.instances.planted.fitting import fitted_rules, fitted_tanks
from pipebench.instances.planted.networks import (
    Shape,
    borrowed_network,
    numbered_shape,
    random_network,
)
from pipebench.instances.planted.plans import SHIFT_HOURS, planted_plan
from pipebench.model.instance import Instance, Model
from pipebench.model.limits import MAX_ORDERS
from pipebench.model.network import Pipe, Tank
from pipebench.model.numbers import exact, readable
from pipebench.model.orders import Orders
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
    model: str | None = None,
    layout: str | None = None,
) -> tuple[Instance, Any]:
    """Draw a schedule, and fit an instance's flows and tanks round it.

    Args:
        seed: The same seed and arguments give the same instance.
        network: An instance that lends its areas, products, pipes and blenders. Without one, a
            connected network of the given size is drawn.
        pipes: The number of pipes to draw.
        areas: The number of areas; by default, 2 and one more for every 3 pipes. A line or a fork
            has one more than it has pipes.
        products: The number of products.
        periods: The length of the horizon.
        period_hours: The length of a period.
        tightness: At 1 each tank just holds what the schedule needs. At 0 it has as much again, and
            some hours' pumping, to spare.
        name: The instance's name; by default, `generated-SEED`.
        model: `"lots"` or `"volumes"`; by default that of `network`, or else lots.
        layout: By volume, what to draw: a `"line"` of depots, a line with a `"fork"`, or by default
            a `"network"` with blending, injections and reversible pipes.

    Returns:
        The instance, and a schedule that is feasible for it: a `Schedule`, or `Orders` by volume.

    Raises:
        InputError: An argument is out of range, or the size is past a limit.
    """
    if not 0 <= tightness <= 1:
        raise InputError(f"tightness must be from 0 to 1, not {tightness}")
    hours, rng = exact(period_hours), Random(seed)
    if hours <= 0:
        raise InputError(f"period_hours must be above 0, not {period_hours}")
    model = model or (network.model if network else "lots")
    if model not in get_args(Model):
        raise InputError(unknown("model", model, get_args(Model)))
    if layout is not None and (network or model == "lots"):
        raise InputError("a layout is for a random network by volume")
    if network:
        shape = Shape(network.areas, network.products, len(network.pipes), periods, hours)
    else:
        shape = numbered_shape(areas, products, pipes, periods, hours, layout or "network")
    build = _by_volume if model == "volumes" else _of_lots
    instance, schedule = build(rng, network, shape, tightness)
    description = (
        f"Generated from seed {seed} at tightness {tightness:g}. "
        "All its stocks and flows are made up."
    )
    return replace(instance, name=name or f"generated-{seed}", description=description), schedule


def _by_volume(
    rng: Random, lender: Instance | None, shape: Shape, tightness: float
) -> tuple[Instance, Orders]:
    hours = shape.periods * shape.period_hours
    if hours < 1:
        raise InputError("by volume, the horizon must be at least an hour")
    if shape.pipes * hours > SHIFT_HOURS * MAX_ORDERS:
        size = f"{shape.pipes:,} pipes over {readable(hours)} hours"
        raise InputError(f"a plan for {size} could be past the limit of {MAX_ORDERS:,} orders")
    if lender:
        network, routes = borrowed_network(rng, lender, shape)
    else:
        network, routes = random_network(rng, shape)
    plan = planted_plan(rng, network, routes, with_injections=shape.layout == "network")
    played = replay(network, plan)
    tanks = tuple(fitted_tanks(rng, played, exact(tightness)))
    return replace(network, tanks=tanks, rules=tuple(fitted_rules(rng, played, routes))), plan


def _of_lots(
    rng: Random, lender: Instance | None, shape: Shape, tightness: float
) -> tuple[Instance, Schedule]:
    if lender:
        hours = shape.period_hours
        lines = tuple(_at_period_length(pipe, lender.period_hours, hours) for pipe in lender.pipes)
    else:
        lines = _random_pipes(rng, shape)
    empty = shape.of_lots(lines)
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
    return replace(empty, tanks=tuple(tanks)), schedule


def _random_pipes(rng: Random, shape: Shape) -> tuple[Pipe, ...]:
    areas = shape.areas
    tree = [
        rng.sample([areas[index], rng.choice(areas[:index])], 2) for index in range(1, len(areas))
    ]
    ends = tree + [rng.sample(areas, 2) for _ in range(shape.pipes - len(tree))]
    lines = []
    for number, (origin, destination) in enumerate(ends, 1):
        segments = round(rng.triangular(1, max(1, min(16, shape.periods // 3)), 1))
        boundary = rng.randint(0, segments)
        first, second = rng.choice(shape.products), rng.choice(shape.products)
        linefill = (first,) * boundary + (second,) * (segments - boundary)
        lot = rng.randrange(150, 601, 10) * shape.period_hours
        lines.append(Pipe(f"pipe {number}", origin, destination, lot, linefill))
    return tuple(lines)


def _at_period_length(pipe: Pipe, old_hours: Fraction, hours: Fraction) -> Pipe:
    """The pipe without its past, cut anew if the period length differs."""
    lot, linefill = (pipe.dimensions or pipe.segment_dimensions(old_hours)).cut(hours)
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
