"""The flow plan: the least shortfall, then the least outside safety stock, then the least cost."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np

from pipebench.errors import InputError
from pipebench.flow_planning.balances import MAX_RATE, MAX_VOLUME, is_too_large
from pipebench.flow_planning.goals import SAFETY, Goals
from pipebench.flow_planning.plan import FlowPlan, FlowTransfer
from pipebench.flow_planning.projection import Projection
from pipebench.flow_planning.savings import savings_of
from pipebench.flow_planning.steps import steady_edges, timeline
from pipebench.flow_planning.transfer_table import read_transfers
from pipebench.model.instance import Instance
from pipebench.model.intervals import Interval
from pipebench.simulation.capacities import Floats

MAX_FLOWS = 100_000
"""The most pipes, links and areas × products × steps."""


def plan_flows(
    instance: Instance,
    *,
    step: str | None = None,
    days: Fraction | float | None = None,
    usable: float = 1,
    transfers: Iterable[FlowTransfer] | Path | str | None = None,
) -> FlowPlan:
    """Find what must move where, by totals and without the order of batches, or check such a plan.

    Args:
        instance: The instance, in either model.
        step: `"day"`, `"week"` or `"month"`; by default the shortest that gives at most 16 steps.
        days: How far to plan. By default that is the horizon, or the last time that a flow or a
            movement states, up to a year ahead.
        usable: The share of each pipe's time that may be used, above 0 and at most 1.
        transfers: A plan to check, in place of finding one, or the file of such a table.

    Returns:
        The plan. If demand cannot be met, it is the one that misses least, and is not `feasible`.

    Raises:
        InputError: If an argument is out of range, or the plan would be past the limit of its size.

    Example:
        `plan_flows(load_instance("trunk"), step="week").volume`
    """
    if not 0 < usable <= 1:
        raise InputError(f"usable must be above 0 and at most 1, not {usable}")
    long, step, edges = timeline(instance, step, days)
    places = len(long.pipes) + len(long.links) + len(long.areas)
    if (size := places * len(long.products) * (len(edges) - 1)) > MAX_FLOWS:
        raise InputError(
            f"pipes, links and areas × products × steps is {size:,}, past the limit of "
            f"{MAX_FLOWS:,}: choose a longer step, or fewer days"
        )
    if is_too_large(long):
        limits = f"{MAX_VOLUME:,} m³ in a tank and {MAX_RATE:,} m³/h in a pipe"
        raise InputError(f"{instance.name} is past a flow plan's limits of {limits}")
    if isinstance(transfers, Path | str):
        transfers = read_transfers(Path(transfers), long, long.boundaries[edges[-1]])
    if transfers is not None:
        return Projection(long, edges, usable, transfers).plan(instance, step, given=True)
    goals = _solved(long, edges, usable, min(instance.periods, edges[-1]))
    found = _transfers(goals, [long.boundaries[edge] for edge in edges])
    plan = Projection(long, edges, usable, found).plan(instance, step, given=False)
    savings, untried = savings_of(goals)
    return replace(plan, savings=savings, untried=untried)


def _solved(instance: Instance, edges: Sequence[int], usable: float, horizon: int) -> Goals:
    """Steps in which nothing changes are joined where that is exact, which is far quicker."""
    delayed = any(link.transit_days for link in instance.links)
    joined = edges if delayed else sorted({*steady_edges(instance, edges), horizon})
    goals = Goals(instance, joined, usable, horizon)
    if not goals.solve_without_misses() and goals.has(SAFETY):
        goals = Goals(instance, edges, usable, horizon)  # every day outside the band counts
    return goals.solved()


def _transfers(goals: Goals, times: Sequence[Fraction]) -> Iterator[FlowTransfer]:
    """The solution's totals, shared out among the steps that were joined."""
    instance, values = goals.instance, goals.optimum.values
    steps = [Interval(*pair) for pair in pairwise(times)]
    joined = np.searchsorted(goals.times, np.array(times[:-1], np.float64), "right") - 1
    shares = np.diff(np.array(times, np.float64)) / np.diff(goals.times)[joined]

    def by_step(totals: Floats) -> Floats:
        return np.asarray(np.maximum(totals[..., joined] * shares, 0).round(6))

    sent, delivered = by_step(values[goals.sent]), by_step(values[goals.delivered])
    for index, product, at in np.argwhere(sent + delivered):
        way, volume, out = (
            goals.ways[index],
            sent[index, product, at],
            delivered[index, product, at],
        )
        yield FlowTransfer(
            instance.pipes[way.pipe].name,
            instance.products[product],
            steps[at].start,
            steps[at].end,
            float(volume),
            "backward" if way.backward else "forward",
            None if abs(out - volume) < 2e-6 else float(out),
        )
    blended = by_step(values[goals.blended])
    for index, at in np.argwhere(blended):
        blender, (start, end) = instance.blenders[index], steps[at]
        yield FlowTransfer(blender.name, blender.product, start, end, float(blended[index, at]))
    carried = by_step(values[goals.carried])
    for index, product, at in np.argwhere(carried):
        link, (start, end) = instance.links[index], steps[at]
        end = min(end, times[-1] - 24 * link.transit_days)
        volume = float(carried[index, product, at])
        yield FlowTransfer(link.name, instance.products[product], start, end, volume)
