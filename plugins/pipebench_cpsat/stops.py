"""Takes stops out of an optimal schedule, without changing its fitness."""

from itertools import pairwise

from pipebench import Replay, Schedule, replay
from pipebench_cpsat.goal import Goal, Objective
from pipebench_cpsat.resolution import Resolution, orders_of, routes_of, schedule_of
from pipebench_cpsat.rules import model_with_rules
from pipebench_cpsat.solver import Solver

_EFFORT = 0.25


def with_fewer_stops(solver: Solver, best: Replay) -> Schedule:
    """The same orders, volumes and fitness, with as few stops as a short search finds."""
    instance = best.instance
    orders = orders_of(instance, schedule_of(best), routes_of(instance, schedule_of(best)))
    resolution = Resolution.around(instance, orders or ())
    if not (best.score.stops and orders and resolution.fits(instance)):
        return schedule_of(best)
    model = model_with_rules(solver.problem, Goal(instance), resolution)
    model.fix(orders)
    cp, objective, stops = model.cp, Objective(model.cost), []
    cp.add(objective.steps <= objective.steps_to_reach(best.score.fitness))
    for alternative, lots in zip(model.alternatives.values(), schedule_of(best).lots, strict=True):
        cp.add(alternative.pumped[instance.periods] == sum(map(bool, lots)))
        pumps = [cp.new_bool_var("") for _ in lots]
        for period, pumping in enumerate(pumps):
            cp.add(pumping == alternative.pumped[period + 1] - alternative.pumped[period])
            cp.add_hint(pumping, bool(lots[period]))
        for now, after in pairwise(pumps):
            stops.append(cp.new_bool_var(""))
            cp.add_bool_or([stops[-1], ~now, after])
    cp.minimize(sum(stops))
    if solution := solver.without_bounding(model, _EFFORT):  # the linear bound on stops is always 0
        found = replay(instance, model.schedule(solution))
        if found.score.rank == best.score.rank and found.score.stops < best.score.stops:
            return schedule_of(found)
    return schedule_of(best)
