"""Whether a schedule turns a pipe round. Algorithms that may do so solve a wider problem."""

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.orders import Orders
from pipebench.model.schedule import Schedule


def keeps_directions(instance: Instance, schedule: Schedule | Orders) -> bool:
    """Whether every lot or order goes the way that its pipe runs when no algorithm chooses."""
    if isinstance(schedule, Orders):
        backward = {pipe.name for pipe in instance.pipes if pipe.heading < 0}
        return all(order.backward == (order.pipe in backward) for order in schedule)
    headings = np.array([[pipe.heading] for pipe in instance.pipes], np.int8)
    return bool((schedule.to_array() * headings).min() >= 0)
