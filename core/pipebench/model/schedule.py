"""What each pipe pumps in each period."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pipebench.errors import InputError
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_PRODUCTS

Lots: TypeAlias = NDArray[np.int8]
"""Product numbers by (schedule,) pipe and period: 0 is idle, and a negative one goes backward."""


@dataclass(frozen=True)
class Schedule:
    """What each pipe pumps in each period, in whole lots.

    Args:
        lots: A row of product numbers for each pipe, with 0 for idle. A negative one pumps against
            the direction that its pipe otherwise has.
        reversed_pipes: The pipes, numbered from 1, that run from destination to origin.

    Raises:
        InputError: If the rows differ in length, or hold anything but product numbers.

    Example:
        `Schedule([[1, 1, 0], [0, 2, 2]], reversed_pipes=[2])`
    """

    lots: tuple[tuple[int, ...], ...]
    reversed_pipes: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.lots, Iterable) or isinstance(self.lots, str):
            raise InputError("lots must be a list with one list for each pipe")
        lots = tuple(
            _whole_numbers(row, f"pipe {number}") for number, row in enumerate(self.lots, 1)
        )
        if not lots or not lots[0]:
            raise InputError("a schedule needs at least one pipe and one period")
        for number, row in enumerate(lots, 1):
            if len(row) != len(lots[0]):
                raise InputError(
                    f"pipe {number} has {len(row)} periods, but pipe 1 has {len(lots[0])}"
                )
            if abs(product := max(row, key=abs)) > MAX_PRODUCTS:
                raise InputError(
                    f"pipe {number}, period {row.index(product) + 1}: there is no product {product}"
                )
        reversed_pipes = _whole_numbers(self.reversed_pipes, "reversed_pipes")
        for number in reversed_pipes:
            if not 1 <= number <= len(lots) or reversed_pipes.count(number) > 1:
                raise InputError(
                    f"reversed_pipes: {number} must be from 1 to {len(lots)}, and be given once"
                )
        object.__setattr__(self, "lots", lots)
        object.__setattr__(self, "reversed_pipes", tuple(sorted(reversed_pipes)))

    @classmethod
    def from_array(cls, lots: ArrayLike) -> Self:
        """The schedule of signed `Lots`. A pipe is reversed if its first lot goes backward."""
        lots = np.asarray(lots)
        is_table = lots.ndim == 2 and lots.size and lots.dtype.kind in "iu"
        if not (is_table and -MAX_PRODUCTS <= lots.min() <= lots.max() <= MAX_PRODUCTS):
            lots = np.array(cls(lots.tolist()).lots)  # which names what is wrong, if anything
        reversed_pipes: list[int] = []
        if lots.min() < 0:
            backward = lots[np.arange(len(lots)), (lots != 0).argmax(axis=1)] < 0
            lots = np.where(backward[:, None], -lots, lots)
            reversed_pipes = (np.flatnonzero(backward) + 1).tolist()
        schedule = object.__new__(cls)  # checking each number again would take ten times as long
        rows = tuple(map(tuple, lots.tolist()))
        vars(schedule).update(lots=rows, reversed_pipes=tuple(reversed_pipes))
        return schedule

    def to_array(self) -> Lots:
        """The schedule as signed `Lots`, which is how simulators take it."""
        try:
            lots: Lots = np.ndarray(
                (len(self.lots), len(self.lots[0])),
                np.int8,
                bytearray().join(map(bytearray, self.lots)),
            )
        except ValueError:  # bytes are several times as fast, but are never negative
            lots = np.array(self.lots, np.int8)
        for number in self.reversed_pipes:
            lots[number - 1] *= -1
        return lots

    def check_fits(self, instance: Instance) -> None:
        """Raise `InputError` unless the schedule is one for this instance."""
        check_lots(instance, self.to_array()[None])
        for number in self.reversed_pipes:
            if not instance.pipes[number - 1].reversible:
                raise InputError(
                    f"pipe {number} ({instance.pipes[number - 1].name}) is not reversible"
                )


def check_lots(instance: Instance, lots: NDArray[np.integer]) -> None:
    """Raise `InputError` unless `lots` is a population of schedules for this instance."""
    pipes, periods = instance.shape
    if lots.ndim != 3 or lots.dtype.kind not in "iu":
        raise InputError(
            f"expected whole numbers by schedule, pipe and period, "
            f"not {lots.dtype} of shape {lots.shape}"
        )
    if lots.shape[1:] != instance.shape:
        given = f"the schedule has {lots.shape[1]} pipes of {lots.shape[2]} periods"
        raise InputError(f"{given}, but {instance.name} has {pipes} pipes of {periods} periods")
    highest = len(instance.products)
    lowest = np.array([[-highest if pipe.reversible else 0] for pipe in instance.pipes])
    if (wrong := (lots > highest) | (lots < lowest)).any():
        schedule, pipe, period = np.argwhere(wrong)[0]
        product = abs(int(lots[schedule, pipe, period]))
        cause = (
            f"there is no product {product}" if product > highest else "the pipe is not reversible"
        )
        raise InputError(
            f"pipe {pipe + 1} ({instance.pipes[pipe].name}), period {period + 1}: {cause}"
        )


def _whole_numbers(values: object, place: str) -> tuple[int, ...]:
    if not isinstance(values, Iterable) or isinstance(values, str | dict):
        raise InputError(f"{place} must be a list of whole numbers")
    numbers = list(values)
    for position, value in enumerate(numbers, 1):
        if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Integral)):
            raise InputError(
                f"{place}, entry {position}: {str(value)[:40]!r} is not a whole number"
            )
    return tuple(map(int, numbers))
