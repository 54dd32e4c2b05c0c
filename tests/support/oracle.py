"""The thesis's model in fractions, written apart from the product, to hold the replay to."""

from fractions import Fraction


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
        violation += sum(max(0, tank.minimum - level[at], level[at] - tank.maximum) for at, tank in tanks.items())
    return (volume, interfaces, violation, stops), [tuple(line) for line in lines]


def flow_in(instance, tank, period):
    start = instance.hours_into_day + period * instance.period_hours
    end = start + instance.period_hours
    overlaps = (max(0, min(end, 24 * (day + 1)) - max(start, 24 * day)) for day in range(len(tank.daily_flows)))
    by_day = sum(Fraction(hours, 24) * flow for hours, flow in zip(overlaps, tank.daily_flows, strict=True))
    return by_day + tank.flow / instance.periods
