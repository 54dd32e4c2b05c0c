"""The state of a network some hours into a schedule, as an instance that starts then."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise

from pipebench.errors import InputError
from pipebench.history.history import History
from pipebench.model.flows import Flow, Movement
from pipebench.model.instance import Instance
from pipebench.model.network import Batch, Pipe, Tank, batches
from pipebench.model.numbers import shortened
from pipebench.model.rule import Rule
from pipebench.model.stocks import stocks_of
from pipebench.rules import Reversal
from pipebench.rules.base import ScoredRule
from pipebench.rules.batch_size import batches_of
from pipebench.simulation.shortfalls import real_level


def state_at(history: History, hours: Fraction) -> Instance:
    """The rest of the instance from this time on, with the levels and contents of that time."""
    instance, period = history.instance, history.instance.period_at(hours)
    clock = instance.local_time
    if clock.passed(clock.shown(hours)) != hours:
        raise InputError(
            f"{instance.clock(hours)} comes twice as the clocks change: choose another time"
        )
    days, hours_into_day = divmod(instance.hours_into_day + clock.shown(hours), 24)
    remaining = replace(
        instance,
        periods=instance.periods - period,
        pipes=tuple(_pipe_at(history, index, hours) for index in range(len(instance.pipes))),
        tanks=tuple(_tanks_at(history, hours, days)),
        rules=tuple(_rules_after(history, hours)),
        flows=_flows_after(instance, hours),
        movements=tuple(row.after(hours) for row in instance.movements if row.to_hour > hours),
        start=clock.date_at(hours),
        hours_into_day=hours_into_day,
        hours_into_period=(instance.hours_into_period + hours) % instance.period_hours,
        last_batch=_last_batch(history, hours) if instance.by_volume else 0,
    )
    if hours == instance.boundaries[period]:
        return remaining
    evened = _evening_out(instance, period, remaining)
    return replace(remaining, movements=(*remaining.movements, *evened))


def _rules_after(history: History, hours: Fraction) -> Iterator[Rule]:
    rules = history.instance.rules
    for kind in dict.fromkeys(map(type, rules)):
        if issubclass(kind, ScoredRule):
            yield from kind.remaining(history, hours)
        else:
            yield from filter(None, (rule.after(hours) for rule in rules if type(rule) is kind))


def _flows_after(instance: Instance, hours: Fraction) -> tuple[Flow, ...]:
    """Without the rows that have ended, or that a later one has taken over from for good."""
    lasting = (
        flow
        for flow in instance.flows
        if flow.to_hour is None and flow.from_hour <= hours and not flow.weekdays
    )
    in_order = sorted(lasting, key=lambda flow: flow.from_hour)
    since = {(flow.area, flow.product): flow.from_hour for flow in in_order}
    return tuple(
        flow.after(hours)
        for flow in instance.flows
        if (flow.to_hour is None or flow.to_hour > hours)
        and flow.from_hour >= since.get((flow.area, flow.product), flow.from_hour)
    )


def _evening_out(instance: Instance, period: int, remaining: Instance) -> Iterator[Movement]:
    """What keeps each tank's own flow as it was, for the rest of a period that is under way.

    That flow is spread evenly over the whole period, whenever in it a ship comes or a day ends.
    """
    start, end = instance.boundaries[period : period + 2]
    left = remaining.boundaries[1]
    for index, tank in enumerate(instance.all_tanks):
        due = _own_flow(instance, index, period) * left / (end - start)
        if missing := shortened(due - _own_flow(remaining, index, 0)):
            yield Movement(tank.area, tank.product, Fraction(0), left, missing)


def _own_flow(instance: Instance, tank: int, period: int) -> Fraction:
    stocks = stocks_of(instance)
    idle = [int(level) * stocks.unit for level in stocks.idle[tank, : period + 1][-2:]]
    return idle[-1] - (idle[0] if period else instance.all_tanks[tank].opening)


def _tanks_at(history: History, hours: Fraction, days: int) -> Iterator[Tank]:
    instance, outside = history.instance, set(history.tanks_outside_limits())
    for tank in instance.all_tanks:
        if tank in outside:
            level = real_level(history, tank, hours)[0]
        else:
            level = history.level_at(tank.area, tank.product, hours)
        yield replace(
            tank,
            opening=shortened(level) if instance.by_volume else level,
            flow=tank.flow * (1 - hours / instance.hours),
            daily_flows=tank.daily_flows[days:],
        )


def _pipe_at(history: History, index: int, hours: Fraction) -> Pipe:
    instance, pipe = history.instance, history.instance.pipes[index]
    done = history.pumpings_before(index, hours)
    if not done:
        moved = replace(pipe, standing_hours=pipe.standing_hours + hours)
    else:
        *_, (_, open_batch, _) = batches_of(instance, pipe, done)
        turns = sum(turn.start < hours for turn in Reversal.turning(history, index))
        was_backward = done[-1].backward and pipe.reversible
        moved = replace(
            pipe,
            last_direction="backward" if was_backward else "forward",
            reversals=pipe.reversals + turns,
            standing_hours=hours - done[-1].end,
            open_batch=(open_batch and shortened(open_batch)) or None,
        )
    real = pipe.dimensions
    if real and instance.by_volume:
        real = replace(real, contents=tuple(_contents(history, index, hours)))
        return replace(moved, dimensions=real, linefill=real.cut(instance.period_hours)[1])
    if not done:
        return moved
    linefill = history.linefill(index, instance.period_at(hours))
    real = real and replace(real, contents=batches(linefill, real.volume / len(linefill)))
    return replace(moved, dimensions=real, linefill=linefill)


def _contents(history: History, pipe: int, hours: Fraction) -> Iterator[Batch]:
    """It is the interfaces' places that are shortened, so that the pipe stays exactly full."""
    held = history.contents(pipe, hours)
    *inner, whole = accumulate(batch.volume for batch in held)
    places = [Fraction(0), *(min(shortened(place), whole) for place in inner), whole]
    for batch, (start, end) in zip(held, pairwise(places), strict=True):
        if start < end:
            yield Batch(batch.product, end - start, batch.name)


def _last_batch(history: History, hours: Fraction) -> int:
    """The number of the last name that was made up, so that the next batch keeps its own."""
    instance = history.instance
    given = {order.batch for order in history.orders}
    given |= {
        b.name for pipe in instance.pipes if pipe.dimensions for b in pipe.dimensions.contents
    }
    numbers = [
        int(name.removeprefix("B"))
        for name, entered in history.batch_entries.items()
        if name not in given and (entered is None or entered < hours)
    ]
    return max(numbers, default=instance.last_batch)
