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
    """What a run found.

    Attributes:
        best: The best schedule, with its exact score.
        front: The undominated schedules that a multi-objective algorithm returned, or None.
        evaluations: What the algorithm spent, or None if it counts none.
        seconds: The algorithm's time.
        improvements: Each new best schedule, those of the passes included.
        pass_evaluations: What the passes spent on top.
        pass_seconds: The time of the passes.
        lower_bound: A fitness that no feasible schedule is below, if one was proved.
        bound_assumes: What the bounds and the status take for granted.
        status: Whether the result is optimal, feasible, infeasible or unknown, if that was said.
        note: The algorithm's sentence for the user.
        archive: The feasible schedules that no other of the run dominates, or None for a run that
            was stored without them.
        objectives: What `front` and `archive` are judged by.
        extra_evaluations: What plugins scored on their own.
        series: What plugins recorded, by name, as pairs of evaluations and a value.
        warnings: What the user should know of the run.
        volume_bounds: Bounds on the volume for each number of interfaces, as in `Outcome`.
        cpu_seconds: The processor time of the algorithm and its passes, over all their threads.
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
    cpu_seconds: float | None = None


def pareto_front(
    solutions: Iterable[Solution], objectives: Sequence[str] = DEFAULT_OBJECTIVES
) -> tuple[Solution, ...]:
    """The undominated feasible solutions, in order, with the one of most `merit` for each point.

    This is the Pareto filter for everything that is reported. A running search has a compiled one
    (`dominance.py`), which cannot serve here: it rounds to floats, and needs numba.
    """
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
