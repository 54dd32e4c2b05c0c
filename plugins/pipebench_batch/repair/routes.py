"""The ways by which a pipe's genes reach tanks, in whole lots."""

from typing import NamedTuple

import numpy as np

from pipebench import Instance, tables_of
from pipebench.kernels import inlets_of

NOWHERE = -1


class Route(NamedTuple):
    """What a `pipe` pumps takes a `linefill` of lots to pass between two `areas`.

    Both are listed from the pipe's origin. An area is `NOWHERE` if the route does nothing there.
    """

    pipe: int
    areas: tuple[int, int]
    linefill: list[int]
    lot: float


def routes_of(instance: Instance) -> list[Route]:
    """A route for each pipe. By volume, there follows one to each depot down a line, from its head.

    Routes only suggest edits, so it does no harm that their lots are a rounding by volume.
    """
    tables = tables_of(instance)
    ends = list(zip(tables.origin.tolist(), tables.destination.tolist(), strict=True))
    if not instance.by_volume:
        rows = zip(ends, tables.linefill, tables.segments, tables.lot, strict=True)
        return [
            Route(pipe, areas, linefill[:segments].tolist(), lot * float(tables.unit))
            for pipe, (areas, linefill, segments, lot) in enumerate(rows)
        ]
    forward = [pipe.heading > 0 for pipe in instance.pipes]
    inlets = inlets_of(instance)[np.arange(len(ends)), np.logical_not(forward).astype(int)]
    lots = inlets["rate"] * float(instance.period_hours)
    own, longer = [], []
    for pipe, inlet in enumerate(inlets):
        areas = (NOWHERE, NOWHERE) if inlet["passes_on"] else ends[pipe]
        own.append(
            Route(pipe, areas, _in_lots(instance, [pipe], lots[pipe], forward[pipe]), lots[pipe])
        )
        line = [pipe]
        while inlets[line[0]]["is_fed"] and inlets[line[0]]["feeder"] not in line:
            line.insert(0, int(inlets[line[0]]["feeder"]))
        if len(line) > 1:
            head, depot = line[0], ends[pipe][forward[pipe]]
            areas = (NOWHERE, depot) if forward[head] else (depot, NOWHERE)
            linefill = _in_lots(instance, line, lots[head], forward[head])
            longer.append(Route(head, areas, linefill, lots[head]))
    return own + longer


def _in_lots(instance: Instance, line: list[int], lot: float, forward: bool) -> list[int]:
    """The product in the middle of each lot that these pipes hold."""
    pipes = [instance.pipes[index] for index in line]
    held = [b for p in pipes if p.dimensions for b in p.dimensions.contents[:: p.heading]]
    reached = np.cumsum([float(batch.volume) for batch in held])
    count = min(max(1, round(reached[-1] / lot)), instance.periods)
    middles = np.searchsorted(reached, (np.arange(count) + 0.5) * reached[-1] / count)
    return [instance.product_number(held[at].product) for at in middles][:: 1 if forward else -1]
