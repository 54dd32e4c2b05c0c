"""The chances that tanks leave their limits, as a table and as JSON."""

from collections.abc import Sequence

from pipebench.report.documents import Document
from pipebench.report.schedule.tables import Listing
from pipebench.simulation.risk import FLOW_DRAWS, RATE_DRAWS, Risk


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
