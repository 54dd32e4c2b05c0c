"""Which way a schedule runs each pipe."""

import numpy as np

from pipebench import Instance, Schedule
from pipebench.rules import Reversal


def has_a_choice(instance: Instance) -> bool:
    """Whether any pipe may be reversed or turned."""
    return any(
        pipe.direction_is_free or Reversal.allowance(instance, pipe)[0] for pipe in instance.pipes
    )


def redirected(instance: Instance, schedule: Schedule) -> dict[int, bool]:
    """Map each pipe that ever pumps against its heading to whether it turns round to do so."""
    along = schedule.to_array() * np.array([[pipe.heading] for pipe in instance.pipes])
    return {
        index: not pipe.direction_is_free or bool((lots > 0).any())
        for index, (pipe, lots) in enumerate(zip(instance.pipes, along, strict=True))
        if (lots < 0).any()
    }


def straightened(instance: Instance, schedule: Schedule, pipe: int) -> Schedule:
    """The schedule without the lots that this pipe pumps against its heading."""
    lots = schedule.to_array()
    lots[pipe, lots[pipe] * instance.pipes[pipe].heading < 0] = 0
    return Schedule.from_array(lots)
