"""A schedule that people are following."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pipebench.errors import InputError
from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, Schedule


@dataclass(frozen=True, eq=False)
class Plan(Schedule):
    """A schedule of lots that people are following, which may end before the horizon does.

    Args:
        lots: As in `Schedule`.
        reversed_pipes: As in `Schedule`.
        fixed: The (pipe, period), both from 0, that planning again must not change.
        outlook: What a search that looked ahead would pump after the plan's end. It binds nobody.
    """

    fixed: frozenset[tuple[int, int]] = frozenset()
    outlook: Schedule | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(
            self, "fixed", frozenset((int(pipe), int(period)) for pipe, period in self.fixed)
        )
        for pipe, period in self.fixed:
            if not (0 <= pipe < len(self.lots) and 0 <= period < self.periods):
                raise InputError(
                    f"fixed: the plan has no pipe {pipe + 1} with a period {period + 1}"
                )
        if self.outlook and len(self.outlook.lots) != len(self.lots):
            raise InputError(
                f"the outlook has {len(self.outlook.lots)} pipes, but the plan has {len(self.lots)}"
            )

    def __eq__(self, other: object) -> bool:
        """One that is only a schedule equals that schedule."""
        return vars(self) == vars(as_plan(other)) if isinstance(other, Schedule) else NotImplemented

    __hash__ = Schedule.__hash__

    @property
    def periods(self) -> int:
        return len(self.lots[0])

    def over(self, instance: Instance) -> Schedule:
        """The schedule for the whole horizon, idle after the plan's end. It must fit."""
        idle = (0,) * (instance.periods - self.periods)
        schedule = Schedule(tuple(row + idle for row in self.lots), self.reversed_pipes)
        schedule.check_fits(instance)
        if self.outlook:
            check_outlook(self.outlook, instance)
        return schedule

    def continued(self, periods: int) -> Lots:
        """So many periods of the plan, then its outlook, then idling."""
        known = np.hstack([part.to_array() for part in (self, self.outlook) if part])[:, :periods]
        return np.pad(known, ((0, 0), (0, periods - known.shape[1])))

    def differs_from(self, lots: Lots) -> NDArray[np.bool_]:
        """By pipe and period, as far as the plan goes, whether these lots do anything else."""
        return np.asarray(lots[:, : self.periods] != self.to_array())


def check_outlook(outlook: Schedule, instance: Instance) -> None:
    """Raise `InputError` unless its pipes and products are the instance's."""
    outlook.check_fits(replace(instance, periods=len(outlook.lots[0]), tanks=(), rules=()))


def as_plan(schedule: Schedule) -> Plan:
    return schedule if isinstance(schedule, Plan) else Plan(schedule.lots, schedule.reversed_pipes)


def whole(schedule: Schedule, instance: Instance) -> Schedule:
    """The schedule for the instance's horizon, which it must fit. Only a plan may be shorter."""
    if isinstance(schedule, Plan):
        return schedule.over(instance)
    schedule.check_fits(instance)
    return schedule
