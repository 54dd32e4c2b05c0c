"""The model by volume by brute force, written apart from the product, to hold the replay to.

Pipes are rows of tiny cells, and time goes in tiny steps. With rates of 1, 2 and 4 m³/h, whole
volumes and whole hours, no interface of four pipes arrives inside a step.
"""

from collections import deque
from fractions import Fraction

STEPS = 256  # in an hour; a cell is 1/256 m³, so a rate is also the cells in a step


def play(instance, orders):
    """The figures, and each tank's last level and each pipe's last cells."""
    pipes = {pipe.name: pipe for pipe in instance.pipes}
    cells = {
        name: deque(b.product for b in p.dimensions.contents for _ in range(int(b.volume * STEPS)))
        for name, p in pipes.items()
    }
    tanks = {(tank.area, tank.product): tank for tank in instance.all_tanks}
    own = {key: float(tank.flow / instance.hours) for key, tank in tanks.items()}
    level = {key: float(tank.opening * STEPS) for key, tank in tanks.items()}
    limits = {key: (float(t.minimum * STEPS), float(t.maximum * STEPS)) for key, t in tanks.items()}
    volume = interfaces = stops = violation = 0
    before, misses = {}, {key: [] for key in tanks}
    for hour in range(int(instance.hours)):
        active = {order.pipe: order for order in orders if order.start <= hour < order.end}
        rates = {name: int(order.rate) for name, order in active.items()}
        stops += sum(name in before and name not in active for name in pipes)
        for _ in range(STEPS):
            for key in tanks:
                misses[key].append(_miss(level[key], *limits[key]))
                level[key] += own[key]
            at_end = {(n, p.origin): cells[n][0] for n, p in pipes.items()}
            at_end |= {(n, p.destination): cells[n][-1] for n, p in pipes.items()}
            for name, pipe in pipes.items():
                if order := active.get(name):
                    way = -1 if order.direction == "backward" else 1
                    source, target = (pipe.origin, pipe.destination)[::way]
                    product = order.product or at_end[order.fed_by, source]
                    last = before.get(name)
                    same_feed = last and (last.fed_by, last.direction) == (
                        order.fed_by,
                        order.direction,
                    )
                    interfaces += product != at_end[name, source] and not (
                        order.fed_by and same_feed
                    )
                    at_end[name, source] = product
                    for _ in range(rates[name]):
                        (cells[name].appendleft if way > 0 else cells[name].append)(product)
                        level[target, cells[name].pop() if way > 0 else cells[name].popleft()] += 1
                    level[source, product] -= rates[name]
                    volume += rates[name]
            for blender in instance.blenders:
                level[blender.area, blender.product] += rates.get(blender.name, 0)
                for share in blender.recipe:
                    used = rates.get(blender.name, 0) * int(share.percent) / 100
                    level[blender.area, share.product] -= used
            before = active
        if (hour + 1) % instance.period_hours == 0:
            for key in tanks:
                first, *later = *misses[key], _miss(level[key], *limits[key])
                violation += max(later) if max(later) > first else later[-1]
                misses[key] = []
    figures = Fraction(volume, STEPS), interfaces, Fraction(violation) / STEPS, stops
    return figures, {key: Fraction(each) / STEPS for key, each in level.items()}, cells


def _miss(level, least, most):
    return max(0, least - level, level - most)
