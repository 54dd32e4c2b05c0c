"""The words and tables that the terminal and the page both give of a schedule."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from pipebench.formats.schedules.days import daily_levels, daily_times
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval, Timed
from pipebench.model.numbers import readable
from pipebench.model.orders import Order
from pipebench.report.schedule.events import breaches, operations, violation_time
from pipebench.report.schedule.pipe_use import PipeUse, pipe_label, route
from pipebench.report.schedule.times import periods_of, span
from pipebench.report.terminal import counted
from pipebench.simulation.batches import linefills, passages, transmix
from pipebench.simulation.deliveries import deliveries, injections
from pipebench.simulation.replay import Replay, Violation

LEVEL_LABELS = ("area", "product", "minimum", "maximum")


class Listing(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]


def verdict(replay: Replay) -> str:
    if replay.score.feasible:
        rules = ", and every rule is kept" if replay.instance.rules else ""
        return f"Feasible: every tank stays within its limits{rules}."
    tanks = len({violation.tank for violation in replay.violations})
    faults = [(tanks, "violated tank", None), (replay.score.breaches, "breach", "breaches")]
    return f"Infeasible: {' and '.join(counted(*fault) for fault in faults if fault[0])}."


def horizon(instance: Instance) -> str:
    periods = f"{counted(instance.periods, 'period')} of {readable(instance.period_hours)} h"
    start, end = span(instance, Interval(Fraction(0), instance.hours))
    model = " by volume" if instance.by_volume else ""
    return f"{counted(len(instance.pipes), 'pipe')}{model}, {periods}, {start} to {end}"


def key_figures(replay: Replay) -> list[tuple[str, str, str]]:
    """Each figure's name, value and unit: the thesis's five, and the rules' if they matter."""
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
    timed = [(violation_time(replay, found), found) for found in replay.violations]
    violations = [
        (found.tank.label, _fault(found), *_when(instance, time), found.worst, found.total)
        for time, found in sorted(timed, key=lambda each: each[0].start)
    ]
    broken = [
        (_words(event.rule), event.place, *_when(instance, event), event.count, event.message)
        for event in breaches(replay)
    ]
    return _filled(
        Listing("Violated tanks", ("tank", "level", *_WHEN, "worst m³", "total m³"), violations),
        Listing("Breaches", ("rule", "where", *_WHEN, "count", "what"), broken),
    )


def rule_listings(replay: Replay) -> list[Listing]:
    """The seals, reversals, maintenance windows and charges, if there are any."""
    events = [
        (event.kind, event.place, *_when(replay.instance, event), event.message)
        for event in operations(replay)
    ]
    charges = [(_words(charge.rule), charge.subject, charge.amount) for charge in replay.charges]
    return _filled(
        Listing("Seals, reversals and maintenance", ("event", "where", *_WHEN, "what"), events),
        Listing("Charges", ("goal or cost", "where", "added to the fitness"), charges),
    )


def supply(order: Order) -> str:
    """What an order pumps: its product, or where its stream comes from."""
    return f"fed by {order.fed_by}" if order.fed_by else order.product or "its blend"


def order_listing(replay: Replay) -> Listing:
    """In order of time, with the ends that the file of orders gives."""
    instance, rows = replay.instance, []
    for pipe in instance.pipes:
        for order in replay.orders.of(pipe.name):
            what = pipe_label(instance, pipe.name), route(pipe, order.backward), supply(order)
            rows.append((order, what))
    for blender in instance.blenders:
        what = blender.name, f"blends at {blender.area}", blender.product
        rows += ((order, what) for order in replay.orders.of(blender.name))
    cells = [
        (*what, instance.clock(order.start), instance.clock(order.end), order.volume, order.rate)
        for order, what in sorted(rows, key=lambda row: row[0].start)
    ]
    headings = ("pipe", "direction", "product", "start", "end", "volume m³", "rate m³/h")
    shown = None if instance.by_volume else -1
    return Listing("Pumping orders", headings[:shown], [row[:shown] for row in cells])


def blending_listing(replay: Replay) -> Listing:
    instance = replay.instance
    rows = [
        (blender.name, blender.product, *span(instance, order), order.volume, order.rate)
        for blender in instance.blenders
        for order in replay.orders.of(blender.name)
    ]
    headings = ("blender", "product", "start", "end", "volume m³", "rate m³/h")
    return Listing("Blending", headings, rows)


def delivery_listing(replay: Replay, *, injected: bool = False) -> Listing:
    """What goes into tanks, or else what they inject into passing streams."""
    instance, rows = replay.instance, []
    for each in injections(replay) if injected else deliveries(replay):
        times = instance.clock(each.start), instance.clock(each.end)
        rows.append((each.area, each.product, abs(each.volume), *times, each.pipe, each.batch))
    headings = ("terminal", "product", "volume m³", "start", "end", "pipe", "batch")
    shown, title = None if instance.by_volume else -1, "Injections" if injected else "Deliveries"
    return Listing(title, headings[:shown], [row[:shown] for row in rows])


def level_listing(replay: Replay, periods: int | None = None) -> Listing:
    """Over the whole horizon, or its first `periods`."""
    instance = replay.instance
    shown = [time for time in daily_times(instance) if time <= (periods or instance.periods)]
    times = [instance.clock(instance.boundaries[time]) for time in shown]
    rows = [
        (tank.area, tank.product, tank.minimum, tank.maximum, *levels)
        for tank, levels in daily_levels(replay, shown)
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


def _when(instance: Instance, time: Timed) -> tuple[str, ...]:
    periods = periods_of(instance, time)
    numbers = f"{periods.start + 1}–{periods.stop}" if len(periods) > 1 else str(periods.stop)
    return numbers, *span(instance, time)


def _fault(violation: Violation) -> str:
    if violation.side == "below":
        return f"below {readable(violation.tank.minimum)}"
    if not violation.tank.maximum:
        return "above 0 (no tank)"
    return f"above {readable(violation.tank.maximum)}"


def _words(key: str | None) -> str:
    return str(key).replace("_", " ")


def _filled(*listings: Listing) -> list[Listing]:
    return [listing for listing in listings if listing.rows]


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
