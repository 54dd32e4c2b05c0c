"""Runs that draw from a tank, fitted to the pipe's rates and to the rules on its batches."""

import math

import numpy as np
from numpy.typing import NDArray

from pipebench.simulation.by_volume.layout import TRACE, Network, Row, VolumeDraft
from pipebench.simulation.by_volume.pipes import step

_SEAL_MINUTES = 60.0  # at least, where no rule asks for more


def seals_of(forbidden: NDArray[np.bool_], stocked: NDArray[np.bool_]) -> NDArray[np.int8]:
    """By area, the product in a pipe and the one wanted: the product to pump next.

    That is the first of the fewest seals that lead there, of those that the area has `stocked`.
    """
    products = np.arange(len(forbidden))
    seals = np.tile(products.astype(np.int8), (len(stocked), len(products), 1))
    for area_seals, in_stock in zip(seals, stocked if forbidden.any() else (), strict=False):
        reaches = ~forbidden
        while True:
            before = reaches.copy()
            for seal in 1 + np.flatnonzero(in_stock):
                through = ~reaches & ~forbidden[:, seal, None] & before[seal]
                area_seals[through] = seal
                reaches |= through
            if (reaches == before).all():
                break
    return seals


@step
def first_batch(network: Network, draft: VolumeDraft, pipe: int) -> Row:
    """The draft's record of the batch at a pipe's inlet, as it is at the start."""
    this, batch = network.pipes[pipe], draft.batch[0]
    batch.product, batch.size, batch.least, batch.row = 0, 0.0, 0.0, this.batch_plan[0]
    batch.backward = this.heading < 0
    if this.batch_plan[0] == this.batch_plan[1] and not this.is_blender:
        batch.product = network.contents[this.contents[batch.backward] - batch.backward].product
        if this.open_batch:
            batch.least = network.pumping[pipe, batch.product].smallest_batch - this.open_batch
    return batch


@step
def add_to_batch(
    network: Network, pipe: int, batch: Row, product: int, backward: int, volume: float
) -> None:
    """Note what has been pumped. The product of a fed order is 0, for unknown."""
    last_row = network.pipes[pipe].batch_plan[1] - 1
    if batch.row <= last_row:
        if product and product != network.batch_plans[batch.row].product:
            batch.row, batch.size = min(batch.row + 1, last_row), 0.0
    elif product != batch.product:
        batch.size, batch.least = 0.0, network.pumping[pipe, product].smallest_batch
    batch.product, batch.backward = product, backward
    batch.size += volume


@step
def fit(network: Network, pipe: int, run: Row, wanted: int, batch: Row) -> tuple[int, float, float]:
    """The product and rate that a run pumps next, and for at most how many minutes."""
    this = network.pipes[pipe]
    if batch.row < this.batch_plan[1]:
        return _as_planned(network, pipe, run, batch)
    product, minutes = wanted, math.inf
    if batch.product and wanted != batch.product and run.backward == batch.backward:
        is_small = batch.size < batch.least - TRACE
        product = (
            batch.product if is_small else network.seals[pipe, run.backward, batch.product, wanted]
        )
        minutes = max(_SEAL_MINUTES, this.preferred_order) if product != wanted else math.inf
        if is_small:
            missing = batch.least - batch.size - TRACE / 2
            minutes = np.ceil(60 * missing / _rate(network, pipe, run, product))
    return product, _rate(network, pipe, run, product), minutes


@step
def _as_planned(network: Network, pipe: int, run: Row, batch: Row) -> tuple[int, float, float]:
    """A batch grows to its maximum, or only to its minimum if the run names the next's product."""
    rows, size = network.pipes[pipe].batch_plan[1], batch.size
    for row in range(batch.row, min(batch.row + 2, rows)):
        planned = network.batch_plans[row]
        rate = _rate(network, pipe, run, planned.product)
        minutes = math.floor(min(60 * (planned.maximum - size) / rate, network.horizon + 1))
        if row + 1 < rows and run.product == network.batch_plans[row + 1].product:
            minutes = min(minutes, math.ceil(60 * (planned.minimum - size) / rate - TRACE))
        if minutes > 0 and rate > 0:
            return planned.product, rate, float(minutes)
        size = 0.0
    return 0, 0.0, math.inf


@step
def _rate(network: Network, pipe: int, run: Row, product: int) -> float:
    limits, way = network.pumping[pipe, product], run.backward
    return float(min(max(run.rate, limits.whole_least[way]), limits.whole_most[way]))
