"""What the layout of a network says about where a search may go, and where it should begin."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench import Instance
from pipebench.kernels import RUN, Network
from pipebench.rules import ShortestOrder
from pipebench_anneal.by_volume.state import FED, FITTED, FOLLOWING, TAKING, Rows


def preferred_minutes(instance: Instance, default: float) -> list[float]:
    """The shortest order that each pipe and blender should get."""
    stated = [ShortestOrder.least_hours(instance, pipe) for pipe in instance.pipes]
    minutes = [default if hours is None else float(60 * hours) for hours in stated]
    return minutes + [default] * len(instance.blenders)


def ways(network: Network, start: Rows, *, turns: bool) -> NDArray[np.bool_]:
    """By pipe and direction, whether it may pump that way.

    Without `turns` it keeps its own, or those that it has in the runs that the search starts from.
    """
    pipes = network.pipes
    backward = pipes["heading"] < 0
    either = turns & pipes["reversible"] & ((pipes["heading"] == 0) | (pipes["turns"] > 0))
    given: Rows = np.zeros((len(pipes), 2), np.bool_)
    given[start["pipe"], start["backward"]] = True
    own = np.where(given.any(axis=1, keepdims=True), given, np.stack([~backward, backward], axis=1))
    return np.asarray(own | either[:, None])


def drawable(network: Network) -> NDArray[np.bool_]:
    """By pipe, direction and product, whether the inlet has pumps and a tank, or makes it."""
    tanks, areas = network.tanks, len(network.areas)
    stocked = (tanks["maximum"] > tanks["minimum"]) | (network.stocks["idle"][:, -1] > 0)
    by_area = np.pad((stocked & (tanks["most"][:, 1] > 0)).reshape(areas, -1), ((0, 0), (1, 0)))
    for pipe, pumping in zip(network.pipes, network.pumping, strict=True):
        by_area[pipe["ends"][0]] |= pumping["blended"] > 0
    return np.ascontiguousarray(by_area[network.pipes["ends"]])


def picks(network: Network, can_draw: NDArray[np.bool_]) -> NDArray[np.int64]:
    """A pipe that draws from tanks has batches to choose too, so it gets more of the moves."""
    shares = np.where(network.pipes["is_blender"], 1, 2 + 2 * can_draw[:, 0].any(axis=1))
    return np.repeat(np.arange(len(shares)), shares)


def frozen_until(network: Network) -> float:
    """The minute up to which every pipe is held."""
    reached = []
    for first, last in network.pipes["held"]:
        end = 0.0
        for run in network.held[first:last]:
            end = run["end"] if run["start"] <= end else end
        reached.append(end)
    return float(min(min(reached), network.horizon - 1))


def first_plan(network: Network, can_draw: NDArray[np.bool_], rng: Generator) -> Rows:
    """Each depot on a line passes the stream on and takes what it needs.

    A blender without a tank follows a pipe. Nothing else pumps, unless it has a batch plan.
    """
    pipes, runs = network.pipes, []
    lines = [index for index, pipe in enumerate(pipes) if not pipe["is_blender"]]
    rises = (np.diff(network.stocks["idle"]) > 0).reshape(len(network.areas), -1)
    whole = 0.0, network.horizon
    for index in range(len(lines), len(pipes)):
        area, product = pipes[index]["ends"][0], network.pumping[index]["blended"].argmax()
        leaving = [other for other in lines if pipes[other]["ends"][0] == area]
        if leaving and not network.tanks.reshape(len(rises), -1)[area, product - 1]["maximum"]:
            runs.append((*whole, 0.0, index, 0, rng.choice(leaving), FOLLOWING, 0))
    for index in lines:
        pipe, inlet = pipes[index], pipes[index]["ends"][0]
        feeders = [other for other in lines if pipes[other]["ends"][1] == inlet]
        branches = [other for other in lines if pipes[other]["ends"][0] == inlet]
        joints = network.joints[slice(*network.areas[inlet]["joints"])]
        joined = [
            one + other - index for *_, one, other in joints.tolist() if index in (one, other)
        ]
        is_depot = len(feeders) == 1 and not rises[inlet].any()
        if joined and joined[0] in feeders:
            runs.append((*whole, 0.0, index, 0, joined[0], FOLLOWING, 0))
        elif feeders and (not can_draw[index, 0].any() or (is_depot and rng.random() < 0.5)):
            if max(branches, key=lambda other: pipes[other]["rank"]) == index:
                take = np.ceil(rng.uniform(0.15, 0.5) * pipes[feeders[0]]["flow_rate"])
                runs.append((*whole, -take, index, 0, feeders[0], TAKING, 0))
        elif pipe["batch_plan"][0] < pipe["batch_plan"][1]:
            batches = network.batch_plans[slice(*pipe["batch_plan"])]
            rate = np.ceil(60 * batches["minimum"].sum() / network.horizon)
            runs.append(
                (*whole, rate, index, batches["product"][0], -1, FITTED, pipe["heading"] < 0)
            )
    return np.array(runs, RUN)


def adapting(given: Rows, first: Rows) -> Rows:
    """Orders as runs that give way to changes upstream.

    Where a depot's pipe and its feeder both stand, it does as in the `first` plan. That changes
    nothing yet, but lets a single move start the whole line.
    """
    runs = given.copy()
    runs["mode"] = np.where(runs["mode"] == FED, FOLLOWING, FITTED)
    parts = [runs]
    for usual in first[first["mode"] >= FED]:
        busy = np.sort(runs[np.isin(runs["pipe"], [usual["pipe"], usual["feeder"]])], order="start")
        gaps = np.full(len(busy) + 1, usual)
        gaps["start"][1:], gaps["end"][:-1] = np.maximum.accumulate(busy["end"]), busy["start"]
        parts.append(gaps[gaps["start"] < gaps["end"]])
    return np.concatenate(parts)
