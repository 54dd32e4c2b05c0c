"""Schedules and traces that stay bytes until they are read, so that many runs load quickly."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Self, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pipebench.model.schedule import Lots, Schedule
from pipebench.search.problem import Improvement


class PackedSchedule(Schedule):
    """A stored schedule, which needs no checking. It equals the one that it was packed from."""

    _packed: tuple[bytes, int]

    @staticmethod
    def pack(schedule: Schedule) -> bytes:
        return np.array(schedule.lots, np.int8).tobytes()

    @classmethod
    def unpack(cls, lots: bytes, pipes: int, reversed_pipes: Sequence[int]) -> Self:
        schedule = object.__new__(cls)
        vars(schedule).update(_packed=(lots, pipes), reversed_pipes=tuple(reversed_pipes))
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
        lots, pipes = self._packed
        return np.frombuffer(lots, np.int8).reshape(pipes, -1)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return False
        return (self.lots, self.reversed_pipes) == (other.lots, other.reversed_pipes)

    __hash__ = Schedule.__hash__


class PackedTrace(Sequence[Improvement]):
    """A run's improvements. `numpy.asarray` gives them as rows of four floats, at no cost."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed

    @staticmethod
    def pack(improvements: Sequence[Improvement]) -> bytes:
        return np.asarray(improvements, "<f8").tobytes()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(np.frombuffer(self._packed, "<f8").reshape(-1, 4), dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.__array__())

    def __iter__(self) -> Iterator[Improvement]:
        return map(_improvement, self.__array__().tolist())

    @overload
    def __getitem__(self, index: int) -> Improvement: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Improvement, ...]: ...
    def __getitem__(self, index: int | slice) -> Improvement | tuple[Improvement, ...]:
        rows = self.__array__()[index].tolist()
        return tuple(map(_improvement, rows)) if isinstance(index, slice) else _improvement(rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))


def _improvement(row: list[float]) -> Improvement:
    evaluations, seconds, fitness, feasible = row
    return Improvement(int(evaluations), seconds, fitness, bool(feasible))
