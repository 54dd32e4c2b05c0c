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
class Answer:
    """A `finished` search closed its gap, or found that there is no solution and so no `bound`."""

    solution: cp_model.CpSolver | None
    finished: bool
    bound: Fraction | None = None


@dataclass
class Solver:
    """Each call has an `effort` in CP-SAT's deterministic seconds, so that a run on one thread can be repeated."""

    problem: Problem
    rng: Generator
    spent: float = 0

    def least_fitness(
        self, model: Model, effort: float, cutoff: Fraction | None, gap: float = 0
    ) -> Answer:
        """Look for the best solution below the cutoff, or one that is within a relative `gap` of it."""
        objective = model.minimise_fitness(cutoff)
        solver, bounds = cp_model.CpSolver(), list[float]()
        solver.best_bound_callback = (
            bounds.append
        )  # without a solution, the solver's own figure may be a mere 0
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
        return Answer(
            answer.solution, answer.finished, objective.fitness(max(bounds)) if bounds else None
        )

    def least_count(
        self, model: Model, count: Count, effort: float, enough: int
    ) -> tuple[int, bool]:
        """A bound on a sum of literals, by conflicts alone, and whether the search finished. It ends at `enough`."""
        model.cp.add(count < enough)
        model.cp.minimize(count)
        solver, bounds = cp_model.CpSolver(), [0.0]
        solver.best_bound_callback = bounds.append
        parameters = solver.parameters
        parameters.num_workers, parameters.linearization_level, parameters.optimize_with_core = (
            1,
            0,
            True,
        )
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

    def _run(self, solver: cp_model.CpSolver, model: Model, effort: float) -> Answer:
        parameters = solver.parameters
        parameters.max_deterministic_time = effort
        parameters.random_seed = int(self.rng.integers(2**31))
        parameters.catch_sigint_signal = False
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        # In this part of presolve, OR-Tools 9.15 adds up Boolean coefficients in 32 bits, and may then prove what is
        # false: https://github.com/google/or-tools/issues/5293
        parameters.presolve_inclusion_work_limit = 0
        parameters.max_presolve_iterations = 1
        with ThreadPoolExecutor(
            1
        ) as pool:  # Python handles no signal while the solver has its main thread
            running = pool.submit(solver.solve, model.cp)
            try:
                while not running.done() and not self.problem.exhausted:
                    wait([running], _POLL_SECONDS)
            finally:
                while (
                    not running.done()
                ):  # a request to stop is lost if it comes before the search begins
                    solver.stop_search()
                    wait([running], _POLL_SECONDS)
        status = running.result()
        self.spent += solver.deterministic_time
        if status == cp_model.MODEL_INVALID:
            raise PluginError(f"OR-Tools refuses the model: {solver.solution_info()[:200]}")
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return Answer(solver if found else None, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE))
