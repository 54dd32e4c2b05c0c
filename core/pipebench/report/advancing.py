"""What `pipebench instance advance` has to say about the new day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from rich.console import Console

from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.report.schedule.stocks import shortfall_listing
from pipebench.report.schedule.tables import Listing
from pipebench.report.terminal import table
from pipebench.simulation.replay import Replay
from pipebench.simulation.shortfalls import shortfalls
from pipebench.simulation.state import state_at


def print_past(
    console: Console,
    planned: Replay,
    actual: Replay,
    now: Fraction,
    gauged: Mapping[tuple[str, str], Fraction],
) -> None:
    """Actual against planned until this hour. Without meters, `actual` is `planned` itself."""
    instance = planned.instance
    listings = [] if actual is planned else [pumping_listing(planned, actual, now)]
    listings.append(shortfall_listing(instance, shortfalls(actual, now)))
    if gauged:
        listings.append(gauge_listing(planned, actual, now, gauged))
    for title, headings, rows in (each for each in listings if each.rows):
        console.print(table(headings, rows, title))
    if gauged and actual is not planned:
        console.print(unexplained_sentence(state_at(actual, now), gauged))
    others = sum((tank.area, tank.product) not in gauged for tank in instance.tanks)
    if gauged and others:
        basis = "planned" if actual is planned else "metered"
        console.print(f"Not gauged, and so as {basis}: {others} of {len(instance.tanks)} tanks.")


def pumping_listing(planned: Replay, actual: Replay, now: Fraction) -> Listing:
    """The m³ of each product that went into each pipe, or came out of each blender."""
    meant, done, rows = _pumped(planned, now), _pumped(actual, now), []
    for key in meant | done:
        was, is_now = meant.get(key, Fraction(0)), done.get(key, Fraction(0))
        rows.append((*key, was, is_now, _signed(is_now - was)))
    rows.sort(key=lambda row: -abs(row[3] - row[2]))
    title = f"Pumped until {planned.instance.clock(now)}, in m³"
    return Listing(title, ("pipe", "product", "planned", "metered", "difference"), rows)


def gauge_listing(
    planned: Replay, actual: Replay, now: Fraction, gauged: Mapping[tuple[str, str], Fraction]
) -> Listing:
    """Each reading beside the level that was expected, the furthest off first."""
    states = [state_at(each, now) for each in dict.fromkeys((planned, actual))]
    rows = []
    for place, stock in gauged.items():
        index = planned.instance.tank_index(*place)
        tank = planned.instance.all_tanks[index]
        levels = [state.all_tanks[index].opening for state in states]
        outside = "above its maximum" if stock > tank.maximum else ""
        outside = "below its minimum" if stock < tank.minimum else outside
        rows.append(
            (
                abs(stock - levels[-1]),
                (tank.label, *levels, stock, _signed(stock - levels[-1]), outside),
            )
        )
    columns = (
        ("gauged", "difference") if actual is planned else ("by meters", "gauged", "unexplained")
    )
    title = f"Gauged stocks at {planned.instance.clock(now)}, in m³"
    in_order = [row for _, row in sorted(rows, key=lambda each: -each[0])]
    return Listing(title, ("tank", "planned", *columns, ""), in_order)


def unexplained_sentence(expected: Instance, gauged: Mapping[tuple[str, str], Fraction]) -> str:
    """What the gauges show beyond the meters and the expected flows, product by product."""
    totals = defaultdict[str, Fraction](Fraction)
    for (area, product), stock in gauged.items():
        totals[product] += stock - expected.all_tanks[expected.tank_index(area, product)].opening
    parts = [f"{_signed(total)} m³ of {product}" for product, total in totals.items() if total]
    return (
        f"Left unexplained by meters and expected flows, in all: {'; '.join(parts) or 'nothing'}."
    )


def _pumped(played: Replay, now: Fraction) -> dict[tuple[str, str], Fraction]:
    volumes = defaultdict[tuple[str, str], Fraction](Fraction)
    for index, pipe in enumerate(played.instance.pipes):
        for each in played.pumpings_before(index, now):
            volumes[pipe.name, each.product] += each.volume
    for blender in played.instance.blenders:
        for order in played.orders.before(now).of(blender.name):
            volumes[blender.name, blender.product] += order.volume
    return volumes


def _signed(volume: Fraction) -> str:
    return f"+{readable(volume)}" if volume > 0 else readable(volume)


def continued_flows(rolled: Instance, known: Instance) -> Iterator[str]:
    """A sentence for each tank whose last flow by day goes on past the `known` horizon."""
    known_days = known.days
    since = rolled.local_time.passed(24 * known_days - rolled.hours_into_day)
    dated = {
        (f.area, f.product)
        for f in rolled.flows
        if f.from_hour <= since and (f.to_hour or rolled.hours) > since
    }
    for tank in rolled.tanks:
        if tank.daily_flows[known_days:] and (tank.area, tank.product) not in dated:
            last = f"the last one, {readable(tank.daily_flows[-1])} m³ a day, goes on"
            yield f"{tank.label} has no flow for the days from {rolled.clock(since)}, so {last}"
