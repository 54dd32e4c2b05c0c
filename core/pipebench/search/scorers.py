"""How a problem holds and scores schedules in each model.

A scorer turns what a plugin gives into a `population`, an array with a row for each schedule. It
can `score` that, find its `faults`, and give the `schedule` of a row.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pipebench.model.conversion import AnySchedule
from pipebench.model.instance import Instance
from pipebench.model.orders import Orders
from pipebench.model.schedule import Lots, Schedule, check_lots
from pipebench.model.score import Scores
from pipebench.search.decoded import DecodedOrders
from pipebench.simulation import tally
from pipebench.simulation.faults import Faults
from pipebench.simulation.simulator import Simulator

Population: TypeAlias = NDArray[Any]
"""Lots by schedule, pipe and period. By volume also runs by plan and row, or orders in a column."""


def compiled_simulator(instance: Instance) -> Simulator:
    """The compiled simulator of the instance's model."""
    if instance.by_volume:
        from pipebench.simulation.by_volume.simulator import VolumeSimulator

        return VolumeSimulator(instance)
    from pipebench.simulation.compiled_simulator import CompiledSimulator

    return CompiledSimulator(instance)


def scorer_for(instance: Instance, simulator: Simulator) -> Any:
    if instance.by_volume:
        return VolumeScorer(instance, simulator)
    return LotScorer(instance, simulator)


class LotScorer:
    """Scores lots. The compiled simulator is called directly, and any other only to `score`."""

    def __init__(self, instance: Instance, simulator: Simulator) -> None:
        self._instance, self._simulator = instance, simulator
        self.lone_shape = None
        # A subclass is not asked for `untallied`, since it may score in other ways too.
        if untallied := vars(type(simulator)).get("untallied"):
            twin = untallied(simulator)
            direct = ("score", "faults", "score_lone", "lone_shape")
            vars(self).update({name: getattr(twin, name) for name in direct})

    def population(self, given: Any) -> Population:
        return _lots(given)

    def schedule(self, lots: Lots) -> AnySchedule:
        return Schedule.from_array(lots)

    def score(self, lots: Lots) -> Scores:
        with tally.covered(len(lots)):
            return self._simulator.score(lots)

    def faults(self, lots: Lots) -> Faults:
        faults: Faults = self._compiled.faults(lots)
        return replace(faults, scores=self.score(lots))

    @cached_property
    def _compiled(self) -> Any:
        from pipebench.simulation.compiled_simulator import CompiledSimulator

        return CompiledSimulator(self._instance).untallied()


class VolumeScorer:
    """Scores plans by volume. Lots are decoded into runs first, so a simulator sees only runs."""

    lone_shape = None

    def __init__(self, instance: Instance, simulator: Simulator) -> None:
        from pipebench.simulation.by_volume.simulator import VolumeSimulator

        self._instance, self._simulator = instance, simulator
        is_ours = type(simulator) is VolumeSimulator
        self._compiled: Any = simulator if is_ours else VolumeSimulator(instance)
        self._last: tuple[Population, DecodedOrders] | None = None

    def population(self, given: Any) -> Population:
        several = given if isinstance(given, list | tuple) else [given]
        if several and all(isinstance(each, Orders) for each in several):
            column = np.empty((len(several), 1), object)
            for row, orders in zip(column, several, strict=True):
                row[0] = orders
            return column
        if isinstance(given, np.ndarray) and (given.dtype.names or given.dtype == object):
            return np.atleast_2d(given)
        return _lots(given)

    def schedule(self, row: Population) -> AnySchedule:
        """A search may ask for `best` at every step, so the last answer is kept."""
        last = self._last
        if last is None or last[0] is not row:
            last = self._last = row, self._orders(row)
        return last[1]

    def _orders(self, row: Population) -> DecodedOrders:
        if row.dtype == object:
            return DecodedOrders.of_orders(self._instance, row[0])
        orders = self._compiled.orders(self.plans(row[None])[0])
        lots = None if row.dtype.names else row.astype(np.int8)
        return DecodedOrders.of_orders(self._instance, orders, lots)

    def score(self, population: Population) -> Scores:
        with tally.covered(len(population)):
            return self._simulator.score(self.plans(population))

    def faults(self, population: Population) -> Faults:
        plans = self.plans(population)
        plans = plans.copy() if plans is population else plans  # breaches are looked for later
        with tally.covered(len(plans)):
            faults: Faults = self._compiled.faults(plans)
        if self._simulator is self._compiled:
            return faults
        return replace(faults, scores=self.score(plans))

    def plans(self, population: Population) -> Population:
        if population.dtype == object:
            return np.asarray(self._compiled.plans(population[:, 0]))
        if population.dtype.names:
            return population
        check_lots(self._instance, population)
        return np.asarray(self._decoder.of_lots(population))

    @cached_property
    def _decoder(self) -> Any:
        from pipebench.simulation.by_volume.batches import BatchDecoder

        return BatchDecoder(self._instance)


def _lots(given: Any) -> Lots:
    if isinstance(given, Schedule):
        return given.to_array()[None]
    if isinstance(given, list | tuple):
        given = [each.to_array() if isinstance(each, Schedule) else each for each in given]
    lots = np.asarray(given)
    return lots[None] if lots.ndim in (0, 2) else lots
