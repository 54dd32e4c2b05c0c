"""pymoo's survival by non-dominated sorting and crowding, with the pool prepared for it.

pymoo sorts with NumPy's default, which orders equal values differently on different processors. So it is given places,
which never tie, for constraints and for the distances of the front that it cuts.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.population import Population
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.operators.survival.rank_and_crowding.metrics import CrowdingDiversity, get_crowding_function

from pipebench_nsga2.member import Member, Members


class DistinctSurvival(RankAndCrowding):  # type: ignore[misc]
    """Passes over schedules whose figures repeat another's, and adds interfaces to an infeasible one's constraint.

    Ranked by fault alone, a population becomes feasible by piling up batches that it can never get rid of.
    """

    def __init__(self) -> None:
        super().__init__(crowding_func=Crowding())
        self.interface_weight = 0.0

    def do(self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any) -> Population:
        pool = distinct(pop.tolist(), at_least=n_survive)
        infeasible = [member for member in pool if not member.FEAS]
        infeasible.sort(key=lambda member: (member.fault + self.interface_weight * member.F[0], -member.n_gen))
        for place, member in enumerate(infeasible, 1):
            member.CV = (float(place),)
        return super().do(problem, Members.of(pool), *args, n_survive=n_survive, **kwargs).view(Members)


class Crowding(CrowdingDiversity):  # type: ignore[misc]
    """pymoo's crowding distance for the front that it has to cut.

    The many small fronts that survive whole need theirs only for tournaments, and plain Python is quicker at that size.
    """

    _pymoo = get_crowding_function("cd")

    def do(self, objectives: NDArray[np.float64], n_remove: int = 0) -> Any:
        if n_remove:
            return self._pymoo.do(objectives, n_remove).argsort(kind="stable").argsort()
        ordered = sorted((*point, index) for index, point in enumerate(objectives.tolist()))
        width, height = ordered[-1][0] - ordered[0][0] or 1, ordered[0][1] - ordered[-1][1] or 1
        distances = [math.inf] * len(ordered)
        for before, (*_, index), after in zip(ordered, ordered[1:], ordered[2:], strict=False):
            distances[index] = ((after[0] - before[0]) / width + (before[1] - after[1]) / height) / 2
        return distances


def distinct(members: list[Member], at_least: int) -> list[Member]:
    """One member for each set of figures, and repeats only to make up the number.

    It is the fittest, which matters where there are costs, and then the newest, so that the search drifts on a plateau.
    """
    kept: dict[object, Member] = {}
    repeats = []
    for member in reversed(members):  # offspring come last
        figures = member.F, member.fault
        if (holder := kept.setdefault(figures, member)) is not member:
            if member.fitness < holder.fitness:
                kept[figures], member = member, holder
            repeats.append(member)
    return [*kept.values(), *repeats[: max(0, at_least - len(kept))]]
