"""One chain of annealing by volume: its draft, its penalties and its best plan."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pipebench import Instance, Orders
from pipebench.kernels import RUN, as_orders, random_stream, volume_draft
from pipebench_anneal.by_volume import starts
from pipebench_anneal.by_volume.moves import ODDS
from pipebench_anneal.by_volume.state import BEST, CONTROL, Rows, Walk
from pipebench_anneal.by_volume.walk import anneal

PREFERRED_MINUTES = 60
"""The shortest order of a pipe that has no `shortest_order`, wherever a feasible plan allows."""

_MOVES_AN_ADJUSTMENT = 15  # of the penalties, for each pipe

_NO_RUNS = np.zeros(0, RUN)


class Found(NamedTuple):
    """A plan's runs and its rank: its breaches, violation, short orders and cost."""

    rank: tuple[float, ...]
    runs: Rows

    @property
    def feasible(self) -> bool:
        return not any(self.rank[:2])


class Chain:
    """Anneals one plan at a time. It is for one thread."""

    def __init__(
        self, instance: Instance, rng: Generator, start: Rows = _NO_RUNS, *, turns: bool
    ) -> None:
        runs = int(np.bincount(start["pipe"]).max(initial=0))
        self.instance, self.rng = instance, rng
        self.network, self.draft = volume_draft(instance, 48 + 3 * instance.days + 2 * runs)
        pipes = self.network.pipes
        pipes["preferred_order"] = starts.preferred_minutes(instance, PREFERRED_MINUTES)
        ways = starts.ways(self.network, start, turns=turns)
        odds = np.array(ODDS, np.float64)
        drawable = starts.drawable(self.network)
        self.walk = Walk(
            control=np.zeros(1, CONTROL),
            stream=random_stream(rng),
            odds=odds.cumsum() / odds.cumsum()[-1],
            picks=starts.picks(self.network, drawable),
            drawable=drawable,
            ways=ways,
            tank_weights=np.ones(len(self.network.tanks)),
            pipe_weights=np.ones((len(pipes), 2)),
            area_weights=np.ones(len(self.network.areas)),
            best_runs=np.zeros_like(self.draft.runs[: len(pipes)]),
            best_counts=np.zeros(len(pipes), np.int64),
            brush=np.zeros(1, RUN),
            spare=np.zeros_like(self.draft.runs[0]),
            moving=np.zeros(len(pipes), np.bool_),
        )
        self.control = control = self.walk.control[0]
        control["volume_price"] = instance.weights.volume
        control["interface_price"] = instance.weights.interface
        control["most_interfaces"], control["surcharge_share"] = 2**30, 1
        control["earliest"] = starts.frozen_until(self.network)
        control["least_miss"] = 0.25 * np.median(pipes["flow_rate"])
        control["lasting"] = instance.period_hours / 48
        control["adjust_every"] = max(100, _MOVES_AN_ADJUSTMENT * len(pipes))

    def first_plan(self) -> Rows:
        return starts.first_plan(self.network, self.walk.drawable, self.rng)

    def begin(self, runs: Rows) -> Found:
        """Go on from this plan, and forget the best so far."""
        self._load(runs)
        self.walk.control[BEST] = (math.inf,) * len(BEST)
        self.anneal(0)
        return self.best

    def anneal(self, moves: int, temperature: float = 1) -> None:
        self.control["temperature"] = temperature
        anneal(self.network, self.draft, self.walk, moves)

    def minimise_volume(self, most_interfaces: int, price: float) -> None:
        """From now on a m³ has this price, and all else only breaks ties."""
        self.control["most_interfaces"], self.control["volume_price"] = most_interfaces, price
        self.control["interface_price"], self.control["surcharge_share"] = price, 0.01

    def set_penalties(self, weight: float, *, keeps_heavier: bool = False) -> None:
        for weights in (self.walk.tank_weights, self.walk.pipe_weights, self.walk.area_weights):
            weights[:] = np.maximum(weight, weights * keeps_heavier)

    @property
    def best_rank(self) -> tuple[float, ...]:
        return tuple(self.walk.control[BEST].tolist()[0])

    @property
    def best(self) -> Found:
        """The best plan since `begin`."""
        return Found(self.best_rank, _gathered(self.walk.best_runs, self.walk.best_counts))

    @property
    def runs(self) -> Rows:
        """The plan that the chain is at."""
        return _gathered(self.draft.runs, self.draft.pipes["runs"][: len(self.network.pipes)])

    @property
    def decoded(self) -> Rows:
        """The orders of the plan that the chain is at, as runs."""
        return _gathered(self.draft.orders, self.draft.pipes["orders"][: len(self.network.pipes)])

    @property
    def interfaces_and_volume(self) -> tuple[int, float]:
        pipes = self.draft.pipes[: len(self.network.pipes)]
        return int(pipes["interfaces"].sum()), float(pipes["volume"].sum())

    @property
    def orders(self) -> Orders:
        return as_orders(self.instance, self.decoded)

    def _load(self, runs: Rows) -> None:
        for pipe in range(len(self.network.pipes)):
            own = np.sort(runs[runs["pipe"] == pipe], order="start")[: self.draft.runs.shape[1] - 1]
            self.draft.runs[pipe, : len(own)] = own
            state = self.draft.pipes[pipe]
            state["runs"], state["saved"], state["stale"] = len(own), True, True


def _gathered(runs: Rows, counts: Rows) -> Rows:
    return runs[: len(counts)][np.arange(runs.shape[1]) < counts[:, None]]
