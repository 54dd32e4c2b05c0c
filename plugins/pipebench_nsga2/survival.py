"""pymoo's survival by non-dominated sorting and crowding, with the pool prepared for it."""

from typing import Any

from pymoo.core.population import Population
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

from pipebench_nsga2.member import Member, population_of


class DistinctSurvival(RankAndCrowding):  # type: ignore[misc]
    """Passes over schedules whose figures repeat another's, and adds interfaces to an infeasible one's constraint.

    Ranked by fault alone, a population becomes feasible by piling up batches that it can never get rid of.
    """

    interface_weight = 0.0

    def do(self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any) -> Population:
        pool = distinct(pop.tolist(), at_least=n_survive)
        for member in pool:
            if not member.FEAS:
                member.CV = (member.fault + self.interface_weight * member.F[0],)
        return super().do(problem, population_of(pool), *args, n_survive=n_survive, **kwargs)


def distinct(members: list[Member], at_least: int) -> list[Member]:
    """One member for each set of figures, and repeats only to make up the number.

    It is the fittest, which matters where there are costs, and then the newest, so that the search drifts on a plateau.
    """
    kept: dict[object, Member] = {}
    repeats = []
    for member in sorted(members[::-1], key=lambda each: each.fitness):
        if kept.setdefault((member.F, member.fault), member) is not member:
            repeats.append(member)
    return [*kept.values(), *repeats[: max(0, at_least - len(kept))]]
