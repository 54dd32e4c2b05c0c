"""Runs CP-SAT so that the budget, `Problem.stop` and Ctrl-C all end it promptly."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from fractions import Fraction

from numpy.random import Generator
from ortools.sat.python import cp_model

from pipebench import PluginError, Problem
from pipebench_cpsat.model import Model
from pipebench_cpsat.pipes.flow import Count

_POLL_SECONDS = 0.02
_SUBSOLVERS = ("max_lp", "quick_restart", "pseudo_costs", "no_lp", "reduced_costs", "core")


@dataclass(frozen=True)
class SolverResult:
    """What one call of CP-SAT gave.

    It has `finished` if it closed its gap, or found that there is no solution and so no `bound`.
    """

    solution: cp_model.CpSolver | None
    finished: bool
    bound: Fraction | None = None


@dataclass
class Solver:
    """Calls CP-SAT. An `effort` is in its deterministic seconds, so one thread's run repeats."""

    problem: Problem
    rng: Generator
    spent: float = 0

    def least_fitness(
        self, model: Model, effort: float, cutoff: Fraction | None, gap: float = 0
    ) -> SolverResult:
        """Find the best solution below the cutoff, or one within a relative `gap` of it."""
        objective = model.minimise_fitness(cutoff)
        solver, bounds = cp_model.CpSolver(), list[float]()
        # Without a solution, the solver's own bound may be a mere 0.
        solver.best_bound_callback = bounds.append
        solver.parameters.relative_gap_limit = gap
        solver.parameters.linearization_level = 2
        solver.parameters.num_workers = self.problem.threads
        if self.problem.threads > 1:
            solver.parameters.subsolvers.extend(_SUBSOLVERS)
        answer = self._run(solver, model, effort)
        if answer.solution:
            bounds.append(solver.best_objective_bound)
        elif answer.finished:
            return answer
        return SolverResult(
            answer.solution, answer.finished, objective.fitness(max(bounds)) if bounds else None
        )

    def least_count(
        self, model: Model, count: Count, effort: float, enough: int
    ) -> tuple[int, bool]:
        """Bound a sum of literals by core-guided search, up to `enough`; say if it finished."""
        model.cp.add(count < enough)
        model.cp.minimize(count)
        solver, bounds = cp_model.CpSolver(), [0.0]
        solver.best_bound_callback = bounds.append
        parameters = solver.parameters
        parameters.num_workers, parameters.linearization_level = 1, 0
        parameters.optimize_with_core = True
        # The defaults spend most of their time on making each conflict smaller.
        parameters.core_minimization_level, parameters.cover_optimization = 1, False
        parameters.new_linear_propagation = False
        answer = self._run(solver, model, effort)
        if answer.solution:
            bounds.append(solver.best_objective_bound)
        elif answer.finished:
            return enough, True
        return min(enough, round(max(bounds))), answer.finished

    def without_bounding(self, model: Model, effort: float) -> cp_model.CpSolver | None:
        """The best solution that plain search finds for the model's own objective."""
        solver = cp_model.CpSolver()
        solver.parameters.linearization_level = 0
        solver.parameters.num_workers = 1
        return self._run(solver, model, effort).solution

    def _run(self, solver: cp_model.CpSolver, model: Model, effort: float) -> SolverResult:
        parameters = solver.parameters
        parameters.max_deterministic_time = effort
        parameters.random_seed = int(self.rng.integers(2**31))
        parameters.catch_sigint_signal = False
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        # In this part of presolve, OR-Tools 9.15 adds up Boolean coefficients in 32 bits, and may
        # then prove what is false: https://github.com/google/or-tools/issues/5293
        parameters.presolve_inclusion_work_limit = 0
        parameters.max_presolve_iterations = 1
        # Python handles no signal while the solver has its main thread.
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solver.solve, model.cp)
            try:
                while not running.done() and not self.problem.exhausted:
                    wait([running], _POLL_SECONDS)
            finally:
                while not running.done():  # a stop is lost if it comes before the search begins
                    solver.stop_search()
                    wait([running], _POLL_SECONDS)
        status = running.result()
        self.spent += solver.deterministic_time
        if status == cp_model.MODEL_INVALID:
            raise PluginError(f"OR-Tools refuses the model: {solver.solution_info()[:200]}")
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return SolverResult(
            solver if found else None, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        )
