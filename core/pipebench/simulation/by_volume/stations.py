"""What a network's layout says about how each pipe is sensibly run."""

import math

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.simulation.by_volume.layout import Network, Row, Rows
from pipebench.simulation.by_volume.tables import network_of

_INLET = np.dtype(
    [("rate", "f8"), ("take", "f8"), ("feeder", "i8"), ("is_fed", "?"), ("passes_on", "?")],
    align=True,
)
_FEWEST_STEPS = 3  # periods that it takes to pump a whole supply
_WHOLE_STREAM = -1e6  # as a run's rate: leave the station all that it can take


def drawable(network: Network) -> NDArray[np.bool_]:
    """By pipe, direction and product, whether the inlet has pumps and a tank, or a supply."""
    tanks, idle = network.tanks, network.stocks["idle"]
    stocked = (tanks["maximum"] > tanks["minimum"]) | (idle[:, -1] > idle[:, 0])
    pumped = tanks["most"][:, 1] > 0
    by_area = np.pad(stocked.reshape(len(network.areas), -1), ((0, 0), (1, 0)))
    for pipe, pumping in zip(network.pipes, network.pumping, strict=True):
        by_area[pipe["ends"][0]] |= pumping["blended"] > 0
    by_area[:, 1:] &= pumped.reshape(len(by_area), -1)
    return np.ascontiguousarray(by_area[network.pipes["ends"]])


def inlets_of(instance: Instance) -> Rows:
    """How genes are decoded on each pipe of an instance by volume.

    Args:
        instance: An instance whose model is `"volumes"`.

    Returns:
        Records by pipe and direction (1 is backward). `rate` is the pipe's usual rate, and `feeder`
        the pipe whose stream it can pump on, or -1. It `is_fed` if its station has no pumps, and
        `passes_on` the stream if no larger branch leaves there. `take` is then its runs' rate.
    """
    network, count = network_of(instance), len(instance.pipes)
    pipes, has_pumps = network.pipes[:count], np.asarray(drawable(network).any(axis=2))
    inlets, each = np.zeros((count, 2), _INLET), np.arange(count)
    headings = (pipes["heading"] < 0).astype(np.int64)
    for ways in (headings, 1 - headings):  # pipes turn round together, as a line does
        own = np.zeros(count, _INLET)
        ends = np.where(ways[:, None], pipes["ends"][:, ::-1], pipes["ends"])
        may_run = pipes["reversible"] | (ways == headings)
        own["feeder"] = [_feeder(network, ends, may_run, pipe) for pipe in range(count)]
        own["is_fed"] = may_run & (own["feeder"] >= 0) & ~has_pumps[each, ways]
        for feeder in set(own["feeder"][own["is_fed"]]):
            branches = np.flatnonzero(own["is_fed"] & (own["feeder"] == feeder))
            own["passes_on"][branches[pipes["rank"][branches].argmax()]] = True
        needs = network.tanks["need"].clip(0).reshape(len(network.areas), -1).sum(axis=1)
        below = _needs_below(own, needs[ends[:, 1]])
        top = _top_rates(network, own, ends, ways)
        heads_line = np.isin(each, own["feeder"][own["is_fed"]]) & ~own["is_fed"]
        mean = np.minimum(top, 60 * below / network.horizon)
        own["rate"] = np.where(heads_line, np.ceil((mean + top) / 2), top)
        own["rate"] = np.maximum(own["rate"], [_planned_rate(network, pipe) for pipe in pipes])
        least = network.pumping["whole_least"][each, 0, ways]
        own["take"] = np.where(pipes["longest_stand"] < math.inf, least, _WHOLE_STREAM)
        inlets[each, ways] = own
    return inlets


def usual_rates(network: Network, inlets: Rows) -> NDArray[np.float64]:
    """By pipe, direction and product, the usual rate, or less for a product that is scarce.

    A period is the least that a gene can pump, so it must not take most of a source's supply.
    """
    supply = network.stocks["idle"].max(axis=1) - network.tanks["minimum"]
    by_area = np.pad(supply.reshape(len(network.areas), -1), ((0, 0), (1, 0)))
    count, hours = len(inlets), (network.edges[-1] - network.edges[-2]) / 60
    supplies = by_area[network.pipes["ends"][:count]]
    step = np.maximum(supplies / _FEWEST_STEPS, network.pumping["smallest_batch"][:count, None])
    blends = np.isin(network.pipes["ends"][:count], network.pipes["ends"][count:])
    is_source = ((inlets["feeder"] < 0) & ~blends)[..., None]
    rates = inlets["rate"][..., None]
    return np.where(is_source, np.minimum(rates, np.ceil(step / hours).clip(1)), rates)


def _feeder(network: Network, ends: Rows, may_run: NDArray[np.bool_], pipe: int) -> int:
    """The pipe that a rule joins to this one at its inlet, or else the one most like it in size."""
    inlet, outlet = ends[pipe]
    joints = network.joints[slice(*network.areas[inlet]["joints"])]
    pairs = [{one, other} for one, other in zip(joints["pipe"], joints["other"], strict=True)]
    rates = network.pipes["flow_rate"]
    arriving = np.flatnonzero(may_run & (ends[:, 1] == inlet) & (ends[:, 0] != outlet)).tolist()
    return min(
        arriving,
        key=lambda other: ({pipe, other} not in pairs, abs(rates[other] - rates[pipe])),
        default=-1,
    )


def _needs_below(inlets: Rows, at_outlets: Rows) -> Rows:
    """By pipe, the m³ needed at its outlet and at the depots that it alone supplies."""
    fed, below = np.flatnonzero(inlets["is_fed"]), at_outlets
    for _ in fed:
        below = at_outlets + np.bincount(inlets["feeder"][fed], below[fed], len(inlets))
    return below


def _top_rates(network: Network, inlets: Rows, ends: Rows, ways: Rows) -> Rows:
    """Each pipe's top rate, held to what its tanks allow and the line below it can pass on."""
    each, by_area = np.arange(len(ways)), network.tanks.reshape(len(network.areas), -1)
    sized = by_area["maximum"] > by_area["minimum"]
    limits = np.where(sized[..., None], by_area["most"], 0).max(axis=1)
    most_in, most_out = np.where(limits > 0, limits, math.inf).T
    passing = np.flatnonzero(inlets["passes_on"])
    feeders = inlets["feeder"][passing]
    rates = np.minimum(network.pumping["whole_most"][each, 0, ways], np.floor(most_out[ends[:, 0]]))
    ending = ~np.isin(each, feeders)
    rates[ending] = np.minimum(rates, np.floor(most_in[ends[:, 1]]))[ending]
    for _ in passing:
        np.minimum.at(rates, feeders, rates[passing])
    return np.asarray(np.maximum(rates, network.pumping["whole_least"][each, 0, ways]))


def _planned_rate(network: Network, pipe: Row) -> int:
    """The least at which the pipe gets through its batch plan."""
    planned = network.batch_plans[slice(*pipe["batch_plan"])]
    return math.ceil(60 * float(planned["minimum"].sum()) / network.horizon)
