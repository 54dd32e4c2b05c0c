"""A flow plan's tables. Those by step have a column for each, after their totals."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pipebench.flow_planning.plan import FlowPlan
from pipebench.flow_planning.steps import overlaps
from pipebench.report.flows.words import percent, step_name
from pipebench.report.schedule.tables import Listing
from pipebench.simulation.capacities import Floats


def use_listing(plan: FlowPlan, *, by_step: bool) -> Listing:
    headings = ["#", "name", "kind", "m³", "use", *_steps(plan, by_step)]
    rows = [
        [number, use.name, use.kind, _rounded(use.volume), *map(percent, (use.share, *use.by_step))]
        for number, use in enumerate(plan.uses, 1)
    ]
    return _listing("Use of capacity", headings, rows)


def transfer_listing(plan: FlowPlan, *, by_step: bool) -> Listing:
    """What goes in, and in all what comes out: the linefill makes the two differ."""
    times = np.array([0, *(step.end for step in plan.steps)], np.float64)
    sent: dict[tuple[str, str, str], Floats] = defaultdict(lambda: np.zeros(len(plan.steps)))
    arriving: dict[tuple[str, str, str], float] = defaultdict(float)
    for each in plan.transfers:
        key = each.by, each.direction, each.product
        sent[key] += each.volume * overlaps(float(each.start), float(each.end), times)
        arriving[key] += each.arriving
    order = {use.name: at for at, use in enumerate(plan.uses)}
    keys = sorted(sent, key=lambda k: (order[k[0]], k[1], plan.instance.product_number(k[2])))
    headings = ["by", "direction", "product", "in", "out", *_steps(plan, by_step)]
    rows = [[*key, *map(_rounded, (sent[key].sum(), arriving[key], *sent[key]))] for key in keys]
    return _listing("Transfers, m³", headings, rows)


def stock_listing(plan: FlowPlan, *, by_step: bool) -> Listing:
    instance, rows = plan.instance, []
    for place, levels in plan.stocks.items():
        tank = instance.all_tanks[instance.tank_index(*place)]
        limits = map(float, (tank.minimum, tank.maximum, tank.opening))
        figures = *limits, *(levels if by_step else (min(levels), max(levels), levels[-1]))
        rows.append([tank.label, *map(_rounded, figures)])
    ends = [instance.clock(step.end) for step in plan.steps]
    later = ends if by_step else ["lowest", "highest", "closing"]
    return Listing("Stocks, m³", ["tank", "minimum", "maximum", "opening", *later], rows)


def listings(plan: FlowPlan, *, by_step: bool) -> list[Listing]:
    """The tables that have rows."""
    tables = (
        each(plan, by_step=by_step) for each in (use_listing, transfer_listing, stock_listing)
    )
    return [listing for listing in tables if listing.rows]


def _steps(plan: FlowPlan, by_step: bool) -> list[str]:
    prefix = "" if plan.step == "day" else "from "
    return [prefix + step_name(plan, step.start) for step in plan.steps if by_step]


def _listing(title: str, headings: list[str], rows: Sequence[Sequence[object]]) -> Listing:
    return Listing(title, headings, [row[: len(headings)] for row in rows])


def _rounded(volume: float) -> int | float:
    """Whole m³, unless the volume is small."""
    return round(volume) if abs(volume) >= 10 else round(float(volume), 2)
