"""What a run found."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from pipebench.model.known import Solution
from pipebench.search.problem import Improvement
from pipebench.search.protocols import Status

DEFAULT_OBJECTIVES = ("interfaces", "volume")


@dataclass(frozen=True)
class Result:
    """What a run found. `front` is None unless the algorithm is multi-objective.

    `evaluations` and `seconds` are the algorithm's own, and `evaluations` is None if it counts none. What the passes
    spent comes on top, in `improvements` too. So do `extra_evaluations`, which plugins scored on their own.

    `archive` has the feasible schedules that none other of the run dominates in `objectives`; it is None for a run
    that was stored without one. `series` has what plugins recorded, as pairs of evaluations and a value.
    """

    best: Solution
    front: tuple[Solution, ...] | None
    evaluations: int | None
    seconds: float
    improvements: Sequence[Improvement]
    pass_evaluations: int = 0
    pass_seconds: float = 0.0
    lower_bound: Fraction | None = None
    bound_assumes: tuple[str, ...] = ()
    status: Status | None = None
    note: str = ""
    archive: tuple[Solution, ...] | None = None
    objectives: tuple[str, ...] = DEFAULT_OBJECTIVES
    extra_evaluations: int = 0
    series: Mapping[str, Sequence[tuple[int, float]]] = field(default_factory=dict, hash=False)
    warnings: tuple[str, ...] = ()


def pareto_front(solutions: Iterable[Solution]) -> tuple[Solution, ...]:
    """The feasible solutions that none dominates in interfaces and volume, by rising interfaces."""
    feasible = (solution for solution in solutions if solution.score.feasible)
    front: list[Solution] = []
    for solution in sorted(feasible, key=lambda s: (s.score.interfaces, s.score.volume, merit(s))):
        if not front or solution.score.volume < front[-1].score.volume:
            front.append(solution)
    return tuple(front)


def merit(solution: Solution) -> tuple[bool, Fraction, int]:
    """Sorts the best first: feasible, then by fitness, then by stops."""
    return *solution.score.rank, solution.score.stops
