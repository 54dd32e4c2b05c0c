"""What `pipebench instance advance` has to say about the new day."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from rich.console import Console

from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.report.terminal import table


def print_gauges(
    console: Console, planned: Instance, gauged: Mapping[tuple[str, str], Fraction]
) -> None:
    """Each reading beside the opening stock of `planned`, the furthest off first."""
    tanks = [
        (planned.all_tanks[planned.tank_index(*place)], stock) for place, stock in gauged.items()
    ]
    rows = []
    for tank, stock in sorted(tanks, key=lambda each: -abs(each[1] - each[0].opening)):
        off = "+" * (stock > tank.opening) + readable(stock - tank.opening)
        outside = "below its minimum" * (stock < tank.minimum) + "above its maximum" * (
            stock > tank.maximum
        )
        rows.append((tank.label, tank.opening, stock, off, outside))
    title = f"Gauged stocks at {planned.clock(Fraction(0))}, in m³"
    console.print(table(("tank", "planned", "gauged", "difference", ""), rows, title))
    if others := sum((tank.area, tank.product) not in gauged for tank in planned.tanks):
        console.print(f"Not gauged, and so as planned: {others} of {len(planned.tanks)} tanks.")


def continued_flows(rolled: Instance, known: Instance) -> Iterator[str]:
    """A sentence for each tank whose last flow by day goes on past the `known` horizon."""
    known_days = known.days
    since = 24 * known_days - rolled.hours_into_day
    dated = {
        (f.area, f.product)
        for f in rolled.flows
        if f.from_hour <= since and (f.to_hour or rolled.hours) > since
    }
    for tank in rolled.tanks:
        if tank.daily_flows[known_days:] and (tank.area, tank.product) not in dated:
            last = f"the last one, {readable(tank.daily_flows[-1])} m³ a day, goes on"
            yield f"{tank.label} has no flow for the days from {rolled.clock(since)}, so {last}"
