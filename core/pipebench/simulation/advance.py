"""Planning again: the state of a schedule at a period boundary is itself an instance."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

from pipebench.errors import InputError, unknown
from pipebench.model.flows import Flow
from pipebench.model.instance import Instance
from pipebench.model.limits import size_excesses
from pipebench.model.network import Pipe, Tank, batches
from pipebench.model.numbers import exact
from pipebench.model.plan import Plan, whole
from pipebench.model.schedule import Schedule
from pipebench.rules import Reversal
from pipebench.rules.batch_size import batches_of
from pipebench.simulation.replay import Replay, replay


def advance(
    instance: Instance,
    schedule: Schedule,
    periods: int,
    *,
    keep_horizon: bool = False,
    stocks: Mapping[tuple[str, str], Fraction | float] | None = None,
) -> tuple[Instance, Schedule]:
    """The instance that remains after the first `periods` of a schedule, and the rest of that schedule.

    With `keep_horizon` it has as many periods as before, and the rest is shorter than it. `stocks` are gauged levels
    by (area, product), which take the place of the schedule's. The rest of a `Plan` is a plan.
    """
    planned = schedule.periods if isinstance(schedule, Plan) else instance.periods
    if not 0 <= periods < min(planned, instance.periods):
        raise InputError(
            f"cannot advance by {periods} periods: choose from 0 to {min(planned, instance.periods) - 1}"
        )
    played, hours = replay(instance, whole(schedule, instance)), periods * instance.period_hours
    days, hours_into_day = divmod(instance.hours_into_day + hours, 24)
    remaining = replace(
        instance,
        name=_rolled_name(instance.name, periods) if keep_horizon else f"{instance.name}+{periods}",
        periods=instance.periods - periods,
        pipes=tuple(_pipe_at(played, index, periods) for index in range(len(instance.pipes))),
        tanks=_gauged(
            instance,
            [_tank_at(played, tank, periods, days) for tank in instance.all_tanks],
            stocks or {},
        ),
        rules=tuple(later for rule in instance.rules if (later := rule.after(hours))),
        flows=_flows_after(instance, hours),
        movements=tuple(row.after(hours) for row in instance.movements if row.to_hour > hours),
        start=instance.start and instance.start + timedelta(seconds=round(hours * 3600)),
        hours_into_day=hours_into_day,
    )
    return lengthened(remaining, instance.periods) if keep_horizon else remaining, _rest(
        schedule, periods
    )


def lengthened(instance: Instance, periods: int) -> Instance:
    """The instance with a horizon of so many periods. Each tank's flow goes on at its last rate."""
    if excesses := size_excesses(
        areas=len(instance.areas), products=len(instance.products), periods=periods
    ):
        raise InputError(excesses[0][1])
    added_days = (
        math.ceil((instance.hours_into_day + periods * instance.period_hours) / 24) - instance.days
    )
    tanks = (
        replace(
            t,
            flow=t.flow * periods / instance.periods,
            daily_flows=t.daily_flows + t.daily_flows[-1:] * added_days,
        )
        for t in instance.tanks
    )
    return replace(instance, periods=periods, tanks=tuple(tanks))


def _rolled_name(name: str, periods: int) -> str:
    """A horizon that rolls for months adds up its periods, so that its name stays short."""
    rolled = re.fullmatch(r"(.+)\+([0-9]{1,9})", name)
    return f"{rolled[1]}+{int(rolled[2]) + periods}" if rolled else f"{name}+{periods}"


def _rest(schedule: Schedule, time: int) -> Schedule:
    lots = tuple(row[time:] for row in schedule.lots)
    if not isinstance(schedule, Plan):
        return Schedule(lots, schedule.reversed_pipes)
    fixed = frozenset((pipe, period - time) for pipe, period in schedule.fixed if period >= time)
    return replace(schedule, lots=lots, fixed=fixed)


def _gauged(
    instance: Instance, tanks: list[Tank], stocks: Mapping[tuple[str, str], Fraction | float]
) -> tuple[Tank, ...]:
    for (area, product), level in stocks.items():
        for role, name, known in (
            ("area", area, instance.areas),
            ("product", product, instance.products),
        ):
            if name not in known:
                raise InputError(f"stocks: {unknown(role, name, known)}")
        index = instance.tank_index(area, product)
        tanks[index] = replace(tanks[index], opening=exact(level))
    return tuple(tanks)


def _flows_after(instance: Instance, hours: Fraction) -> tuple[Flow, ...]:
    """Without the rows that have ended, or that a later one has taken over from for good."""
    lasting = sorted(
        (f for f in instance.flows if f.to_hour is None and f.from_hour <= hours),
        key=lambda f: f.from_hour,
    )
    since = {(flow.area, flow.product): flow.from_hour for flow in lasting}
    return tuple(
        flow.after(hours)
        for flow in instance.flows
        if (flow.to_hour is None or flow.to_hour > hours)
        and flow.from_hour >= since.get((flow.area, flow.product), flow.from_hour)
    )


def _tank_at(played: Replay, tank: Tank, time: int, days: int) -> Tank:
    return replace(
        tank,
        opening=played.levels(tank.area, tank.product)[time],
        flow=tank.flow * (1 - Fraction(time, played.instance.periods)),
        daily_flows=tank.daily_flows[days:],
    )


def _pipe_at(played: Replay, index: int, time: int) -> Pipe:
    pipe, period_hours = played.instance.pipes[index], played.instance.period_hours
    lots = [lot for lot in played.transfers[index] if lot.period < time]
    if not lots:
        return replace(pipe, standing_hours=pipe.standing_hours + time * period_hours)
    linefill = played.linefill(index, time)
    real = pipe.dimensions
    *_, (_, open_batch, _) = batches_of(pipe, lots)
    return replace(
        pipe,
        linefill=linefill,
        dimensions=real and replace(real, contents=batches(linefill, real.volume / len(linefill))),
        last_direction="backward" if lots[-1].backward else "forward",
        reversals=pipe.reversals + sum(lot.period < time for lot in Reversal.turns(played, index)),
        standing_hours=(time - 1 - lots[-1].period) * period_hours,
        open_batch=open_batch,
    )
