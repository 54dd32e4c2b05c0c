"""The tanks that come nearest their limits, their chance of passing them, and what cannot flow."""

from collections.abc import Sequence

from pipebench.formats.schedules.days import day_name
from pipebench.model.instance import Instance
from pipebench.model.numbers import plain, readable
from pipebench.report.documents import Document, to_json
from pipebench.report.schedule.tables import Listing
from pipebench.simulation.margins import margins
from pipebench.simulation.replay import Replay
from pipebench.simulation.risk import FLOW_DRAWS, RATE_DRAWS, Risk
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


def risk_listing(risks: Sequence[Risk]) -> Listing:
    days = range(1, max((len(each.by_day) for each in risks), default=0) + 1)
    rows = []
    for tank, by_day, below, above in (each for each in risks if each.by_day[-1]):
        sides = [side for side, chance in (("minimum", below), ("maximum", above)) if chance]
        rows.append((tank.label, " and ".join(sides), *(f"{100 * p:.1f} %" for p in by_day)))
    headings = ("tank", "past its", *(f"within {24 * day} h" for day in days))
    return Listing("Chance of leaving the limits", headings, rows)


def risk_sentence(risks: Sequence[Risk], flow_error: float, rate_error: float) -> str:
    errors = f"With flows off by up to {flow_error:g} % and rates by up to {rate_error:g} %"
    trials = f"{RATE_DRAWS * FLOW_DRAWS:,} trials"
    if not risks or not risks[0].by_day[-1]:
        return f"{errors}, no tank leaves its limits in those days in any of {trials}."
    tank, by_day, *_ = risks[0]
    chance = f"within {24 * len(by_day)} h in {100 * by_day[-1]:.1f} % of {trials}"
    return f"{errors}, {tank.label} is most at risk: it leaves its limits {chance}."


def risks_to_json(risks: Sequence[Risk]) -> list[Document]:
    return [
        {"area": tank.area, "product": tank.product, "chance": by_day[-1], "by_day": list(by_day)}
        | {"below": below, "above": above}
        for tank, by_day, below, above in risks
    ]
