"""Runs CP-SAT so that the budget, `Problem.stop` and Ctrl-C all end it promptly."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from fractions import Fraction

from numpy.random import Generator
from ortools.sat.python import cp_model

from pipebench import PluginError, Problem
from pipebench_cpsat.model import Model
from pipebench_cpsat.objective import Objective

_POLL_SECONDS = 0.02
_SUBSOLVERS = ("max_lp", "quick_restart", "pseudo_costs", "no_lp", "reduced_costs", "core")


@dataclass(frozen=True)
class Answer:
    """`solver` holds a solution if there is one. A `finished` search found the optimum, or that there is none."""

    solver: cp_model.CpSolver | None
    finished: bool
    bound: Fraction | None = None


def least_fitness(model: Model, cutoff: Fraction | None, problem: Problem, effort: float, rng: Generator) -> Answer:
    """Look for the best solution below the cutoff. The bound is None if there is no such solution, or none known."""
    objective = Objective(model.cost)
    if cutoff is not None:
        model.cp.add(objective.steps < objective.steps_to_reach(cutoff))
    model.cp.minimize(objective.steps)
    bounds: list[float] = []
    solver = cp_model.CpSolver()
    solver.best_bound_callback = bounds.append  # a search that is cut short early has a meaningless bound of its own
    answer = solve(model, problem, effort, rng, solver)
    if answer.solver:
        bounds.append(solver.best_objective_bound)
    elif answer.finished:
        return answer
    return Answer(answer.solver, answer.finished, objective.fitness(max(bounds)) if bounds else None)


def solve(
    model: Model, problem: Problem, effort: float, rng: Generator, solver: cp_model.CpSolver | None = None
) -> Answer:
    """`effort` is in the solver's deterministic seconds, so that a run on one thread can be repeated."""
    solver = solver or cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_deterministic_time = effort
    parameters.random_seed = int(rng.integers(2**31))
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0
    parameters.linearization_level = 2
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    parameters.max_presolve_iterations = 1
    parameters.num_workers = problem.threads
    if problem.threads > 1:
        parameters.subsolvers.extend(_SUBSOLVERS)
    with ThreadPoolExecutor(1) as pool:  # Python handles no signal while the solver has its main thread
        running = pool.submit(solver.solve, model.cp)
        try:
            while not running.done() and not problem.exhausted:
                wait([running], _POLL_SECONDS)
        finally:
            while not running.done():  # a request to stop is lost if it comes before the search begins
                solver.stop_search()
                wait([running], _POLL_SECONDS)
    status = running.result()
    if status == cp_model.MODEL_INVALID:
        raise PluginError(f"OR-Tools refuses the model: {solver.solution_info()[:200]}")
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Answer(solver if found else None, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE))
