"""The tables that follow each batch through the network."""

from collections.abc import Sequence
from fractions import Fraction

from pipebench.report.schedule.tables import Listing
from pipebench.simulation.batches import linefills, passages, transmix
from pipebench.simulation.replay import Replay


def passage_listing(replay: Replay) -> Listing:
    """A blank head came before the start, and a blank tail comes after the end."""
    rows = []
    for each in passages(replay):
        times = (None if t is None else replay.instance.clock(t) for t in (each.head, each.tail))
        volumes = each.taken or None, each.added or None
        rows.append((each.batch, each.product, each.area, *times, *volumes))
    headings = ("batch", "product", "station", "head", "tail", "into tank m³", "from tank m³")
    return Listing("Batches at the stations", headings, rows)


def linefill_listing(replay: Replay, times: Sequence[Fraction]) -> Listing:
    instance = replay.instance
    rows = [
        (instance.clock(hours), instance.pipes[band.pipe].name, band.batch, band.product, near, far)
        for band, (hours, near, far) in linefills(replay, times)
    ]
    headings = ("time", "pipe", "batch", "product", "from m³", "to m³")
    return Listing("Linefill, in m³ from each pipe's origin", headings, rows)


def transmix_listing(replay: Replay) -> Listing:
    return Listing("Transmix", ("terminal", "volume m³"), list(transmix(replay).items()))
