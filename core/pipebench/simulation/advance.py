"""Planning again: the state of a schedule at a period boundary is itself an instance."""

from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

from pipebench.errors import InputError
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe, Tank, batches
from pipebench.model.schedule import Schedule
from pipebench.rules import Reversal
from pipebench.rules.batch_size import batches_of
from pipebench.simulation.replay import Replay, replay


def advance(instance: Instance, schedule: Schedule, periods: int) -> tuple[Instance, Schedule]:
    """The instance that remains after the first `periods` of a schedule, and the rest of that schedule."""
    if not 0 <= periods < instance.periods:
        raise InputError(f"cannot advance by {periods} periods: choose from 0 to {instance.periods - 1}")
    played = replay(instance, schedule)
    hours = periods * instance.period_hours
    days, hours_into_day = divmod(instance.hours_into_day + hours, 24)
    remaining = replace(
        instance,
        name=f"{instance.name}+{periods}",
        periods=instance.periods - periods,
        pipes=tuple(_pipe_at(played, index, periods) for index in range(len(instance.pipes))),
        tanks=tuple(_tank_at(played, tank, periods, days) for tank in instance.all_tanks),
        rules=tuple(later for rule in instance.rules if (later := rule.after(hours))),
        start=instance.start and instance.start + timedelta(seconds=round(hours * 3600)),
        hours_into_day=hours_into_day,
    )
    return remaining, Schedule(tuple(row[periods:] for row in schedule.lots), schedule.reversed_pipes)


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
