"""What a problem shares with its parts."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakKeyDictionary

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots
from pipebench.model.score import Scores
from pipebench.search.archive import Archive
from pipebench.search.memory import Memory
from pipebench.search.series import Series
from pipebench.simulation import tally
from pipebench.simulation.faults import Faults
from pipebench.simulation.simulator import Simulator

if TYPE_CHECKING:
    from pipebench.simulation.compiled_simulator import CompiledSimulator


class Loan(NamedTuple):
    """Evaluations that a thread's compiled search counts down by itself, until it is asked to `collect`."""

    thread: int
    collect: Callable[[], None]


class Books:
    """`of_run` tells a run's own books from those of a problem that a plugin made, whose evaluations are tallied.

    `charged` is how much of the budget went on scoring that the algorithm did not ask its problem for.
    """

    def __init__(self, instance: Instance, simulator: Simulator, objectives: Sequence[str]) -> None:
        self.lock = threading.RLock()
        self.archive = Archive(objectives)
        self.series = Series()
        self.memory: Memory | None = None
        self.states: WeakKeyDictionary[object, dict[str, Any]] = WeakKeyDictionary()
        self.loans: list[Loan] = []
        self.of_run = False
        self.charged = 0
        self._instance, self._simulator = instance, simulator
        # A subclass has no such twin, since it may score in other ways too.
        untallied = vars(type(simulator)).get("untallied")
        self._compiled: CompiledSimulator | None = untallied and untallied(simulator)
        self.score: Callable[[Lots], Scores] = (
            self._compiled.score if self._compiled else self._score_covered
        )
        self.lone_shape = self._compiled.lone_shape if self._compiled else None
        self.score_lone: Callable[[Lots], Any] = (
            self._compiled.score_lone if self._compiled else self.score
        )
        self.faults: Callable[[Lots], Faults] = (
            self._compiled.faults if self._compiled else self._faults_apart
        )

    def remembering(self) -> Memory:
        """Scores are remembered only once somebody wants them."""
        self.memory = self.memory or Memory()
        return self.memory

    def collect(self, *, everyone: bool = False) -> None:
        """Call in this thread's loans. Another thread may be in the middle of spending its own."""
        with self.lock:
            due = [loan for loan in self.loans if everyone or loan.thread == threading.get_ident()]
            self.loans[:] = [loan for loan in self.loans if loan not in due]
            for loan in due:
                loan.collect()

    def _score_covered(self, lots: Lots) -> Scores:
        with tally.covered(len(lots)):
            return self._simulator.score(lots)

    def _faults_apart(self, lots: Lots) -> Faults:
        """Other simulators only score."""
        from pipebench.simulation.compiled_simulator import CompiledSimulator

        self._compiled = self._compiled or CompiledSimulator(self._instance).untallied()
        return replace(self._compiled.faults(lots), scores=self.score(lots))
