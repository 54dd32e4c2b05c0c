"""The default simulator: it lays an instance out for the kernel."""

from functools import cached_property, partial
from typing import Any

import numba
import numpy as np
from numpy.typing import DTypeLike, NDArray

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, check_lots
from pipebench.model.score import LoneScores, Scores
from pipebench.model.stocks import stocks_of
from pipebench.model.tables import require_lots, tables_of
from pipebench.rules.lanes import Trace
from pipebench.simulation import kernel, lone, tally
from pipebench.simulation.breaches import breaches_in
from pipebench.simulation.checks import Checks, checks_of
from pipebench.simulation.faults import Faults, replayed_misses
from pipebench.simulation.simulator import ReferenceSimulator
from pipebench.simulation.vector import WIDTH

_CACHE_LINE = 64
_INT8 = np.dtype(np.int8)
_new, _empty = object.__new__, np.empty
_NO_MISSES = kernel.Misses(np.zeros((0, 0)), *np.zeros((2, 0, 0), np.int64))


class CompiledSimulator:
    """Scores a population with vector instructions. One thread may use it at a time.

    Levels are whole numbers: in 32 bits where no sum can overflow, else in the 53 exact bits of a
    float. The rare instance that fits neither (see `Tables.exact`) is replayed instead.

    Args:
        instance: The instance whose schedules it scores.

    Raises:
        InputError: If the instance is by volume.

    Example:
        >>> simulator = pipebench.CompiledSimulator(instance)
        >>> simulator.score(schedule.to_array()[None]).fitness
    """

    def __init__(self, instance: Instance) -> None:
        require_lots(instance, "CompiledSimulator")
        self.instance = instance
        self._shape, self._exact = instance.shape, tables_of(instance).exact
        self.lone_shape = (1, *instance.shape) if self._exact else None
        self._network = _network(instance)
        self._scratch = _scratch(self._network, instance)
        self._tallied = True
        self._checked = bool(instance.rules)  # a pipe that turns needs checks too, from then on
        self._kernel: Any = None
        self._lone: lone.Scorer | None = None

    def score(self, lots: Lots) -> Scores:
        """Score a population.

        Args:
            lots: What is pumped, by schedule, pipe and period.

        Returns:
            The figures of each schedule.

        Raises:
            InputError: The array has the wrong shape, or a lot that the instance does not allow.
        """
        if not self._exact:
            with tally.covered(len(lots)):
                scores = ReferenceSimulator(self.instance).score(lots)
        elif lots.shape == self.lone_shape:
            scores = self.score_lone(lots)
        else:
            scores = self._score_population(lots, _NO_MISSES)
        if self._tallied:
            tally.count(len(lots), (self.instance, lots))
        return scores

    def faults(self, lots: Lots) -> Faults:
        """Score a population as `score` does, and also find where each schedule fails."""
        if self._exact:
            shape = len(lots), len(self._network.least)
            worst, periods = np.zeros(shape), np.empty((2, *shape), np.int64)
            periods.fill(-1)
            misses = kernel.Misses(worst, periods[0], periods[1])
            scores = self._score_population(lots, misses)
            if self._tallied:
                tally.count(len(lots), (self.instance, lots))
        else:
            scores, misses = self.score(lots), kernel.Misses(*replayed_misses(self.instance, lots))
        untimed = partial(self._breaches_in, timed=False)
        if self._checked or not self._exact:  # breaches are looked for later
            lots = lots.astype(np.int8)
        return Faults(scores, *misses, lots, self._breaches_in, untimed)

    def untallied(self) -> "CompiledSimulator":
        """A twin for a problem, which does its own counting."""
        twin = CompiledSimulator(self.instance)
        twin._tallied = False
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """A copy is laid out afresh: views would come apart, and checks hold in one process."""
        return {
            name: each
            for name, each in vars(self).items()
            if name not in ("_kernel", "_lone", "_checks")
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        CompiledSimulator.__init__(self, self.instance)

    def _score_population(self, lots: Lots, misses: kernel.Misses) -> Scores:
        if lots.dtype is not _INT8 or lots.shape[1:] != self._shape:
            check_lots(self.instance, lots)
        genes = np.ascontiguousarray(lots, _INT8).reshape(len(lots), len(self._scratch.genes))
        figures = np.empty((6, -(-len(lots) // WIDTH), WIDTH))
        checks = self._checks if self._checked else None
        arguments = self._network, self._scratch, checks, figures, misses
        if self._kernel is None:  # numba's dispatch takes longer to type these than we to score
            population = numba.typeof(genes).copy(readonly=True)
            function: Any = kernel.score_population
            self._kernel = function.compile((population, *map(numba.typeof, arguments)))
        if status := self._kernel(genes, *arguments):
            self._refuse_or_add_checks(status, lots)
            return self._score_population(lots, misses)
        rows = figures.reshape(6, figures.shape[1] * WIDTH)[:, : len(lots)]
        counts = rows[kernel.INTERFACES :].astype(np.int64)
        return _scores(rows[0], rows[1], rows[2], counts[0], counts[1], counts[2])

    def score_lone(self, lots: Lots) -> LoneScores:
        """For the core: a population of `lone_shape`, which is not tallied."""
        if lots.dtype is not _INT8 or not lots.flags.c_contiguous:
            check_lots(self.instance, lots)
            lots = np.ascontiguousarray(lots, _INT8)
        if (scorer := self._lone) is None:
            scorer = self._lone = lone.Scorer(
                self.instance, self._network, self._checks if self._checked else None
            )
        status, figures = scorer.score(lots, scorer.address)
        if status:
            self._refuse_or_add_checks(status, lots)
            return self.score_lone(lots)
        scores: Any = _new(LoneScores)
        scores.figures, scores.fitness = figures, _empty(1)
        scores.fitness[0] = figures[0]
        return scores  # type: ignore[no-any-return]

    def _refuse_or_add_checks(self, status: int, lots: Lots) -> None:
        if status == kernel.NO_SCHEDULE:
            check_lots(self.instance, lots)
        self._checked, self._kernel, self._lone = True, None, None

    def _breaches_in(self, lots: Lots, timed: bool = True) -> NDArray[np.bool_]:
        return breaches_in(self.instance, self._network, self._checks, lots, timed)

    @cached_property
    def _checks(self) -> Checks:
        return checks_of(self.instance)


def _scores(
    fitness: Any, volume: Any, violation: Any, interfaces: Any, stops: Any, breaches: Any
) -> Scores:
    """Make `Scores` in half the time that a frozen dataclass takes to make itself."""
    scores = object.__new__(Scores)
    own = scores.__dict__
    own["fitness"], own["volume"], own["interfaces"] = fitness, volume, interfaces
    own["violation"], own["stops"], own["breaches"] = violation, stops, breaches
    return scores


def _network(instance: Instance) -> kernel.Network:
    tables, weights, products = tables_of(instance), instance.weights, len(instance.products)
    level = np.int32 if stocks_of(instance).reach * instance.periods < 2**31 else np.float64
    at_area: list[list[int]] = [[] for _ in instance.areas]
    for number, (origin, destination) in enumerate(
        zip(tables.origin, tables.destination, strict=True), 1
    ):
        at_area[origin].append(number)
        at_area[destination].append(-number)
    busiest = max(map(len, at_area))
    return kernel.Network(
        products=products,
        segments=tables.segments,
        linefill=tables.linefill,
        lowest_lot=np.array(
            [-products if pipe.reversible else 0 for pipe in instance.pipes], np.int64
        ),
        last_direction=np.array(
            [pipe.heading if pipe.last_direction else 0 for pipe in instance.pipes], np.int64
        ),
        ends=np.array([ends + [0] * (busiest - len(ends)) for ends in at_area], np.int64),
        lot=tables.lot.astype(level),
        least=tables.least.astype(level),
        most=tables.most.astype(level),
        safe_untouched=np.asarray(((tables.least <= 0) & (tables.most >= 0)).all(axis=1)),
        numerator=float(tables.unit.numerator),
        denominator=float(tables.unit.denominator),
        weights=(
            float(weights.volume),
            float(weights.interface),
            float(weights.violation),
            float(weights.breach),
        ),
    )


def _scratch(network: kernel.Network, instance: Instance) -> kernel.Scratch:
    (pipes, periods), tanks, flows = instance.shape, len(network.least), 2 * network.ends.shape[1]
    pumped, delivered, ahead = _lanes(np.int8, 3, pipes, periods)
    return kernel.Scratch(
        trace=Trace(pumped, delivered, ahead, *_lanes(np.float64, 2, tanks)),
        genes=pumped.reshape(pipes * periods, WIDTH),
        line=_lanes(np.int8, network.linefill.shape[1]),
        runs_backward=np.zeros(pipes, np.bool_),
        flows=_lanes(network.lot.dtype, flows, periods),
        flow_volumes=np.zeros(flows, network.lot.dtype),
        brought=_lanes(network.lot.dtype, periods),
        located=_lanes(network.lot.dtype, 3),
        carries=np.zeros((2 * pipes, network.products + 1), np.bool_),
        flow_rows=np.zeros(flows, np.int64),
        live=np.zeros(flows, np.uint64),
    )


def _lanes(dtype: DTypeLike, *shape: int) -> NDArray[Any]:
    """Zeros with a last axis of lanes, aligned so that no vector straddles two cache lines."""
    size = int(np.prod(shape)) * WIDTH * np.dtype(dtype).itemsize
    room = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -room.ctypes.data % _CACHE_LINE
    return room[start : start + size].view(dtype).reshape(*shape, WIDTH)
