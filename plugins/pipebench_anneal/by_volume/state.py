"""What one annealing chain by volume keeps between moves, besides its draft."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pipebench import compiled
from pipebench.kernels import Mode

Rows: TypeAlias = NDArray[Any]
Row: TypeAlias = Any

step = compiled(allocates=False, inline=True)

DRAWN, FITTED, FED, FOLLOWING, TAKING, FILLING = map(int, Mode)
ERASED = -1
"""The mode of a brush that leaves a pipe standing."""

CONTROL = np.dtype(
    [
        (name, np.float64)
        for name in (
            # What the chain is asked
            "temperature",
            "volume_price",
            "interface_price",
            "surcharge_share",
            "order_price",
            "most_interfaces",
            "earliest",
            "least_weight",
            "most_weight",
            "raising",
            "lowering",
            "least_miss",
            "lasting",
            "adjust_every",
            # Where it is
            "interfaces",
            "cap_weight",
            "unadjusted",
            # The rank of its best plan, most important first
            "best_breaches",
            "best_violation",
            "best_short",
            "best_cost",
        )
    ]
)
BEST = ["best_breaches", "best_violation", "best_short", "best_cost"]


class Walk(NamedTuple):
    """The arrays of a chain.

    Attributes:
        control: One record of `CONTROL`.
        stream: The random stream.
        odds: The chance of each kind of move, added up.
        picks: Pipes and blenders, each as often as it should be picked.
        drawable: By pipe, direction and product, whether the inlet can have that in stock.
        ways: By pipe and direction, whether it may pump that way.
        tank_weights: The penalty on a m³ outside each tank's limits.
        pipe_weights: The penalty on each pipe's breaches, and on its short orders.
        area_weights: The penalty on each area's breaches.
        best_runs: The runs of the best plan, by pipe.
        best_counts: How many each pipe has.
        brush: One run, to paint with.
        spare: Room for one pipe's runs.
        moving: Which pipes a change of times applies to.
    """

    control: Rows
    stream: NDArray[np.uint64]
    odds: NDArray[np.float64]
    picks: NDArray[np.int64]
    drawable: NDArray[np.bool_]
    ways: NDArray[np.bool_]
    tank_weights: NDArray[np.float64]
    pipe_weights: NDArray[np.float64]
    area_weights: NDArray[np.float64]
    best_runs: Rows
    best_counts: NDArray[np.int64]
    brush: Rows
    spare: Rows
    moving: NDArray[np.bool_]
