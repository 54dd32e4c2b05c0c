"""What a run found."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from operator import le

from pipebench.model.known import Solution
from pipebench.search.archive import DEFAULT_OBJECTIVES
from pipebench.search.problem import Improvement
from pipebench.search.protocols import Status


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
    volume_bounds: tuple[Fraction | None, ...] = ()


def pareto_front(
    solutions: Iterable[Solution], objectives: Sequence[str] = DEFAULT_OBJECTIVES
) -> tuple[Solution, ...]:
    """The feasible solutions that none dominates in the objectives, the one of most merit for each point, in order."""
    feasible = [(point_of(each, objectives), each) for each in solutions if each.score.feasible]
    front: dict[tuple[Fraction | int, ...], Solution] = {}
    for point, solution in sorted(feasible, key=lambda pair: (pair[0], merit(pair[1]))):
        if not any(all(map(le, other, point)) for other in reversed(front)):
            front[point] = solution
    return tuple(front.values())


def point_of(solution: Solution, objectives: Sequence[str]) -> tuple[Fraction | int, ...]:
    return tuple(getattr(solution.score, name) for name in objectives)


def merit(solution: Solution) -> tuple[bool, Fraction, int]:
    """Sorts the best first: feasible, then by fitness, then by stops."""
    return *solution.score.rank, solution.score.stops
