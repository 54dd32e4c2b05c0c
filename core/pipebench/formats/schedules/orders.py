"""A schedule as pumping orders: one for each unbroken stretch of one product in one direction."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Literal

from pipebench.model.instance import Instance
from pipebench.model.schedule import Schedule


@dataclass(frozen=True)
class Order:
    """`periods` count from 0; `start` and `end` are in hours from the start, as `Instance.clock` takes them."""

    pipe: str
    direction: Literal["forward", "backward"]
    product: str
    periods: range
    start: Fraction
    end: Fraction
    volume: Fraction


def pumping_orders(instance: Instance, schedule: Schedule) -> list[Order]:
    """Pipe by pipe, in order of time. `forward` is from the pipe's origin."""
    schedule.check_fits(instance)
    orders = []
    for pipe, lots in zip(instance.pipes, schedule.to_array().tolist(), strict=True):
        periods = range(0)
        for lot, stretch in groupby(lots):
            periods = range(periods.stop, periods.stop + len(list(stretch)))
            if lot:
                direction: Literal["forward", "backward"] = "forward" if lot > 0 else "backward"
                start, end = (
                    periods.start * instance.period_hours,
                    periods.stop * instance.period_hours,
                )
                product = instance.products[abs(lot) - 1]
                orders.append(
                    Order(
                        pipe.name, direction, product, periods, start, end, pipe.lot * len(periods)
                    )
                )
    return orders
