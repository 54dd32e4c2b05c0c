"""Orders that a plugin which was written for lots can work on."""

from dataclasses import fields
from functools import cached_property
from typing import Self

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.orders import Orders
from pipebench.model.schedule import Lots, Schedule


class OrdersView(Orders):
    """A base for orders that carry something more, or are held otherwise. They equal plain ones."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Orders) and plain(self) == plain(other)

    __hash__ = Orders.__hash__


class DecodedOrders(OrdersView):
    """The orders that a problem by volume hands out.

    Like a `Schedule` they have `to_array`, `lots` and `reversed_pipes`: the products by pipe and
    period that they were decoded from, or else those that they draw in the middle of each period.
    """

    _instance: Instance
    _decoded_from: Lots | None

    @classmethod
    def of_orders(cls, instance: Instance, orders: Orders, lots: Lots | None = None) -> Self:
        if lots is None and isinstance(orders, cls) and hasattr(orders, "_instance"):
            return orders
        decoded = object.__new__(cls)
        vars(decoded).update(vars(plain(orders)), _instance=instance, _decoded_from=lots)
        return decoded

    def to_array(self) -> Lots:
        return self._schedule.to_array()

    @property
    def lots(self) -> tuple[tuple[int, ...], ...]:
        return self._schedule.lots

    @property
    def reversed_pipes(self) -> tuple[int, ...]:
        return self._schedule.reversed_pipes

    @cached_property
    def _schedule(self) -> Schedule:
        if self._decoded_from is not None:
            return Schedule.from_array(self._decoded_from)
        instance, half = self._instance, self._instance.period_hours / 2
        lots = np.zeros(instance.shape, np.int8)
        for row, pipe in zip(lots, instance.pipes, strict=True):
            for order in self.of(pipe.name):
                if order.product:
                    first, end = (instance.period_at(at + half) for at in (order.start, order.end))
                    sign = -1 if order.backward else 1
                    row[first:end] = sign * instance.product_number(order.product)
        return Schedule.from_array(lots)


def plain(orders: Orders) -> Orders:
    """The same orders, without what a problem added. They are not checked again."""
    bare = object.__new__(Orders)
    vars(bare).update({field.name: getattr(orders, field.name) for field in fields(Orders)})
    return bare
