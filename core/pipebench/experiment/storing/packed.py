"""Schedules and traces that stay bytes until they are read, so that many runs load quickly."""

import json
import zlib
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import fields
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pipebench.model.orders import Order, Orders
from pipebench.model.schedule import Lots, Schedule
from pipebench.search.decoded import OrdersView
from pipebench.search.problem import Improvement

T = TypeVar("T")


class PackedSchedule(Schedule):
    """A stored schedule, which needs no checking. It equals the one that it was packed from."""

    _packed: tuple[bytes, int, int, int]

    @staticmethod
    def pack(schedule: Schedule) -> bytes:
        return np.array(schedule.lots, np.int8).tobytes()

    @classmethod
    def unpack(
        cls, lots: bytes, pipes: int, reversed_pipes: Sequence[int], index: int = 0, of: int = 1
    ) -> Self:
        """One `of` so many schedules in these bytes, which are not copied."""
        schedule = object.__new__(cls)
        # Not through `vars`, which would give each of them a dictionary of its own.
        object.__setattr__(schedule, "_packed", (lots, pipes, index, of))
        object.__setattr__(schedule, "reversed_pipes", tuple(reversed_pipes))
        return schedule

    @cached_property
    def lots(self) -> tuple[tuple[int, ...], ...]:
        return tuple(map(tuple, self._rows().tolist()))

    def to_array(self) -> Lots:
        lots = self._rows().copy()
        for number in self.reversed_pipes:
            lots[number - 1] *= -1
        return lots

    def _rows(self) -> Lots:
        lots, pipes, index, of = self._packed
        rows: Lots = np.frombuffer(lots, np.int8).reshape(of, pipes, -1)[index]
        return rows

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return False
        return (self.lots, self.reversed_pipes) == (other.lots, other.reversed_pipes)

    __hash__ = Schedule.__hash__


class PackedOrders(OrdersView):
    """Stored orders: a line of compressed JSON, in which each order is the list of its fields."""

    _packed: tuple[bytes, int]

    @staticmethod
    def pack(schedules: Sequence[Orders]) -> bytes:
        def rows(orders: Sequence[Order]) -> list[list[object]]:
            return [[getattr(order, field.name) for field in fields(Order)] for order in orders]

        documents = ([rows(each.orders), each.until, rows(each.outlook)] for each in schedules)
        lines = (json.dumps(each, default=str, separators=(",", ":")) for each in documents)
        return zlib.compress("\n".join(lines).encode())

    @classmethod
    def unpack(cls, packed: bytes, index: int) -> Self:
        orders = object.__new__(cls)
        object.__setattr__(orders, "_packed", (packed, index))
        return orders

    @cached_property
    def orders(self) -> tuple[Order, ...]:
        return tuple(map(_order, self._document()[0]))

    @cached_property
    def until(self) -> Fraction | None:
        until = self._document()[1]
        return None if until is None else Fraction(until)

    @cached_property
    def outlook(self) -> tuple[Order, ...]:
        return tuple(map(_order, self._document()[2]))

    def _document(self) -> Any:
        packed, index = self._packed
        return json.loads(zlib.decompress(packed).splitlines()[index])


def _order(row: list[Any]) -> Order:
    pipe, start, end, rate, *others = row
    return Order(pipe, Fraction(start), Fraction(end), Fraction(rate), *others)


class _PackedRows(Sequence[T]):
    """Tuples of numbers. `numpy.asarray` gives them as rows of floats.

    They are stored as floats, and held in the narrower of two `_layouts` if the evaluations fit.
    """

    _layouts: ClassVar[tuple[np.dtype[Any], np.dtype[Any]]]

    def __init__(self, packed: bytes) -> None:
        narrow, wide = self._layouts
        rows = np.frombuffer(packed, wide)
        self._layout = narrow if rows["f0"].max(initial=0) < 2**32 else wide
        self._packed = rows.astype(self._layout).tobytes()

    @staticmethod
    def pack(rows: Sequence[Sequence[float]]) -> bytes:
        return np.asarray(rows, "<f8").tobytes()

    @abstractmethod
    def _item(self, row: list[float]) -> T: ...

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        wide = self._layouts[1]
        rows = np.frombuffer(self._packed, self._layout).astype(wide).view("<f8")
        return np.asarray(rows.reshape(-1, wide.itemsize // rows.itemsize), dtype)

    def __len__(self) -> int:
        return len(self._packed) // self._layout.itemsize

    def __iter__(self) -> Iterator[T]:
        return map(self._item, self.__array__().tolist())

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[T, ...]: ...
    def __getitem__(self, index: int | slice) -> T | tuple[T, ...]:
        rows = self.__array__()[index].tolist()
        return tuple(map(self._item, rows)) if isinstance(index, slice) else self._item(rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))


class PackedTrace(_PackedRows[Improvement]):
    """A run's improvements."""

    _layouts = np.dtype("<u4, <f8, <f8, u1"), np.dtype("<f8, <f8, <f8, <f8")

    def _item(self, row: list[float]) -> Improvement:
        evaluations, seconds, fitness, feasible = row
        return Improvement(int(evaluations), seconds, fitness, bool(feasible))


class PackedSeries(_PackedRows[tuple[int, float]]):
    """A series that a plugin recorded: pairs of evaluations and a value."""

    _layouts = np.dtype("<u4, <f8"), np.dtype("<f8, <f8")

    def _item(self, row: list[float]) -> tuple[int, float]:
        return int(row[0]), row[1]
