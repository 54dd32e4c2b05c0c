"""What dated flows and movements add to the tanks' idle levels. No solver sees the rows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from pipebench.model.flows import Flow
from pipebench.model.instance import Instance
from pipebench.model.network import Tank


class _Spell(NamedTuple):
    start: Fraction
    end: Fraction
    per_hour: Fraction


def added_by_date(instance: Instance) -> dict[int, list[Fraction]]:
    """By the index of each tank that has such rows: what they have added by each period's end."""
    spells, flows = defaultdict(list), defaultdict(list)
    for row in instance.movements:
        spell = _Spell(row.from_hour, row.to_hour, row.volume / (row.to_hour - row.from_hour))
        spells[instance.tank_index(row.area, row.product)].append(spell)
    for flow in instance.flows:
        flows[instance.tank_index(flow.area, flow.product)].append(flow)
    for tank, rows in flows.items():
        spells[tank] += _departures(instance, instance.all_tanks[tank], rows)
    return {tank: list(_totals(instance, each)) for tank, each in spells.items()}


def _departures(instance: Instance, tank: Tank, rows: Sequence[Flow]) -> Iterator[_Spell]:
    """How far the row that counts is from the tank's own flow, wherever neither changes."""
    times = {24 * day - instance.hours_into_day for day in range(len(tank.daily_flows))}
    times |= {time for row in rows for time in (row.from_hour, row.to_hour) if time is not None}
    edges = [
        Fraction(0),
        *sorted(time for time in times if 0 < time < instance.hours),
        instance.hours,
    ]
    waiting, begun = sorted(rows, key=lambda row: -row.from_hour), []
    for start, end in pairwise(edges):
        while waiting and waiting[-1].from_hour <= start:
            begun.append(waiting.pop())
        while begun and (over := begun[-1].to_hour) is not None and over <= start:
            begun.pop()
        if begun:
            day = (instance.hours_into_day + start) // 24
            own = tank.daily_flows[day] / 24 if tank.daily_flows else tank.flow / instance.hours
            yield _Spell(start, end, begun[-1].flow_per_day / 24 - own)


def _totals(instance: Instance, spells: Sequence[_Spell]) -> Iterator[Fraction]:
    steps = [(spell.start, spell.per_hour) for spell in spells] + [
        (spell.end, -spell.per_hour) for spell in spells
    ]
    steps.sort(reverse=True)
    rate = offset = Fraction(0)  # between two steps the total is a straight line
    for now in instance.boundaries[1:]:
        while steps and steps[-1][0] < now:
            time, change = steps.pop()
            rate, offset = rate + change, offset - change * max(time, Fraction(0))
        yield rate * now + offset
