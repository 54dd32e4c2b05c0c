"""The best schedule for one instance within a time limit, with nothing to tune."""

import math
import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from pipebench.errors import InputError
from pipebench.experiment.executing.execution import usable_cores
from pipebench.instances.catalog import load_instance
from pipebench.model.conversion import AnySchedule
from pipebench.model.instance import Instance
from pipebench.model.numbers import exact, readable
from pipebench.plugin_system.registry import PluginSources, listed_plugins, load_plugins
from pipebench.search.budget import DEFAULT_SECONDS, Budget
from pipebench.search.problem import Problem
from pipebench.search.result import pareto_front
from pipebench.solving.answer import Answer
from pipebench.solving.baseline import Baseline
from pipebench.solving.planning import Planning
from pipebench.solving.session import Session
from pipebench.solving.solver import solver_for

# Replaying and mending the result takes time too, which the searches must leave.
_TO_FINISH = 4e-6  # seconds for each pipe and period
_MOST_KEPT_BACK = 0.3  # of the time


def solve(
    instance: Instance | str | Path,
    *,
    seconds: float = DEFAULT_SECONDS,
    seed: int = 0,
    fixed_directions: bool = False,
    jobs: int | None = None,
    plugins: PluginSources = (),
    watch: Callable[[Problem], None] = lambda _: None,
    front: bool = False,
    plan: AnySchedule | None = None,
    keep_hours: Fraction | float = 0,
    change_price: Fraction | float | None = None,
    look_ahead_days: Fraction | float = 0,
    stop: threading.Event | None = None,
) -> Answer:
    """Find the best schedule for an instance, until the time is up or the result is proved.

    Args:
        instance: An instance, or its name or file.
        seconds: The most time to search for. Compiling is not counted.
        seed: Where the random choices start.
        fixed_directions: Whether every pipe must keep its direction.
        jobs: The cores to use; by default, all.
        plugins: Plugin files or classes, beside the installed ones.
        watch: Called with the problem when a search begins, to follow its progress.
        front: Whether to find the least volume for each number of interfaces.
        plan: A schedule or `Orders` to start from and stay near. Its fixed orders are kept.
        keep_hours: How many of the plan's first hours are frozen.
        change_price: The price of each pipe and period that differs from the plan; by default,
            an interface for the orders of the first two days, and a tenth of one after them.
        look_ahead_days: Days past the horizon that the schedule should also provide for.
        stop: An event that ends the search with the best so far. Without one, Ctrl-C does that.

    Returns:
        The best schedule, with its bound. If none is feasible, the least bad one, with remedies.

    Raises:
        InputError: An argument is out of range, or does not go with another.
        PluginError: The solver broke its contract.

    Example:
        >>> answer = pipebench.solve("P07-2", seconds=5)
        >>> answer.best.score.feasible
        True
    """
    Budget(seconds=seconds)  # refuses a limit that is out of range
    if seed < 0:
        raise InputError(f"seed must be at least 0, not {seed}")
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    plugins = listed_plugins(plugins)
    registry = load_plugins(plugins)
    if not isinstance(instance, Instance):
        instance = load_instance(instance, plugins=plugins)
    hours_ahead = 24 * _amount("the days to look ahead", look_ahead_days)
    if front and (plan is not None or hours_ahead):
        raise InputError(
            "a front is of the instance alone: it takes no plan to start from, and no look-ahead"
        )
    baseline = _baseline(instance, plan, keep_hours, change_price)
    planning = Planning(instance, baseline, math.ceil(hours_ahead / instance.period_hours))
    solver = solver_for(registry, instance.model, fixed_directions=fixed_directions, front=front)
    simulator = registry.setting("simulator", solver.algorithm.entry.plugin_class.simulator)  # type: ignore[attr-defined]
    stopped, cleanup = stop or threading.Event(), ExitStack()

    def begin(problem: Problem) -> None:
        """Until a search begins there is nothing to lose, so Ctrl-C acts as usual."""
        if not stop and threading.current_thread() is threading.main_thread():
            usual = signal.signal(signal.SIGINT, lambda *_: stopped.set())
            cleanup.callback(signal.signal, signal.SIGINT, usual)
        watch(problem)

    with cleanup:
        threads = jobs or usable_cores()
        searching = seconds - min(_MOST_KEPT_BACK * seconds, _TO_FINISH * math.prod(instance.shape))
        session = Session(solver, simulator, searching, seed, threads, begin, stopped)
        answer = planning.answer(session)
    if front and answer.front is None:  # the search found nothing feasible
        bounds = (None,) if answer.status == "infeasible" else ()
        return replace(answer, front=pareto_front([answer.best]), volume_bounds=bounds)
    return answer


def _baseline(
    instance: Instance,
    plan: AnySchedule | None,
    keep_hours: Fraction | float,
    price: Fraction | float | None,
) -> Baseline | None:
    if plan is None:
        if keep_hours or price is not None:
            raise InputError("hours to keep and a price on changes need a plan to start from")
        return None
    price = None if price is None else _amount("the price of a change", price)
    return Baseline.of(instance, plan, _amount("the hours to keep", keep_hours), price)


def _amount(name: str, value: Fraction | float) -> Fraction:
    try:
        number = exact(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if number < 0:
        raise InputError(f"{name} must be at least 0, not {readable(number)}")
    return number
