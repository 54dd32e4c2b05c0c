"""The few functions in which a rule's compiled count is written.

One source serves twice. In the kernel each value is a vector with one schedule to a lane. In a
local search it is the plain number that these definitions give. So a count never branches on such
a value: it selects with `where`.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Lanes: TypeAlias = Any
Numbers: TypeAlias = NDArray[np.float64]


class Trace(NamedTuple):
    """What a schedule of lots does, for rules to judge. The kernel adds a last axis of lanes.

    Attributes:
        pumped: By pipe and period, the product that goes in; negative if backward, 0 when idle.
        delivered: The same for the product that comes out.
        ahead: By pipe and period, the product that the lot is pumped in against.
        closing: By tank, the net volume that pipes have brought by the end, in `Tables.unit`.
        held: By tank, that volume summed over the ends of all periods.
    """

    pumped: NDArray[np.int8]
    delivered: NDArray[np.int8]
    ahead: NDArray[np.int8]
    closing: NDArray[np.float64]
    held: NDArray[np.float64]


def load(array: NDArray[Any], index: int | tuple[int, int]) -> Lanes:
    return array[index]


def where(condition: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    return then if condition else otherwise


def counter(trace: Trace, value: float) -> Lanes:
    """A 16-bit whole number with this value for every schedule."""
    return int(value)


def real(value: Lanes) -> Lanes:
    return float(value)
