"""The words and tables that the terminal and the page both give of a schedule."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from pipebench.formats.schedules.arrivals import daily_levels, daily_times, deliveries
from pipebench.formats.schedules.orders import pumping_orders
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.report.schedule.events import PipeUse, breaches, numbered, operations, route, span
from pipebench.report.terminal import counted
from pipebench.simulation.replay import Replay, Violation

LEVEL_LABELS = ("area", "product", "minimum", "maximum")


class Listing(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]


def verdict(replay: Replay) -> str:
    if replay.score.feasible:
        return (
            "Feasible: every tank stays within its limits"
            + ", and every rule is kept" * bool(replay.instance.rules)
            + "."
        )
    tanks = len({violation.tank for violation in replay.violations})
    faults = [(tanks, "violated tank", None), (replay.score.breaches, "breach", "breaches")]
    return f"Infeasible: {' and '.join(counted(*fault) for fault in faults if fault[0])}."


def horizon(instance: Instance) -> str:
    periods = f"{counted(instance.periods, 'period')} of {readable(instance.period_hours)} h"
    return f"{counted(len(instance.pipes), 'pipe')}, {periods}, " + " to ".join(
        span(instance, range(instance.periods))
    )


def key_figures(replay: Replay) -> list[tuple[str, str, str]]:
    """Each figure's name, value and unit: the thesis's five, and those of the rules where they can matter."""
    score, rules = replay.score, replay.instance.rules
    figures: list[tuple[str, Fraction | int, str]] = [
        ("fitness", score.fitness, ""),
        ("volume", score.volume, "m³"),
        ("interfaces", score.interfaces, ""),
        ("violation", score.violation, "m³"),
        ("stops", score.stops, ""),
    ]
    if rules or score.breaches:
        figures.append(("breaches", score.breaches, ""))
    if replay.charges:
        figures.append(("surcharge", score.surcharge, ""))
    return [(name, readable(value), unit) for name, value, unit in figures]


def percentage(share: Fraction) -> str:
    return f"{float(share) * 100:.1f} %"


def fault_listings(replay: Replay) -> list[Listing]:
    """The violated tanks and the breaches, each in order of time, if there are any."""
    instance = replay.instance
    violations = [
        (found.tank.label, _fault(found), *_when(instance, found.periods), found.worst, found.total)
        for found in sorted(replay.violations, key=lambda found: found.periods.start)
    ]
    broken = [
        (
            _words(event.rule),
            event.place,
            *_when(instance, event.periods),
            event.count,
            event.message,
        )
        for event in breaches(replay)
    ]
    return _filled(
        Listing("Violated tanks", ("tank", "level", *_WHEN, "worst m³", "total m³"), violations),
        Listing("Breaches", ("rule", "where", *_WHEN, "count", "what"), broken),
    )


def rule_listings(replay: Replay) -> list[Listing]:
    """The seals, reversals, maintenance windows and charges, if there are any."""
    events = [
        (event.kind, event.place, *_when(replay.instance, event.periods), event.message)
        for event in operations(replay)
    ]
    charges = [(_words(charge.rule), charge.subject, charge.amount) for charge in replay.charges]
    return _filled(
        Listing("Seals, reversals and maintenance", ("event", "where", *_WHEN, "what"), events),
        Listing("Charges", ("goal or cost", "where", "added to the fitness"), charges),
    )


def order_listing(replay: Replay) -> Listing:
    """In order of time, with the ends that the file of orders gives."""
    instance, rows = replay.instance, []
    for order in sorted(pumping_orders(instance, replay.schedule), key=lambda order: order.start):
        index = instance.pipe_index(order.pipe)
        way = route(instance.pipes[index], order.direction == "backward")
        times = instance.clock(order.start), instance.clock(order.end)
        rows.append((numbered(index + 1, order.pipe), way, order.product, *times, order.volume))
    return Listing(
        "Pumping orders", ("pipe", "direction", "product", "start", "end", "volume m³"), rows
    )


def delivery_listing(replay: Replay) -> Listing:
    instance, rows = replay.instance, []
    for each in deliveries(replay):
        times = (
            instance.clock(time * instance.period_hours)
            for time in (each.periods.start, each.periods.stop)
        )
        rows.append((each.area, each.product, each.volume, *times, each.pipe))
    return Listing("Deliveries", ("terminal", "product", "volume m³", "start", "end", "pipe"), rows)


def level_listing(replay: Replay) -> Listing:
    times = [
        replay.instance.clock(time * replay.instance.period_hours)
        for time in daily_times(replay.instance)
    ]
    rows = [
        (tank.area, tank.product, tank.minimum, tank.maximum, *levels)
        for tank, levels in daily_levels(replay)
    ]
    return Listing("Tank levels by day, in m³", (*LEVEL_LABELS, *times), rows)


def capacity_listing(uses: Sequence[PipeUse]) -> Listing:
    headings = ("pipe", "direction", "pumped m³", "interfaces", "stops", "idle", "spare m³")
    rows = [
        (
            u.label,
            u.route,
            u.volume,
            len(u.interfaces),
            len(u.stops),
            percentage(u.idle_share),
            u.idle_volume,
        )
        for u in uses
    ]
    return Listing("Idle capacity", headings, rows)


_WHEN = ("periods", "from", "to")


def _when(instance: Instance, periods: range) -> tuple[str, ...]:
    return f"{periods.start + 1}" + f"–{periods.stop}" * (len(periods) > 1), *span(
        instance, periods
    )


def _fault(violation: Violation) -> str:
    if violation.side == "below":
        return f"below {readable(violation.tank.minimum)}"
    return f"above {readable(violation.tank.maximum)}" + " (no tank)" * (not violation.tank.maximum)


def _words(key: str | None) -> str:
    return str(key).replace("_", " ")


def _filled(*listings: Listing) -> list[Listing]:
    return [listing for listing in listings if listing.rows]
