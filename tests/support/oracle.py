"""The thesis's model in fractions, written apart from the product, to hold the replay to."""

from fractions import Fraction
from itertools import pairwise


def figures(instance, lots):
    """Volume, interfaces, violation and stops of signed lots, and the last linefills."""
    tanks = {(tank.area, tank.product): tank for tank in instance.all_tanks}
    level = {place: tank.opening for place, tank in tanks.items()}
    lines = [list(pipe.linefill) for pipe in instance.pipes]
    volume = interfaces = violation = stops = 0
    for period in range(instance.periods):
        for place, tank in tanks.items():
            level[place] += flow_in(instance, tank, period)
        for pipe, line, row in zip(instance.pipes, lines, lots, strict=True):
            if row[period] == 0:
                stops += period > 0 and row[period - 1] != 0
                continue
            product, way = instance.products[abs(row[period]) - 1], 1 if row[period] > 0 else -1
            source, target = (pipe.origin, pipe.destination)[::way]
            *staying, leaving = [product, *line[::way]]
            interfaces += product != line[::way][0]
            line[:] = staying[::way]
            level[source, product] -= pipe.lot
            level[target, leaving] += pipe.lot
            volume += pipe.lot
        violation += sum(
            max(0, tank.minimum - level[at], level[at] - tank.maximum) for at, tank in tanks.items()
        )
    return (volume, interfaces, violation, stops), [tuple(line) for line in lines]


def flow_in(instance, tank, period):
    start, end = period * instance.period_hours, (period + 1) * instance.period_hours
    flows, movements = (
        [row for row in rows if (row.area, row.product) == (tank.area, tank.product)]
        for rows in (instance.flows, instance.movements)
    )

    def per_hour(time):
        begun = [
            row
            for row in flows
            if row.from_hour < time and (row.to_hour is None or time < row.to_hour)
        ]
        moving = sum(
            m.volume / (m.to_hour - m.from_hour)
            for m in movements
            if m.from_hour < time < m.to_hour
        )
        if begun:
            return moving + max(begun, key=lambda row: row.from_hour).flow_per_day / 24
        if tank.daily_flows:
            return moving + tank.daily_flows[(instance.hours_into_day + time) // 24] / 24
        return moving + tank.flow / instance.hours

    times = [24 * day - instance.hours_into_day for day in range(instance.days)]
    times += [
        time
        for row in (*flows, *movements)
        for time in (row.from_hour, row.to_hour)
        if time is not None
    ]
    edges = sorted({start, end, *(time for time in times if start < time < end)})
    return sum(
        (right - left) * per_hour(Fraction(left + right, 2)) for left, right in pairwise(edges)
    )
