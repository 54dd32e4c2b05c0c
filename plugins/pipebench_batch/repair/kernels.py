"""Chooses where to edit each individual of a population, and which edits to keep."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench import Genes, compiled
from pipebench_batch.repair.edits import Need, at_random, less, more
from pipebench_batch.repair.line import Line, any_batch, below, helper, pumped_by, read, write

# An individual's row of faults. From `MISSES` on come the tanks' worst misses, then their periods.
VIOLATION, BREACHES, CULPRIT, MISSES = range(4)

_ATTEMPTS = 12  # at an edit that changes something
_NEW_DIRECTION = 10  # % of random edits that draw the pipe's direction gene again


class Network(NamedTuple):
    """The instance's routes as arrays. The first are the pipes themselves.

    `areas` and `linefill` are by route and side, where 0 is the origin's. A linefill is listed from
    its side.
    """

    pipe: NDArray[np.int64]
    areas: NDArray[np.int64]
    linefill: Genes
    segments: NDArray[np.int64]
    lot: NDArray[np.float64]
    low: Genes
    high: Genes
    products: int


@compiled(allocates=False)
def change(
    genes: Genes,
    outlets: NDArray[np.int64],
    faults: NDArray[np.float64],
    network: Network,
    line: Line,
) -> None:
    """Edit each individual once: against a tank's miss, or else at random in a breaching pipe.

    `outlets` has the side at which each individual's pipes deliver.
    """
    periods, pipes, tanks = len(line.busy), outlets.shape[1], (faults.shape[1] - MISSES) // 2
    for individual in range(len(genes)):
        own, fault = genes[individual], faults[individual]
        tank = (
            -1
            if fault[BREACHES] and below(line, 2)
            else _failing_tank(line, fault[MISSES : MISSES + tanks])
        )
        for _ in range(_ATTEMPTS):
            if tank >= 0:
                route, side = _route_at(line, network.areas, tank // network.products)
            else:
                route, side = int(fault[CULPRIT]) if fault[BREACHES] else below(line, pipes), 0
            if route < 0:
                break
            pipe, inlet = network.pipe[route], network.segments[route]
            first, outlet = pipe * periods, outlets[individual, pipe]
            end = read(line, own[first : first + periods], network.linefill[route, outlet], inlet)
            other = 1 + below(line, network.high[first])
            other = -other if network.low[first] < 0 and below(line, 2) else other
            if tank >= 0:
                miss, period = fault[MISSES + tank], int(fault[MISSES + tanks + tank])
                count = int(min(np.ceil(abs(miss) / network.lot[route]), periods))
                passed = 0 if side == outlet else inlet
                need = Need(
                    tank % network.products + 1,
                    count,
                    period,
                    passed,
                    passed + pumped_by(line, period),
                )
                wanted = (miss < 0) == (side == outlet)
                edit = (
                    more(line, inlet, end, need) if wanted else less(line, inlet, end, need, other)
                )
            else:
                for gene in range(pipes * periods + pipe, len(own), pipes):
                    if below(line, 100) < _NEW_DIRECTION:
                        own[gene] = network.low[gene] + below(
                            line, network.high[gene] - network.low[gene] + 1
                        )
                start, after = any_batch(line, inlet, end, end, 0, False)
                edit = at_random(line, inlet, end, max(start, inlet), max(after, inlet), other)
            if (edit.cut or edit.pasted or edit.sooner) and write(
                line, edit, inlet, end, own[first : first + periods]
            ):
                break


@compiled(allocates=False)
def keep_helpful(
    genes: Genes,
    failing: NDArray[np.int64],
    tried: Genes,
    faults: NDArray[np.float64],
    violation: NDArray[np.float64],
    breaches: NDArray[np.int64],
    culprits: NDArray[np.int64],
    worst: NDArray[np.float64],
    when: NDArray[np.int64],
) -> int:
    """Keep each edit that leaves fewer breaches, or as many and no more violation.

    `tried` and `faults` have a row for each of the individuals listed in `failing`, and the other
    arrays say how those rows scored. The individuals that still fail are moved to the front of all
    three, and their number is returned.
    """
    count, tanks = 0, worst.shape[1]
    for at in range(len(failing)):
        own, fault = genes[failing[at]], faults[at]
        if (breaches[at], violation[at]) <= (fault[BREACHES], fault[VIOLATION]):
            _copy(own, tried[at])
            fault[VIOLATION], fault[BREACHES] = violation[at], breaches[at]
            fault[CULPRIT] = culprits[at]
            _copy(fault[MISSES:], worst[at])
            _copy(fault[MISSES + tanks :], when[at])
        if fault[VIOLATION] or fault[BREACHES]:
            failing[count] = failing[at]
            _copy(tried[count], own)
            _copy(faults[count], fault)
            count += 1
    return count


@compiled(allocates=False, inline=True)
def _copy(target: NDArray[Any], source: NDArray[Any]) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@helper
def _failing_tank(line: Line, misses: NDArray[np.float64]) -> int:
    """One at random, with chances in proportion to their misses; -1 if none fails."""
    chosen, total = -1, 0.0
    for tank in range(len(misses)):
        if misses[tank]:
            total += abs(misses[tank])
            if below(line, 1024) * total < 1024 * abs(misses[tank]):
                chosen = tank
    return chosen


@helper
def _route_at(line: Line, areas: NDArray[np.int64], area: int) -> tuple[int, int]:
    """A random route that ends in the area, and on which side; -1 if none does."""
    chosen, found = (-1, 0), 0
    for route in range(len(areas)):
        for side in range(2):
            if areas[route, side] == area:
                found += 1
                if not below(line, found):
                    chosen = route, side
    return chosen
