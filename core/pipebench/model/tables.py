"""An instance as arrays, for compiled code and solvers."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.memo import per_problem
from pipebench.model.numbers import common_unit
from pipebench.model.stocks import stocks_of

_WHOLE_IN_A_FLOAT = 2**53


@dataclass(frozen=True)
class Tables:
    """Read-only arrays with volumes in multiples of `unit` m³. Tanks are in the order of `Instance.tank_index`.

    A tank is within its limits at the end of a period when the net volume that pipes have brought to it lies from
    `least[tank, period]` to `most[tank, period]`. Lots are whole numbers, and rounding never moves a limit across
    one, so that test is exact. Only lots that differ in the twelfth digit or so defeat this; `exact` then says so.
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
    """The instance as arrays. `linefill` is by pipe and segment, from the origin end and padded with 0."""
    stocks = stocks_of(instance)
    unit = stocks.unit
    if (
        stocks.reach >= _WHOLE_IN_A_FLOAT
    ):  # stocks with long decimals: count in the lots' own unit instead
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
