"""The arrays in which compiled code holds an instance by volume, and a plan for it.

Times are in minutes, rates in m³/h and volumes in m³. Products count from 1, and everything else
from 0. Blenders are numbered after the pipes. A field that is a span gives the first row of
another array, and the row after the last.
"""

from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Rows: TypeAlias = NDArray[Any]
Row: TypeAlias = Any

INSTANT = 1e-7
"""Minutes within which two times count as one."""
TRACE = 1e-6
"""The m³, or m³/h, within which two amounts count as one."""


class Mode(IntEnum):
    """How a run becomes orders.

    A run that is `DRAWN` from a tank or `FED` by another pipe is an order as it stands. The others
    give way to the pipe's range of rates, to its maintenance and to the station's limits:

    - `FITTED` draws from a tank. It first completes a batch that is too small, and pumps a seal
      between incompatible products. Where the pipe has a batch plan, that decides the product.
    - `FOLLOWING` pumps on its feeder's stream. If it names a product, it stands while any other
      passes. A blender follows a pipe by making what that pipe draws.
    - `TAKING` passes the whole stream on, but slows to its rate while the station takes what it
      still needs for the horizon and has room for. If it names a product, only that is taken.
    - `FILLING` is the same until the station's tank is full.

    The rate of the last three counts from the feeder's if it is not positive: 0 pumps on the whole
    stream, and -200 leaves 200 m³/h of it.
    """

    DRAWN = 0
    FITTED = 1
    FED = 2
    FOLLOWING = 3
    TAKING = 4
    FILLING = 5


DRAWN, FITTED, FED, FOLLOWING, TAKING, FILLING = map(int, Mode)


def _record(reals: str = "", wholes: str = "", flags: str = "", pairs: str = "") -> np.dtype[Any]:
    """A name that ends in `[]` is a span, and `pairs` are reals by direction: forward, backward."""
    fields: list[tuple[Any, ...]] = [(name, np.float64) for name in reals.split()]
    fields += [(name, np.float64, 2) for name in pairs.split()]
    fields += [
        (name[:-2], np.int64, 2) if name.endswith("[]") else (name, np.int64)
        for name in wholes.split()
    ]
    return np.dtype(fields + [(name, np.bool_) for name in flags.split()], align=True)


RUN = _record("start end rate", "pipe product feeder mode backward")
"""One row of a plan by volume, as a NumPy record; see `VolumeSimulator`."""

PIPE = _record(
    "flow_rate rate_change_cost shortest_order preferred_order longest_stand stood open_batch",
    "ends[] contents[] batch_plan[] closed[] held[] planned[] turns heading rank",
    "is_blender reversible",
)
PUMPING = _record(
    "price smallest_batch blended",
    "tariffs[]",
    "may_stand may_turn",
    pairs="least most whole_least whole_most",
)
CONTACT = _record("price", flags="forbidden")
BATCH = _record("volume", "product")
PLANNED_BATCH = _record("minimum maximum", "product")
WINDOW = _record("start end price")
PLANNED = _record("start end price minute_price", "orders[]")
LINK = _record(wholes="pipe end")
JOINT = _record("start end", "pipe other")
AREA = _record(wholes="links[] joints[] feeds receives")
TANK = _record(
    "minimum maximum need storage_price band_price band_low band_high",
    "closed[] targets[]",
    "is_clear",
    pairs="least most",  # in, out
)
STOCK = _record("idle slope room", "bend")
TARGET = _record("time idle level weight")

STRETCH = _record("end rate", "at_origin at_destination ahead feeder")
OPEN_BATCH = _record("size least", "product backward row")
CHANGE = _record("time rate")
PRODUCT_STATE = _record("piped blended rate since taken", "changes signature")
LINK_STATE = _record("until rate", "pipe end stretch product")
PIPE_STATE = _record(
    "volume surcharge excess shortness",
    "runs orders stretches interfaces stops breaches short_orders",
    "doubtful ties overflows looks_back circles saved stale",
)
AREA_STATE = _record("excess", "breaches", "doubtful saved stale")
TANK_STATE = _record("violation surcharge worst", "when since signature", "doubtful")


class Network(NamedTuple):
    """An instance by volume as arrays of records.

    `pumping` is by pipe and product, and `contacts` by two products. `seals` is by pipe,
    direction, the product in it and the one wanted: what to pump next. `stocks` is by tank and edge
    of a period: the level if nothing pumps, its slope from there, the next edge at which that
    slope `bend`s, and the most that pipes may have brought by then if no more is drawn. `ranked`
    lists the pipes from upstream, with a fork's smaller branch first.
    """

    horizon: float
    edges: NDArray[np.float64]
    ranked: NDArray[np.int64]
    pipes: Rows
    pumping: Rows
    contacts: Rows
    seals: NDArray[np.int8]
    contents: Rows
    batch_plans: Rows
    windows: Rows
    held: Rows
    planned: Rows
    areas: Rows
    links: Rows
    joints: Rows
    tanks: Rows
    stocks: Rows
    targets: Rows


class VolumeDraft(NamedTuple):
    """A plan by volume with its figures, in which a change is scored without playing all again.

    `runs[pipe, : pipes[pipe].runs]` is what a search edits, in order of time and without overlaps.
    `orders` is what they decode to, and `stretches` cut the horizon wherever the pipe's rate or
    the product at one of its ends changes. `pipes`, `areas` and `tanks` hold the figures; `excess`
    is about how many m³ the breaches there are from being mended. The second half of each of these
    arrays is the copy that `undo` restores, and the fields after them are for `rescore` alone.
    """

    runs: Rows
    orders: Rows
    stretches: Rows
    pipes: Rows
    areas: Rows
    tanks: Rows
    played: Rows
    line: Rows
    batch: Rows
    links: Rows
    changes: Rows
    products: Rows
    cursors: NDArray[np.int64]
    scorer: NDArray[np.intp]
