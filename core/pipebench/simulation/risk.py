"""How likely each tank is to leave its limits, when flows and rates are not as planned."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench.errors import InputError
from pipebench.history.history import History
from pipebench.model.conversion import AnySchedule, orders_of
from pipebench.model.instance import Instance
from pipebench.model.network import Tank
from pipebench.model.numbers import exact
from pipebench.model.orders import Orders

RATE_DRAWS, FLOW_DRAWS = 25, 40

_TOLERANCE = 1e-6  # m³; floats must not fault a plan that touches a limit


class Risk(NamedTuple):
    """A tank's chance of leaving its limits.

    Attributes:
        tank: The tank.
        by_day: The chance that it has left them by the end of each 24 hours.
        below: The chance that it goes below its minimum at all.
        above: The chance that it goes above its maximum at all.
    """

    tank: Tank
    by_day: tuple[float, ...]
    below: float
    above: float


def risk(
    instance: Instance,
    schedule: AnySchedule,
    days: int = 3,
    flow_error: float = 10,
    rate_error: float = 2,
    seed: int = 0,
) -> list[Risk]:
    """Replay a plan a thousand times with random errors, and with no one to correct it.

    Each tank's own flow is off by a share that is drawn anew every 24 hours. The rates of pipes
    that feed each other are off by one share for the whole time. Both are uniform.

    Args:
        instance: The instance, in either model.
        schedule: The plan.
        days: How many days to look at, as far as the horizon goes.
        flow_error: The most by which a flow is off, in per cent.
        rate_error: The most by which a rate is off, in per cent.
        seed: The same seed gives the same chances.

    Returns:
        The risk of each tank that the instance lists, the greatest first.

    Raises:
        InputError: If a number is out of range, or the schedule does not fit the instance.
    """
    if days < 1 or not (0 <= flow_error <= 100 and 0 <= rate_error < 100):
        raise InputError("give at least one day, and errors from 0 to below 100 %")
    end, rng = min(Fraction(24 * days), instance.hours), np.random.default_rng(seed)
    planned, days = orders_of(instance, schedule), math.ceil(end / 24)
    planned.check_fits(instance)
    by_volume = _as_modelled(instance)
    idle, day_ends = (
        History(by_volume, Orders()),
        np.minimum(24.0 * np.arange(days + 1), float(end)),
    )
    left = np.zeros((len(instance.tanks), 2, days, RATE_DRAWS, FLOW_DRAWS), np.bool_)
    for draw in range(RATE_DRAWS):
        played = History(by_volume, _off_rate(planned.before(end), rate_error / 100, rng))
        for index, tank in enumerate(instance.tanks):
            errors = rng.uniform(-flow_error / 100, flow_error / 100, (FLOW_DRAWS, days))
            left[index, :, :, draw] = _outside(tank, played, idle, day_ends, errors)
    found = [
        Risk(
            tank,
            tuple(out.any(axis=0).mean(axis=(1, 2)).tolist()),
            *out[:, -1].mean(axis=(1, 2)).tolist(),
        )
        for tank, out in zip(instance.tanks, left, strict=True)
    ]
    return sorted(found, key=lambda each: each.by_day[::-1], reverse=True)


def _as_modelled(instance: Instance) -> Instance:
    """By volume, so that rates can be off. Pipes of lots keep the volume of their segments."""
    if instance.by_volume:
        return instance
    pipes = tuple(replace(pipe, dimensions=None) for pipe in instance.pipes)
    return replace(instance, model="volumes", pipes=pipes, rules=())


def _off_rate(orders: Orders, error: float, rng: np.random.Generator) -> Orders:
    groups = {order.pipe: {order.pipe} for order in orders}
    for pipe, feeder in {(order.pipe, order.fed_by) for order in orders if order.fed_by}:
        joined = groups[pipe] | groups.get(feeder, set())
        groups |= dict.fromkeys(joined, joined)
    factors = {name: 1 + exact(round(rng.uniform(-error, error), 4)) for name in groups}
    return Orders(tuple(replace(o, rate=o.rate * factors[min(groups[o.pipe])]) for o in orders))


def _outside(
    tank: Tank,
    played: History,
    idle: History,
    day_ends: NDArray[np.float64],
    errors: NDArray[np.float64],
) -> NDArray[np.bool_]:
    """By side, day and draw: whether the tank has been outside by that day's end."""
    curve, own = (np.array(h.level_curve(tank.area, tank.product), float).T for h in (played, idle))
    hours = np.union1d(curve[0][(curve[0] > 0) & (curve[0] < day_ends[-1])], day_ends[1:])
    within_day = hours.clip(day_ends[:-1, None], day_ends[1:, None])
    flowed = np.interp(within_day, *own) - np.interp(day_ends[:-1, None], *own)
    levels = np.interp(hours, *curve) + errors @ flowed
    misses = np.array([float(tank.minimum) - levels, levels - float(tank.maximum)])
    so_far = np.logical_or.accumulate(misses > _TOLERANCE, axis=2)
    return so_far[:, :, np.searchsorted(hours, day_ends[1:])].transpose(0, 2, 1)
