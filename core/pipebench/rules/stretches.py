"""A pipe's horizon, cut at each change that its control room must make."""

from fractions import Fraction
from typing import NamedTuple

from pipebench.history.history import History


class Stretch(NamedTuple):
    """A time of pumping or standing. The rate is negative if backward, and 0 while standing.

    `supply` is the order's product and feeder. A batch that passes a fed order changes neither.
    """

    start: Fraction
    end: Fraction
    rate: Fraction = Fraction(0)
    supply: tuple[str | None, str | None] = None, None


def stretches(history: History, pipe: int) -> list[Stretch]:
    """The stretches of the pipe with this index, which cover the horizon."""
    found, now = list[Stretch](), Fraction(0)
    for order in history.orders.of(history.instance.pipes[pipe].name):
        rate, supply = -order.rate if order.backward else order.rate, (order.product, order.fed_by)
        if now < order.start:
            found.append(Stretch(now, order.start))
        if found and (found[-1].rate, found[-1].supply) == (rate, supply):
            found[-1] = found[-1]._replace(end=order.end)
        else:
            found.append(Stretch(order.start, order.end, rate, supply))
        now = order.end
    if now < history.instance.hours:
        found.append(Stretch(now, history.instance.hours))
    return found
