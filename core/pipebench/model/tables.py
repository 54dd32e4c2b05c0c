"""An instance as arrays, for compiled code and solvers."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipebench.errors import InputError
from pipebench.model.instance import Instance
from pipebench.model.memo import per_problem
from pipebench.model.numbers import common_unit
from pipebench.model.stocks import stocks_of

_WHOLE_IN_A_FLOAT = 2**53


@dataclass(frozen=True)
class Tables:
    """An instance as read-only arrays of lots. For one by volume, they are only a rounding.

    A tank is within its limits at the end of a period when the net volume that pipes have brought
    to it lies from `least[tank, period]` to `most[tank, period]`. Lots are whole numbers, and
    rounding never moves a limit across one, so that test is exact.

    Attributes:
        unit: The m³ in which volumes count.
        exact: False if lots differ only in the twelfth digit or so, which defeats that test.
        origin: By pipe, the index of its origin.
        destination: By pipe, the index of its destination.
        segments: By pipe, the number of lots that it holds.
        linefill: By pipe and segment from the origin end, the product; padded with 0.
        lot: By pipe, what it pumps in a period.
        least: By tank, in the order of `Instance.tank_index`, and by period.
        most: The same.
    """

    unit: Fraction
    exact: bool
    origin: NDArray[np.int64]
    destination: NDArray[np.int64]
    segments: NDArray[np.int64]
    linefill: NDArray[np.int8]
    lot: NDArray[np.float64]
    least: NDArray[np.float64]
    most: NDArray[np.float64]

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


@per_problem
def tables_of(instance: Instance) -> Tables:
    """The instance as `Tables`, for compiled code and solvers. The last few are cached."""
    stocks = stocks_of(instance)
    unit = stocks.unit
    if stocks.reach >= _WHOLE_IN_A_FLOAT:
        # The stocks have long decimals, so count in the lots' own unit instead.
        unit = common_unit(pipe.lot for pipe in instance.pipes)
    step = int(unit / stocks.unit)
    lots = [int(lot) // step for lot in stocks.lot]
    segments = np.array([len(pipe.linefill) for pipe in instance.pipes], np.int64)
    linefill = np.zeros((len(segments), segments.max()), np.int8)
    for row, pipe in zip(linefill, instance.pipes, strict=True):
        row[: len(pipe.linefill)] = [instance.product_number(product) for product in pipe.linefill]
    return Tables(
        unit=unit,
        exact=stocks.reach < _WHOLE_IN_A_FLOAT
        or 2 * sum(lots) * instance.periods < _WHOLE_IN_A_FLOAT,
        origin=np.array([instance.area_index(pipe.origin) for pipe in instance.pipes], np.int64),
        destination=np.array(
            [instance.area_index(pipe.destination) for pipe in instance.pipes], np.int64
        ),
        segments=segments,
        linefill=linefill,
        lot=np.array(lots, np.float64),
        least=_in_steps(stocks.minimum[:, None] - stocks.idle, step),
        most=_in_steps(stocks.maximum[:, None] - stocks.idle, step),
    )


def require_lots(instance: Instance, kernel: str) -> None:
    """Keep what scores from the tables away from an instance by volume, which they only round."""
    if instance.by_volume:
        raise InputError(
            f"{kernel} scores whole lots, but {instance.name} is by volume; "
            "score through the problem, or with VolumeSimulator"
        )


def _in_steps(volumes: NDArray[Any], step: int) -> NDArray[np.float64]:
    """`volumes / step`, where a quotient that is no whole number never rounds to one."""
    if step == 1:
        return volumes.astype(np.float64)
    volumes = volumes.astype(object)
    below = (volumes // step).astype(np.float64)
    between = np.clip(
        (volumes / step).astype(np.float64),
        np.nextafter(below, np.inf),
        np.nextafter(below + 1, -np.inf),
    )
    return np.asarray(np.where(volumes % step == 0, below, between), np.float64)
