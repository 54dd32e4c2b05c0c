"""How far a flow plan runs, and where its steps begin. Steps end on the boundaries of periods."""

import math
from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import timedelta
from fractions import Fraction
from itertools import product, takewhile

import numpy as np

from pipebench.errors import InputError, unknown
from pipebench.model.flows import Flow, Movement
from pipebench.model.instance import Instance
from pipebench.model.numbers import exact
from pipebench.simulation.advance import lengthened
from pipebench.simulation.capacities import Capacities, Floats, idle_levels

STEP_DAYS = {"day": 1, "week": 7, "month": 30}
_MOST_STEPS_BY_DEFAULT = 16
_MOST_DAYS_BY_DEFAULT = 366


def timeline(
    instance: Instance, step: str | None, days: Fraction | float | None
) -> tuple[Instance, str, list[int]]:
    """The instance made long enough, the step, and the boundaries at which steps begin and end.

    The end of the instance's own horizon is one of them, if the plan runs so far.
    """
    hours = _known_hours(instance) if days is None else 24 * exact(days)
    if hours <= 0:
        raise InputError(f"days must be above 0, not {days}")
    if step is None:
        few = (
            name for name, each in STEP_DAYS.items() if hours <= 24 * each * _MOST_STEPS_BY_DEFAULT
        )
        step = next(few, "month")
    if step not in STEP_DAYS:
        raise InputError(unknown("step", step, STEP_DAYS))

    def boundary(hours: Fraction) -> int:
        return math.ceil((hours + instance.hours_into_period) / instance.period_hours)

    last = boundary(hours)
    long = lengthened(instance, last) if last > instance.periods else instance
    ends = takewhile(lambda end: end < hours, _step_ends(instance, step))
    return long, step, sorted({0, *map(boundary, ends), min(last, instance.periods), last})


def steady_edges(instance: Instance, edges: Sequence[int]) -> list[int]:
    """The edges at which some flow or capacity changes, and those of the first step.

    Between two of them, a plan can be averaged into one that runs at steady rates, at the same cost
    and within the same limits. So joining those steps changes no optimum.
    """
    capacities = Capacities(instance)
    times = np.array([instance.boundaries[edge] for edge in edges], np.float64)
    through_tanks = (
        capacities.through_tank(*each, times)
        for each in product(instance.areas, instance.products, ("in", "out"))
    )
    totals = [
        *idle_levels(instance)[..., edges].reshape(-1, len(edges)),
        *(capacities.pipe_hours(pipe, times) for pipe in range(len(instance.pipes))),
        *(capacities.blender_hours(blender, times) for blender in instance.blenders),
        *(total for total in through_tanks if total is not None),
    ]
    rates = np.diff(totals) / np.diff(times)
    steady = np.isclose(rates[:, 1:], rates[:, :-1], rtol=1e-9, atol=1e-9).T
    changes = (edge for edge, same in zip(edges[1:-1], steady, strict=True) if not same.all())
    return sorted({*edges[:2], *changes, edges[-1]})  # an opening stock may be outside its limits


def _known_hours(instance: Instance) -> Fraction:
    """The horizon, or the last time that a flow or a movement states, if that is later."""
    rows: list[Flow | Movement] = [*instance.flows, *instance.movements]
    last = max((row.to_hour or row.from_hour for row in rows), default=Fraction(0))
    return max(instance.hours, min(last, Fraction(24 * _MOST_DAYS_BY_DEFAULT)))


def _step_ends(instance: Instance, step: str) -> Iterator[Fraction]:
    """Midnights. Months are the calendar's if the instance has a start."""
    start, day = instance.start, 0
    while True:
        if start and step == "month":
            today = start + timedelta(day)
            day += monthrange(today.year, today.month)[1] - today.day + 1
        else:
            day += STEP_DAYS[step]
        yield instance.local_time.hours_on(day)


def overlaps(start: float, end: float, times: Floats) -> Floats:
    """The share of a stretch of time that lies in each step between these times."""
    return np.diff(np.clip(times, start, end)) / (end - start)
