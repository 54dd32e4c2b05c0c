"""The tanks that come nearest their limits, and what cannot flow where they pass them."""

from collections.abc import Sequence

from pipebench.formats.schedules.days import day_name
from pipebench.model.instance import Instance
from pipebench.model.numbers import plain, readable
from pipebench.report.documents import Document, to_json
from pipebench.report.schedule.tables import Listing
from pipebench.simulation.margins import margins
from pipebench.simulation.replay import Replay
from pipebench.simulation.shortfalls import Shortfall, shortfalls

_TIGHTEST = 5
_MEANINGS = {
    "unserved": "demand unserved",
    "cut": "production cut",
    "overdrawn": "drawn, but not there",
    "overfilled": "delivered, but no room",
}


def margin_listing(replay: Replay) -> Listing:
    rows = []
    for tank, limit, volume, at, cover in margins(replay)[:_TIGHTEST]:
        flow = "demand" if limit == "minimum" else "production"
        hours = None if cover is None else f"{readable(round(cover, 1))} h of {flow}"
        rows.append((tank.label, limit, round(volume) or volume, hours, replay.instance.clock(at)))
    return Listing("Least margins", ("tank", "to its", "margin m³", "which is", "at"), rows)


def shortfall_listing(instance: Instance, found: Sequence[Shortfall]) -> Listing:
    rows = [
        (tank.label, day_name(instance, day), _MEANINGS[kind], volume, instance.clock(start))
        for tank, kind, day, start, volume in found
    ]
    return Listing("What cannot flow", ("tank", "day", "what", "volume m³", "from"), rows)


def stocks_to_json(replay: Replay) -> Document:
    """The keys `margins` and `shortfalls`. Days count from 1."""
    clock = replay.instance.clock
    return {
        "margins": [
            {"area": tank.area, "product": tank.product, "limit": limit, "volume": plain(volume)}
            | {"hours": to_json(cover), "at": clock(at)}
            for tank, limit, volume, at, cover in margins(replay)
        ],
        "shortfalls": [
            {"area": tank.area, "product": tank.product, "kind": kind, "day": day + 1}
            | {"from": clock(start), "volume": plain(volume)}
            for tank, kind, day, start, volume in shortfalls(replay)
        ],
    }
