"""Plans by volume as arrays of runs, and as `Orders`."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.orders import Order, Orders
from pipebench.simulation.by_volume.layout import DRAWN, FED, RUN, Rows

_LARGEST_DENOMINATOR = 10**6


def runs_of(instance: Instance, orders: Iterable[Order]) -> Rows:
    """Orders as runs that decode to themselves.

    Args:
        instance: The instance that the orders fit.
        orders: The orders.

    Returns:
        An array of `RUN`, with a row for each order.
    """
    index = {each.name: at for at, each in enumerate(instance.equipment)}
    rows = [
        (
            60 * order.start,
            60 * order.end,
            order.rate,
            index[order.pipe],
            instance.product_number(order.product)
            if order.product and index[order.pipe] < len(instance.pipes)
            else 0,
            index[order.fed_by] if order.fed_by else -1,
            FED if order.fed_by else DRAWN,
            order.backward,
        )
        for order in orders
    ]
    return np.array(rows, RUN)


def as_orders(instance: Instance, decoded: Rows) -> Orders:
    """Decoded runs as `Orders`. Each number becomes the simplest fraction that rounds to it.

    Args:
        instance: The instance that the runs are for.
        decoded: An array of `RUN` whose modes are all `DRAWN` or `FED`, such as a draft's orders.

    Returns:
        The exact orders.
    """
    names = [each.name for each in instance.equipment]
    products = [None, *instance.products]
    built = (pipe.dimensions for pipe in instance.pipes if pipe.dimensions)
    rates = {float(rate): rate for each in built for rate in (each.least_rate, each.flow_rate)}

    def hours(minutes: float) -> Fraction:
        return min(_simplest(minutes) / 60, instance.hours)

    return Orders(
        tuple(
            Order(
                names[pipe],
                hours(start),
                hours(end),
                rates.get(rate) or _simplest(rate),
                product=products[product] if pipe < len(instance.pipes) else None,
                fed_by=names[feeder] if mode == FED else None,
                direction="backward" if backward else "forward",
            )
            for start, end, rate, pipe, product, feeder, mode, backward in decoded.tolist()
        )
    )


def _simplest(number: float) -> Fraction:
    if number.is_integer():
        return Fraction(int(number))
    simple = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if float(simple) == number else Fraction(repr(number))
